"""From rows of cells to a game: find the blocks, give each cell its role, and read the numbers."""

import re
from collections.abc import Sequence

import numpy as np

from grm_adapters.forms.game import Game
from grm_adapters.forms.margins import strategy_counts
from grm_adapters.forms.notes import Doubt
from grm_adapters.forms.owners import words
from grm_adapters.forms.payoffs import Objects
from grm_adapters.support.limits import check_shape

from ..cell_ranges import Row
from ..matrices import Content, Matrix, aligned, by_owner, one_matrix_each, player_labels
from ..options import PICK_CELLS, TableOptions, question
from ..skipped import change_in, check_roles, is_doubtful
from .blocks import find_blocks
from .cells import PAYOFF, TEXT
from .grid import Block, Grid
from .layouts import laid_out
from .outcome_text import ZERO_SUM, read_outcomes
from .values import read_blocks

_MOST_QUOTED = 5


def read_table(
    rows: list[Row], delimiter: str, options: TableOptions, notes: list[str], format: str | None
) -> Content:
    """Return a game, or one matrix, or one for each of two players."""
    parts, forced = [], format == "outcomes"
    may_list_outcomes = forced or not (format or options.labels or options.blocks)
    for own in [list(cells.cut_from(rows)) for cells in options.cells] or [rows]:
        grid = Grid(own, delimiter, options)
        outcomes = may_list_outcomes and _read_outcomes(grid, forced)
        parts.append(outcomes or _read_blocks(grid))
        notes += grid.notes
    return parts[0] if len(parts) == 1 else one_matrix_each(parts, "the ranges", "give one range")


def _read_outcomes(grid: Grid, forced: bool) -> Game | None:
    if game := read_outcomes(grid, forced):
        asides = _account_for_the_rest(grid, [])
        # Several payoff columns are told apart by their own headings.
        if ZERO_SUM in grid.notes:
            check_roles(asides, game.players, is_zero_sum=False)
    return game


def _read_blocks(grid: Grid) -> Content:
    blocks = find_blocks(grid)
    if not blocks[0].labels[1] and blocks[-1].labels[1] and not grid.options.blocks:
        cause = f"only the later table has labels; put numbers here, or {PICK_CELLS}"
        raise grid.error(blocks[-1].spans[0][0] - 1, blocks[-1].spans[1][0], cause)
    asides = _account_for_the_rest(grid, blocks)
    if not grid.options.labels:
        blocks = [_without_margins(grid, block, len(blocks) == 2) for block in blocks]
    blocks = [part for block in blocks for part in laid_out(grid, block)]
    shapes = [tuple(map(len, block.spans)) for block in blocks]
    check_shape(shapes[0])
    if len(set(shapes)) > 1:
        sizes = " and ".join(f"{height}x{width}" for height, width in shapes[:_MOST_QUOTED])
        row = min(blocks[0].spans[0][-1] + 1, blocks[1].spans[0][0])
        raise grid.error(row, 0, f"the table breaks into {sizes}; mend it, or {PICK_CELLS}")
    tables = read_blocks(grid, blocks, singles=len(blocks) == 2)
    # A name that changes from block to block is a caption, and no player's.
    names = [{frozenset(block.outer[axis]) - {""} for block in blocks} for axis in (0, 1)]
    players = [min(min(own)) if list(map(len, own)) == [1] else "" for own in names]
    # The captions of several blocks are understood further on.
    asides = asides if len(blocks) == 1 else []
    matrices = [Matrix(own, blocks[k].labels, players, asides) for k, own in enumerate(tables)]
    count, per_cell = len(blocks), tables[0].shape[2]
    if per_cell == 3 and count > 1:
        grid.notes.append("Read as a table for each strategy of the third player.")
        return _three_players(matrices, _captions(blocks))
    if count * per_cell > 2:
        message = (
            f"found {count} table(s) with {per_cell} payoff(s) a cell, where two players need one "
            f"of pairs or a matrix each, and three need several of triples; {PICK_CELLS}"
        )
        raise grid.error(blocks[-1].spans[0][0], blocks[-1].spans[1][0], message)
    matrices = [m._replace(payoffs=m.payoffs[..., k]) for m in matrices for k in range(per_cell)]
    return by_owner(matrices, _captions(blocks), grid.notes) if count == 2 else matrices


def _without_margins(grid: Grid, block: Block, of_two: bool) -> Block:
    def read(places: list[list[int]], singles: bool | None) -> Objects:
        spans = [[block.spans[axis][k] for k in own] for axis, own in enumerate(places)]
        return read_blocks(grid, [Block(spans)], of_two if singles is None else singles)[0]

    def refusal(axis: int, k: int, cause: str) -> ValueError:
        readings = {"labels both": "a strategy", "cells B2:D4, say,": "the table without it"}
        row, column = (block.spans[own][k * (own == axis)] for own in (0, 1))
        return grid.error(row, column, question(cause, readings))

    filled = grid.kinds[np.ix_(*block.spans)] == PAYOFF
    height, width = strategy_counts(block.labels, filled, read, grid.notes, refusal)
    return block.part(0, slice(height)).part(1, slice(width))


def _captions(blocks: list[Block]) -> Sequence[str]:
    """Return the texts that tell the blocks apart: given a choice, those most alike."""
    places = list(zip(*(block.captions for block in blocks), strict=False))
    telling = [texts for texts in places if len(set(texts) - {""}) == len(texts)]
    return max(telling, key=lambda own: len(set.intersection(*map(words, own))), default=places[0])


def _three_players(pages: list[Matrix], captions: Sequence[str]) -> Game:
    """Captions such as "Cy plays left" name the third player and the strategies."""
    parts = [re.split(r"(?: plays | chooses |[:=] *)(?=\S)", own.strip(":. ")) for own in captions]
    names = {re.sub("(?i)^(when|if) ", "", "".join(own[-2:-1]).strip()) for own in parts}
    players = player_labels([*pages[0].players, min(names) if len(names) == 1 else ""])
    payoffs, strategies = aligned(pages)
    strategies.append([own[-1] or str(number) for number, own in enumerate(parts, 1)])
    return Game(*np.stack(payoffs).transpose(3, 1, 2, 0), players=players, strategies=strategies)


def _account_for_the_rest(grid: Grid, blocks: list[Block]) -> list[str]:
    """Return the captions, notes, corners and names. A number needs words beside it or above."""
    texts, numbers = ((grid.kinds == kind) & ~grid.explained for kind in (TEXT, PAYOFF))
    stray = numbers & ~texts.any(axis=1, keepdims=True) & ~np.logical_or.accumulate(texts)
    for row, column in np.argwhere(stray).tolist():
        raise grid.error(row, column, f"this number stands outside the table; {PICK_CELLS}")
    rows = np.flatnonzero(~grid.explained.all(axis=1)).tolist()
    skipped = {grid.text(row, ~grid.explained[row]): row for row in rows}
    asides = skipped.copy()
    for block in blocks:
        names = [block.captions[-1].strip("-+*"), *block.outer[0], *block.outer[1]]
        asides |= dict.fromkeys(names, block.spans[0][0])
    for text in filter(change_in, asides):
        raise grid.error(asides[text], 0, f"{text!r:.60} {change_in(text)}, or {PICK_CELLS}")
    doubtful = list(filter(is_doubtful, asides))
    if shown := list(dict.fromkeys([*doubtful, *skipped])):
        quoted = ", ".join(repr(text[:60]) for text in shown[:_MOST_QUOTED])
        more = f" and {len(shown) - _MOST_QUOTED} more" if len(shown) > _MOST_QUOTED else ""
        note = f"Not read as payoffs or labels: {quoted}{more}."
        grid.notes.append(Doubt(note) if doubtful or numbers.any() else note)
    return sorted(asides, key=asides.__getitem__)
