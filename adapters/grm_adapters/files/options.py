"""The options that settle what a table leaves ambiguous, and how an error asks for one."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from .cell_ranges import CellRange

COMMAS = ("decimal", "pair", "thousands")
LABELS = ("both", "rows", "columns", "none")
PICK_CELLS = "pick the table with --cells, as in B2:D4 (cells= in Python)"


@dataclass(frozen=True)
class TableOptions:
    delimiter: str | None = None
    comma: str | None = None
    labels: str | None = None
    blocks: int | None = None
    cells: tuple[CellRange, ...] = ()

    def __post_init__(self) -> None:
        for name, choices in (("comma", COMMAS), ("labels", LABELS), ("blocks", (1, 2))):
            if getattr(self, name) not in (None, *choices):
                raise ValueError(f"{name} must be one of {choices}, got {getattr(self, name)!r}")


def question(cause: str, readings: Mapping[str, str]) -> str:
    """`readings` gives each option what it would make of the table."""
    choices = ", or ".join(f"--{option} for {reading}" for option, reading in readings.items())
    keywords = ", ".join(dict.fromkeys(re.sub(" .*", "=", option) for option in readings))
    return f"{cause}, which is ambiguous; pass {choices} ({keywords} in Python)"
