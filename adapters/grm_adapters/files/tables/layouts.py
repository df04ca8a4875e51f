"""The ways in which a block holds its payoffs. A layout fits if it gives every label a meaning."""

from dataclasses import replace
from functools import partial

from grm_adapters.forms.notes import Doubt

from ..options import PICK_CELLS
from .cells import is_remark
from .grid import Block, Grid


def _a_cell_an_outcome(block: Block) -> list[Block]:
    for labels, outer in zip(block.labels, block.outer, strict=True):
        if not all(labels) or (len(set(labels)) < len(labels) and len(set(outer) - {""}) > 1):
            return []
    return [block]


def _players_in_turn(block: Block, axis: int) -> list[Block]:
    """Each strategy has two rows or columns, and one label that spans them or is repeated."""
    labels, outer, names = block.labels[axis], block.outer[axis], ["", ""]
    half = len(labels) // 2
    # Of two levels of labels, the inner ones are the players, unless the outer ones plainly are.
    if half > 1 and outer and labels == labels[:2] * half and all([*labels, *outer[::2]]):
        if is_remark(outer[0]) or labels[:2] == block.labels[1 - axis]:
            return []
        labels, names = outer, labels[:2]
    # A header comes short where pairs are typed into a CSV without quotes.
    packed = axis == 1 and not any(labels[half:])
    strategies = labels[:half] if packed else labels[::2]
    spans = packed or not any(labels[1::2]) or (labels[1::2] == strategies and half > 1)
    if not (spans and half and all(strategies) and len(set(strategies)) * 2 == len(labels)):
        return []
    parts = [replace(block.part(axis, slice(k, None, 2)), captions=[names[k]]) for k in (0, 1)]
    for own in parts:
        own.labels[axis], own.outer[axis] = strategies, outer if names == ["", ""] else []
    return parts


def _players_in_halves(block: Block, axis: int) -> list[Block]:
    """The labels come round again, for the second player's matrix."""
    labels, half = block.labels[axis], len(block.labels[axis]) // 2
    repeat = sorted(set(labels) - {""}) == sorted(labels[:half]) == sorted(labels[half:])
    if half < 2 or not repeat or _players_in_turn(block, axis):
        return []
    parts = block.part(axis, slice(half)), block.part(axis, slice(half, None))
    return [replace(own, captions=["".join(set(own.outer[axis]))]) for own in parts]


_BY_PLAYER = {
    "two columns a strategy": partial(_players_in_turn, axis=1),
    "two lines a strategy": partial(_players_in_turn, axis=0),
    "two matrices side by side": partial(_players_in_halves, axis=1),
    "two matrices, one under the other": partial(_players_in_halves, axis=0),
}


def laid_out(grid: Grid, block: Block) -> list[Block]:
    """Return the block as it is, or split into one for each player, by the layout that fits."""
    if grid.options.labels or grid.options.blocks:
        return [block]
    fits = {name: parts for name, layout in _BY_PLAYER.items() if (parts := layout(block))}
    if len(fits) == 1:
        grid.notes.append(Doubt(f"Read as {min(fits)}, one for each player."))
        return fits[min(fits)]
    if not fits and _a_cell_an_outcome(block):
        return [block]
    cause = f"fit {' and '.join(fits)}" if fits else "are missing or repeated in places"
    message = f"the labels {cause}; pass --labels both for one matrix, or {PICK_CELLS}"
    raise grid.error(block.spans[0][0], block.spans[1][0], message)
