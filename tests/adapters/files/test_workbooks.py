import datetime
import re
import zipfile

import openpyxl
import pytest

import grm_plugin as grm
from support import ROOT

ANN = [["Payoffs to Ann"], [], [None, "L", "R"], ["U", 3, 0], ["D", 0.1, 1]]
BO = [[None, "L", "R"], ["U", 1, 0], ["D", 0, 3]]


@pytest.fixture
def workbook(tmp_path):
    def save(merged=(), **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
            for cells in merged:
                sheet.merge_cells(cells)
        book.save(path := tmp_path / "game.xlsx")
        return path

    return save


def rewritten(path, old, new):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    assert any(old in data for data in members.values())
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data.replace(old, new))
    return path


def test_a_sheet_per_player_and_choosing_one(workbook, cli):
    path = workbook(Notes=[["read me"]], Ann=ANN, Bo=BO)
    game = grm.load(path)
    assert (game.players, game.strategies) == (("Ann", "Bo"), (("U", "D"), ("L", "R")))
    assert [own.tolist() for own in game.payoffs] == [[[3, 0], [0.1, 1]], [[1, 0], [0, 3]]]
    assert grm.load(path, sheet="Bo").payoffs[1].tolist() == [[-1, 0], [0, -3]]
    assert grm.load(path, sheet=["Bo", "Ann"]).players == ("Bo", "Ann")
    assert "zero-sum" in cli("solve", path, "--sheet", "Bo")[1]
    with pytest.raises(ValueError, match="no sheet 'Cy'"):
        grm.load(path, sheet="Cy")
    with pytest.raises(ValueError, match="sheet="):
        grm.load(workbook(Ann=ANN, Bo=BO, Cy=BO))


def test_merged_headers(workbook):
    rows = [[None, "L", None, "R"], ["U", 3, 1, 0, 0], ["D", 0, 0, 1, 3]]
    game = grm.load(workbook(["B1:C1", "D1:E1"], Game=rows))
    assert [own.tolist() for own in game.payoffs] == [[[3, 0], [0, 1]], [[1, 0], [0, 3]]]


def test_formulas_give_their_stored_values(workbook):
    path = workbook(Game=[[1, "=A1+6"], [3, 4]])
    with pytest.raises(ValueError, match="stored value"):
        grm.load(path)
    with zipfile.ZipFile(path) as archive:
        formula = re.search(rb"</f>.*?</c>", archive.read("xl/worksheets/sheet1.xml"))[0]
    assert grm.load(rewritten(path, formula, b"</f><v>7</v></c>")).payoffs[0][0, 1] == 7


def test_the_limits_hold_before_unpacking(workbook):
    with pytest.raises(grm.GameTooLargeError, match="spans"):
        grm.load(rewritten(workbook(Bo=BO), b'r="C3"', b'r="XFD1048576"'))
    grm.set_limits(max_cells=1000)
    with pytest.raises(grm.GameTooLargeError, match="unpacks"):
        grm.load(rewritten(workbook(Bo=BO), b"<sheetData>", b"<sheetData>" + b" " * 10**7))


def test_a_damaged_workbook(workbook, write):
    with pytest.raises(ValueError, match="cannot be read"):
        grm.load(write("cut.xlsx", workbook(Bo=BO).read_bytes()[:-200]))


def open_document(folder, last_cell=""):
    cell = '<table:table-cell office:value-type="float" office:value="{}"/>'.format
    rows = "".join(
        f"<table:table-row>{cell(a)}{cell(b)}{last_cell}</table:table-row>"
        for a, b in ((1, 2), (3, 4))
    )
    spaces = " ".join(f'xmlns:{name}="urn:{name}"' for name in ("office", "table", "text", "ext"))
    with zipfile.ZipFile(path := folder / "game.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {spaces}><table:table table:name="A">{rows}</table:table>'
            f"</office:document-content>",
        )
    return path


def test_open_document(tmp_path):
    assert grm.load(open_document(tmp_path)).payoffs[0].tolist() == [[1, 2], [3, 4]]


@pytest.mark.parametrize(
    ("bad", "fault"), [("#REF!", "error '#REF!'"), ("=1+1", "no stored value")]
)
def test_cells_that_calamine_reads_as_empty(workbook, bad, fault):
    with pytest.raises(ValueError, match=f"sheet 'Bo': cell A1 .*{fault}"):
        grm.load(path := workbook(Ann=ANN, Bo=[[bad, bad], [bad, bad]]))
    assert grm.load(path, sheet="Ann").shape == (2, 2)
    with pytest.raises(ValueError, match=f"cell C1 .*{fault}"):
        grm.load(workbook(Game=[[1, 2, bad], [3, 4, bad]]))


def test_a_formula_that_gives_empty_text(workbook):
    path = workbook(Game=[[1, 2, '=""'], [3, 4]])
    with zipfile.ZipFile(path) as archive:
        cell = re.search(rb'<c r="C1".*?</c>', archive.read("xl/worksheets/sheet1.xml"))[0]
    assert grm.load(rewritten(path, cell, b'<c r="C1" t="str"><f>""</f><v/></c>')).shape == (2, 2)


def test_a_last_column_of_errors_in_an_old_workbook():
    with pytest.raises(ValueError, match="C1:C2 hold errors"):
        grm.load(ROOT / "tests/data/errors.xls")
    assert grm.load(ROOT / "tests/data/errors.xls", sheet="Sound").shape == (2, 2)


@pytest.mark.parametrize(
    ("cell", "fault"),
    [
        ('office:value-type="string" ext:value-type="error"><text:p>#N/A</text:p>', "'#N/A'"),
        ('table:formula="of:=1+1">', "no stored value"),
    ],
)
def test_such_cells_in_open_document(tmp_path, cell, fault):
    with pytest.raises(ValueError, match=f"cell C1 .*{fault}"):
        grm.load(open_document(tmp_path, f"<table:table-cell {cell}</table:table-cell>"))


def test_sheets_by_position_on_the_command_line(workbook, cli):
    path = workbook(Ann=ANN, Bo=BO, **{"1": [[7, 7], [7, 7]]})
    assert cli("solve", path, "--sheet", "0")[1] == cli("solve", path, "--sheet", "Ann")[1] != ""
    assert grm.load(path, sheet="1").payoffs[0][0, 0] == 7


@pytest.mark.parametrize("cell", [b'<c r="XFD1048576" s="0"/>', b'<c r="XFD1048576" s="0"></c>'])
def test_empty_formatted_cells_take_no_room(workbook, cell):
    row = b'<row r="1048576">' + cell + b"</row></sheetData>"
    assert grm.load(rewritten(workbook(Bo=BO), b"</sheetData>", row)).shape == (2, 2)


@pytest.mark.filterwarnings("error")
def test_a_sheet_of_notes_with_a_date_is_left_out(workbook):
    notes = [["Made on", datetime.date(2024, 1, 5)], ["Version", 2], ["Year", 2024]]
    game = grm.load(workbook(Notes=notes, Ann=ANN, Bo=BO))
    assert game.players == ("Ann", "Bo")
    assert "'Notes' holds no table" in str(game)


@pytest.mark.parametrize("names", [("Game", "Game (2)"), ("Draft", "Final"), ("2023", "2024")])
def test_sheets_that_may_be_two_games_warn(names, workbook):
    with pytest.warns(UserWarning, match="pays the row player.*--sheet"):
        game = grm.load(workbook(**dict.fromkeys(names, BO)))
    assert "pays the row player" in str(game)


def test_sheets_follow_their_names(workbook):
    game = grm.load(workbook(Column=BO, Row=ANN))
    assert (game.players, game.payoffs[0][0, 0]) == (("Row", "Column"), 3)


def test_cells_are_the_way_out_of_any_sheet(workbook, cli):
    path = workbook(Game=[[9, 9, "#REF!"], [9, None, "L", "R"], [9, "U", 3, 0], [9, "D", 1, 2]])
    with pytest.raises(ValueError, match="--cells"):
        grm.load(path)
    assert grm.load(path, cells="B2:D4").strategies == (("U", "D"), ("L", "R"))
    assert grm.load(path, cells="$C$3:$D$4") == grm.Game([[3, 0], [1, 2]])
    assert cli("solve", path, "--cells", "C3:D3", "--cells", "C4:D4")[0] == 0
    for wrong in ("B2", "B0:C3", "2:4", ["A1:B2"] * 3):
        with pytest.raises(ValueError, match="such as B2:D4"):
            grm.load(path, cells=wrong)
