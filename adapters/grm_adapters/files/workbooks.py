"""Spreadsheet workbooks (.xlsx, .xlsb, .xls, .ods), by calamine. Formulas give stored values."""

import inspect
import io
import re
import zipfile
import zlib
from collections.abc import Sequence
from typing import Any
from xml.etree.ElementTree import ParseError

from grm_adapters.support.limits import GameTooLargeError, get_limits, how_to_raise

from .cell_ranges import CellRange, Row, column_number
from .workbook_faults import first_fault

SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
Sheet = str | int | Sequence[str | int] | None

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
# What a broken archive raises, and then a broken part or a missing one.
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ParseError, KeyError)
_BYTES_PER_CELL, _BOILERPLATE = 10, 1_000_000
# A row or a cell. The last group marks a cell that holds something.
_ROW_OR_CELL = re.compile(rb"<(?:\w+:)?(row|c)\b([^>]*+)>((?<!/>)(?!\s*+</))?")
_ADDRESS = re.compile(rb'\br=["\']([A-Za-z]{0,4})([0-9]{1,10})')
_ODS_ROW = re.compile(rb"<table:table-row\b([^>]*+)>")
_ODS_CELL = re.compile(rb"<table:(?:covered-)?table-cell\b([^>]*+)>")
_REPEATS = re.compile(rb"number-(?:rows|columns)-repeated=.([0-9]{1,12})")


def is_workbook(data: bytes) -> bool:
    marks = (b"xl/workbook.", b"opendocument.spreadsheet")
    return data.startswith(_OLD_EXCEL) or (data[:2] == b"PK" and any(m in data for m in marks))


def workbook_sheets(data: bytes, sheet: Sheet, cells: Sequence[CellRange]) -> dict[str, list[Row]]:
    """Return the rows of the chosen sheets: by default, the visible ones."""
    import python_calamine as calamine

    try:
        if data.startswith(b"PK"):
            _check_size(data)
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        visible = calamine.SheetVisibleEnum.Visible
        shown = [each.name for each in book.sheets_metadata if each.visible == visible]
        names = shown if sheet is None else _chosen(book.sheet_names, sheet)
        return {name: _checked_rows(data, _sheet(book, name), cells) for name in names}
    except BaseException as error:
        # A panic of the reader's is no Exception.
        panic = type(error).__name__ == "PanicException"
        if panic or isinstance(error, (calamine.CalamineError, *_DAMAGE)):
            raise ValueError(f"the workbook cannot be read ({error}); save it again") from None
        raise


def _sheet(book: Any, name: str) -> Any:
    # From 0.12 on, calamine warns unless it is told whether to load the merged ranges.
    if "load_merged_cells" in inspect.signature(book.get_sheet_by_name).parameters:
        return book.get_sheet_by_name(name, load_merged_cells=False)
    return book.get_sheet_by_name(name)


def _chosen(names: list[str], sheet: Any) -> list[str]:
    chosen = []
    for wanted in sheet if isinstance(sheet, list | tuple) else [sheet]:
        # The command line has only text. A sheet that is named by a number goes first.
        if wanted not in names and re.fullmatch("[0-9]{1,9}", str(wanted)):
            wanted = int(wanted)
        if wanted not in names and not (type(wanted) is int and 0 <= wanted < len(names)):
            raise ValueError(
                f"there is no sheet {wanted!r}; choose from {', '.join(map(repr, names))}"
            )
        chosen.append(wanted if wanted in names else names[wanted])
    return chosen


def _checked_rows(data: bytes, sheet: Any, cells: Sequence[CellRange]) -> list[Row]:
    values = sheet.to_python(skip_empty_area=False)
    if fault := first_fault(data, sheet, values, cells):
        raise ValueError(
            f"sheet {sheet.name!r}: {fault}; mend that and save the workbook in a spreadsheet "
            f"program, or leave it out with --sheet or --cells (sheet=, cells= in Python)"
        )
    return [(number, list(map(_cell_text, row))) for number, row in enumerate(values, 1)]


def _cell_text(value: Any) -> str:
    is_whole = type(value) is float and value % 1 == 0 and abs(value) < 1e15
    return str(int(value)) if is_whole else str(value).strip()


def _check_size(data: bytes) -> None:
    """The reader holds a sheet as a full rectangle, however few of its cells are filled."""
    limit = get_limits().max_cells
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > _BOILERPLATE + _BYTES_PER_CELL * limit:
            raise _too_large(f"it unpacks to {unpacked:,} bytes, at {_BYTES_PER_CELL} to a cell")
        for member in archive.infolist():
            # Reading also proves that a member is no larger than it claims.
            xml = archive.read(member)
            area = _ods_area(xml) if member.filename == "content.xml" else _xlsx_area(xml)
            if area > limit:
                raise _too_large(f"a sheet spans {area:,} cells")


def _too_large(cause: str) -> GameTooLargeError:
    return GameTooLargeError(
        f"the workbook is too large: {cause}, over the limit of {get_limits().max_cells:,} cells; "
        f"if you have the memory, raise it with {how_to_raise('max_cells')}"
    )


def _xlsx_area(xml: bytes) -> int:
    height, columns, column, row = 0, {b"A"}, b"A", 0
    for tag in _ROW_OR_CELL.finditer(xml):
        # A cell without an address follows the last one that had one.
        if address := _ADDRESS.search(tag[2]):
            column, row = address[1].upper(), int(address[2])
        if tag[1] == b"c" and tag[3] is not None:
            height = max(height, row)
            columns.add(column)
    last = max(columns, key=lambda letters: (len(letters), letters))
    return height * column_number(last.decode())


def _ods_area(xml: bytes) -> int:
    def repeats(attributes: bytes) -> int:
        return int(found[1]) if (found := _REPEATS.search(attributes)) else 1

    area = 0
    for table in xml.split(b"</table:table>"):
        height = width = row = 0
        _, *parts = _ODS_ROW.split(table)
        for attributes, content in zip(parts[::2], parts[1::2], strict=True):
            row, column = row + repeats(attributes), 0
            for cell in _ODS_CELL.findall(content):
                column += repeats(cell)
                if b"value" in cell:
                    height, width = row, max(width, column)
        area += height * width
    return area
