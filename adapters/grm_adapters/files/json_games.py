"""Games as JSON: ``{"payoffs": [...]}``, with optional labels."""

import json
import re
from fractions import Fraction
from typing import Any

import numpy as np

from grm_adapters.forms.cells import readings
from grm_adapters.forms.compact import expanded
from grm_adapters.forms.game import Game
from grm_adapters.forms.kinds import StrategicGame
from grm_adapters.forms.network import NetworkGame
from grm_adapters.forms.notes import Doubt
from grm_adapters.forms.payoffs import fraction_text, is_typed_matrix
from grm_adapters.forms.symmetric import SymmetricGame

from .json_compact import compact_fields, read_compact
from .text import plain_minus

_VERSION = 1
_TEXTS = ("title", "description", "players", "strategies")
READ_AS_CELLS = "Each innermost list was read as a cell, with a payoff for every player."
MAY_BE_CELLS = Doubt(
    "The lists were read as one payoff array per player. If each innermost list is a cell, as in "
    'a textbook, write {"cells": [...]}; if not, {"payoffs": [...]} says so.'
)


def is_json(text: str) -> bool:
    """Programs spell arrays with the same brackets, but not all in JSON's grammar."""
    if not re.match(r"\s*+\[\s*+\[", text):
        return re.match(r"\s*+\{(?!\s*+\{)", text) is not None and "\\begin" not in text[:200]
    try:
        return bool(parse_json(text))
    except ValueError:
        return False


def parse_json(text: str) -> Any:
    try:
        try:
            return json.loads(text, object_pairs_hook=_without_repeats)
        except json.JSONDecodeError:
            # Only outside strings, so that a dash in a label stays as it is.
            pieces = text.split('"')
            pieces[::2] = map(plain_minus, pieces[::2])
            return json.loads('"'.join(pieces), object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise ValueError(
            f"line {error.lineno}, column {error.colno}: not valid JSON ({error.msg})"
        ) from None
    except RecursionError:
        raise ValueError("line 1: the JSON is nested too deeply; check its brackets") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        raise ValueError("a JSON object holds the same key twice; keep one")
    return found


def read_json(text: str, notes: list[str]) -> tuple[StrategicGame, bool]:
    """Return the game, and whether it was given as a lone matrix."""
    document = parse_json(text)
    if isinstance(document, list):
        arrays, cells = readings(document)
        notes += [MAY_BE_CELLS if arrays else READ_AS_CELLS] * cells
        document = {"cells" if cells and not arrays else "payoffs": document}
    document = document if isinstance(document, dict) else {}
    if document.get("version", _VERSION) not in (_VERSION, str(_VERSION)):
        raise ValueError(
            f"format version {document['version']!r:.20} is unknown; this release reads version "
            f"{_VERSION}, so upgrade grm-plugin"
        )
    if "form" in document and "payoffs" not in document:
        return read_compact(document), False
    texts = {key: document[key] for key in _TEXTS if document.get(key) is not None}
    if "cells" in document and "payoffs" not in document:
        return Game.from_cells(document["cells"], **texts), False
    if not isinstance(payoffs := document.get("payoffs"), list):
        raise ValueError(
            'expected {"payoffs": [...]} with one nested list per player, {"cells": [...]}, or a '
            '"form" of "network" or "symmetric"'
        )
    tables = [payoffs] if is_typed_matrix(payoffs) else payoffs
    game = Game(*tables, **texts)
    return game, len(tables) < len(game.shape)


def write_json(game: StrategicGame) -> str:
    document: dict[str, Any] = {"version": _VERSION} | {key: getattr(game, key) for key in _TEXTS}
    if isinstance(game, NetworkGame | SymmetricGame):
        return json.dumps(document | compact_fields(game)) + "\n"
    game = game if isinstance(game, Game) else expanded(game)
    document["payoffs"] = [own.tolist() for own in game.payoffs]
    floats = Game(*game.payoffs)
    if floats != Game(*game.exact_payoffs):
        spell = np.vectorize(_exact_value, otypes=[object])
        document["payoffs"] = [spell(own).tolist() for own in game.exact_payoffs]
    return json.dumps(document) + "\n"


def _exact_value(value: Fraction) -> int | str:
    return value.numerator if value.denominator == 1 else fraction_text(value)
