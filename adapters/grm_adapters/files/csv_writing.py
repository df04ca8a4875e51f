"""A game saved as CSV, with one row an outcome."""

import csv
import io
import itertools
from collections.abc import Sequence

from grm_adapters.forms.game import Game, exact_texts

from .tables.outcome_text import RISKY_START


def write_outcomes(game: Game) -> str:
    """A label that could pass for a formula gets an apostrophe in front, as in a spreadsheet."""
    players, *strategies = (
        [f"'{label}" if RISKY_START.match(label) else label for label in own]
        for own in (game.players, *game.strategies)
    )
    columns: Sequence[Sequence[object]]
    if Game(*game.payoffs) == Game(*game.exact_payoffs):
        columns = [own.ravel().tolist() for own in game.payoffs]
    else:
        columns = [list(exact_texts(game, player, "C")) for player in range(len(players))]
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow([*players, *(f"{player} payoff" for player in players)])
    for choice, *payoffs in zip(itertools.product(*strategies), *columns, strict=True):
        writer.writerow([*choice, *payoffs])
    # Spreadsheets need the mark to tell that the text is UTF-8.
    return ("" if text.getvalue().isascii() else "\ufeff") + text.getvalue()
