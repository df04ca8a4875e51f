"""From the cells of a table to numbers: money, percentages, and then plain notation."""

import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction

from grm_adapters.forms.payoffs import fraction_text

from .cells import CURRENCY, DOT_GROUPS, infer_comma, read_cell, without_units

Locate = Callable[[str], str]
_BRACKETED_AMOUNT = re.compile(r"\(\s*+([0-9.][0-9.,'\xa0\u202f]*+)\s*+\)")
_THOUSANDS = re.compile(r"-?[0-9]{1,3}(,[0-9]{3})+(\.[0-9]*)?")


def read_values(
    cells: Sequence[str], delimiter: str, comma: str | None, singles: bool, locate: Locate
) -> dict[str, list[str]]:
    """Return each cell's one or two numbers. `singles` says that no cell should hold a pair."""
    signs = {sign: cell for cell in cells for sign in CURRENCY.findall(cell)}
    if len(signs) > 1:
        first, second, *_ = signs.values()
        raise ValueError(
            f"{locate(second)}: {first!r:.40} and {second!r:.40} mix currencies; use one only"
        )
    bare = {cell: without_units(cell) for cell in cells}
    # (1,200) is a loss among plain amounts, and a pair among pairs.
    among_amounts = singles or any(not text.startswith(("(", "[")) for text in bare.values())
    for cell, text in bare.items():
        loss = _BRACKETED_AMOUNT.fullmatch(text)
        if loss and (cell != text or "," not in text or (among_amounts and comma != "pair")):
            bare[cell] = f"-{loss[1]}"
    origin = {text: cell for cell, text in bare.items()}

    def place(text: str) -> str:
        return locate(origin[text])

    has_units = any(cell != text for cell, text in bare.items())
    marked = [text for text in origin if re.search(",[0-9]", text)] if signs else []
    grouped = bool(marked) and all(map(_THOUSANDS.fullmatch, marked))
    if (
        comma is None
        and signs.keys() & {"$", "\xa3"}
        and (grouped or (not marked and delimiter != ";"))
    ):
        comma = "thousands"
    if comma is None:
        # Euros are written with a decimal comma in most places, but not with three decimals.
        dotted = "\u20ac" in signs and any(map(DOT_GROUPS.fullmatch, filter(_has_point, origin)))
        style = ";" if dotted else delimiter
        comma = infer_comma(list(origin), "\t" if grouped else style, singles or has_units, place)

    values: dict[str, list[str]] = {}
    for cell, text in bare.items():
        if (numbers := read_cell(text, comma)) is None:
            raise ValueError(
                f"{locate(cell)}: {cell!r:.40} is not a payoff; write a number such as -1.5 or "
                f"2/3, or a pair such as (3, 1). If it is a label, pass --labels; if the columns "
                f"are split wrongly, pass --delimiter"
            )
        values[cell] = list(map(_hundredth, numbers)) if "%" in cell else numbers
        if len(numbers) != len(values[cells[0]]):
            raise ValueError(
                f"{locate(cell)}: {cell!r:.40} and {cells[0]!r:.40} mix pairs with single payoffs; "
                f"write every cell alike, or pass --labels if one of them is a label"
            )
    _refuse_mixed_percentages(values, locate)
    return values


def _has_point(text: str) -> bool:
    return "." in text


def _hundredth(number: str) -> str:
    return (
        fraction_text(Fraction(number) / 100) if "/" in number else str(Decimal(number).scaleb(-2))
    )


def _refuse_mixed_percentages(values: dict[str, list[str]], locate: Locate) -> None:
    if any("%" in cell for cell in values):
        for cell, numbers in values.items():
            marks = cell.count("%")
            if marks < len(numbers) and (marks or any(abs(Fraction(n)) > 1 for n in numbers)):
                raise ValueError(
                    f"{locate(cell)}: {cell!r:.40} stands among percentages; give every number a "
                    f"% sign, or none"
                )
