"""Cells that hold an error, or a formula with no stored value. calamine reads both as empty."""

import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from typing import Any
from xml.etree import ElementTree

from .cell_ranges import CellRange, address

# A cell's address, and what is wrong there.
Fault = tuple[str, str]
_UNSTORED = "a formula with no stored value"
# Most sheets have neither, and need no second reading.
_XLSX_SIGNS = re.compile(rb"""t=["']e["']|<(?:\w+:)?f[\s>/]""")
_ODS_SIGNS = re.compile(rb"""formula=|value-type=["']error""")


def first_fault(
    data: bytes, sheet: Any, values: list[list[Any]], cells: Sequence[CellRange]
) -> str | None:
    """Say where one of calamine's sheets has such a cell, among any chosen `cells`."""
    faults = _at_the_edges(sheet, values)
    if data.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if "content.xml" in archive.namelist():
                faults = _in_ods(archive.read("content.xml"), sheet.name)
            elif "xl/workbook.xml" in archive.namelist():
                faults = _in_xlsx(_xlsx_sheet(archive, sheet.name))
    chosen = (fault for at, fault in faults if not cells or any(own.holds(at) for own in cells))
    return next(chosen, None)


def _name(qualified: str) -> str:
    return qualified.rpartition("}")[2]


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {_name(key): value for key, value in element.items()}


def _xlsx_sheet(archive: zipfile.ZipFile, name: str) -> bytes:
    def entries(member: str) -> Iterator[dict[str, str]]:
        return map(_attributes, ElementTree.fromstring(archive.read(member)).iter())

    links = {each.get("name"): each["id"] for each in entries("xl/workbook.xml") if "id" in each}
    parts = {each.get("Id"): each for each in entries("xl/_rels/workbook.xml.rels")}
    path = "xl/" + parts[links[name]]["Target"].removeprefix("/").removeprefix("xl/")
    return archive.read({member.lower(): member for member in archive.namelist()}[path.lower()])


def _in_xlsx(xml: bytes) -> Iterator[Fault]:
    number = 0
    for _, row in ElementTree.iterparse(io.BytesIO(xml)) if _XLSX_SIGNS.search(xml) else ():
        if _name(row.tag) == "row":
            number = int(row.get("r", number + 1))
            for column, cell in enumerate(row, 1):
                parts = {_name(part.tag): part.text for part in cell}
                where, kind = cell.get("r") or address(number, column), cell.get("t")
                if kind == "e":
                    yield where, f"cell {where} holds the error {parts.get('v') or ''!r:.20}"
                # A formula may well give empty text.
                elif "f" in parts and not (parts.get("v") or (kind == "str" and "v" in parts)):
                    yield where, f"cell {where} holds {_UNSTORED}"
            row.clear()


def _in_ods(xml: bytes, name: str) -> Iterator[Fault]:
    for _, table in ElementTree.iterparse(io.BytesIO(xml)) if _ODS_SIGNS.search(xml) else ():
        if _name(table.tag) == "table" and _attributes(table).get("name") == name:
            number = 1
            for row in (each for each in table.iter() if _name(each.tag) == "table-row"):
                column = 1
                for cell in row:
                    given, where = _attributes(cell), address(number, column)
                    # LibreOffice marks an error in a second attribute of this name.
                    if "error" in (v for k, v in cell.items() if _name(k) == "value-type"):
                        yield (
                            where,
                            f"cell {where} holds the error {''.join(cell.itertext())!r:.20}",
                        )
                    elif "formula" in given and "value-type" not in given and not len(cell):
                        yield where, f"cell {where} holds {_UNSTORED}"
                    column += int(given.get("number-columns-repeated", 1))
                number += int(_attributes(row).get("number-rows-repeated", 1))


def _at_the_edges(sheet: Any, values: list[list[Any]]) -> Iterator[Fault]:
    """In the binary formats, such cells show only in the extent of a sheet, which counts them."""
    if sheet.start is not None:
        (top, left), (bottom, right) = sheet.start, sheet.end
        edges = [(row, left, row, right) for row in (top, bottom)]
        edges += [(top, column, bottom, column) for column in (left, right)]
        for row, column, last_row, last_column in edges:
            cells = (own[column : last_column + 1] for own in values[row : last_row + 1])
            if all(cell == "" for own in cells for cell in own):
                first, last = address(row + 1, column + 1), address(last_row + 1, last_column + 1)
                middle = address((row + last_row) // 2 + 1, (column + last_column) // 2 + 1)
                yield middle, f"the cells {first}:{last} hold errors or formulas, but no value"
