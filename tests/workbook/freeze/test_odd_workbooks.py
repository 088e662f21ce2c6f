"""What Excel and other programs really write, and what no program should: a right copy or a refusal, never a crash."""

import random
import re
import shutil
from datetime import datetime

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900
from pytest import approx

from tests.released.workbooks import STORED
from tests.workbook.books import Saved
from tests.workbook.freeze import cases
from tests.workbook.freeze.books import (
    RAA,
    RESERVE,
    assert_plain,
    cached,
    excel_book,
    named,
    pack,
    parts,
    patch,
)
from xlreserve import ReserveError
from xlreserve.base.address import cell_address
from xlreserve.workbook import format1
from xlreserve.workbook.freeze import freeze
from xlreserve.workbook.headless import refresh_file
from xlreserve.workbook.package import Area, Workbook

SHEET, BOOK = "xl/worksheets/sheet1.xml", "xl/workbook.xml"


def mark_members(path, marker='<f ca="1"/>'):
    """Save every call's array as an Excel without the add-in does."""
    contents = parts(path)
    for sheet in Workbook.open(path).sheets:
        arrays = [it.array for _, it in sheet.formulas() if it.array and re.search(r"[A-Z]_[A-Z]+\(", it.formula)]
        members = {cell_address(*place) for area in arrays for place in list(area.places())[1:]}

        def marked(cell, members=members):
            return f'<c r="{cell[1]}"{cell[2] or ""} t="e">{marker}<v>#NAME?</v></c>' if cell[1] in members else cell[0]

        xml = re.sub(r'<c r="(\w+)"( s="\d+")?[^>]*?(?:/>|>.*?</c>)', marked, contents[sheet.part].decode())
        contents[sheet.part] = xml.encode()
    assert marker.encode() in b"".join(contents.values())
    pack(path, contents)


@pytest.mark.parametrize("marker", ['<f ca="1"/>', "<f></f>", '<f t="normal" aca="1"> </f>'])
def test_marked_array_members_are_frozen_with_their_array(source, target, marker):
    with excel_book(source) as (_, sheet):
        sheet.write_array_formula("A14:D25", "{=[1]!CL_TABLE(Paid)}")
        sheet.write_dynamic_array_formula("A30:L30", "[1]!CL_FACTORS(Paid)")  # three cells too many
        sheet.write_formula("M1", "D25*2")
    mark_members(source, marker)
    assert freeze(source, target) == []
    assert_plain(target)
    data = cached(target)["Data"]
    assert [data[it].value for it in ("D25", "M1", "J30")] == [approx(RESERVE), approx(2 * RESERVE), None]
    assert data["B30"].value == approx(1.624, abs=5e-4)
    assert marker.encode() not in parts(target)[SHEET]


def test_a_format_1_workbook_with_marked_members_is_refreshed_and_frozen(source, target):
    mark_members(shutil.copy(STORED, source))
    assert (refresh_file(source)[1], freeze(source, target)) == ([], [format1.FROZEN])
    for path in (source, target):
        book = Saved(path)
        assert book["MackTable"][11][3:5] == approx([373_346, 10_935], abs=1)
        assert not [sheet for sheet, error in book.errors() if error == "#NAME?"]
    assert_plain(target)


def test_shared_formulas_move_with_their_cells(source, target):
    with excel_book(source) as (_, sheet):
        for row in (2, 3, 4):
            sheet.write_formula(f"M{row}", "CALL")
            sheet.write_formula(f"N{row}", "NATIVE")
    for word, column, text in (("CALL", "M", "[1]!CL_RESERVE($A$1:$K$11)+B2"), ("NATIVE", "N", "M2-$B2")):
        first = f'<f t="shared" ref="{column}2:{column}4" si="{ord(column)}">{text}</f>'
        patch(source, SHEET, f'(?<=<c r="{column}2">)<f>{word}</f>', first)
        patch(source, SHEET, f"<f>{word}</f>", f'<f t="shared" si="{ord(column)}" ca="1"/>')
    freeze(source, target)
    assert_plain(target)
    assert [[it.value for it in row] for row in cached(target)["Data"]["M2:N4"]] == [
        approx([RESERVE + row[1], RESERVE]) for row in RAA[1:4]
    ]
    assert Workbook.open(target).sheets[0][Area.parse("N4")[:2]].formula == "M4-$B4"


@pytest.fixture
def small(source):
    with excel_book(source) as (book, sheet):
        sheet.write_formula("M1", "CL_RESERVE(Paid)")
        sheet.write_formula("M2", "OTHER")
        sheet.write_array_formula("A14:I14", "{=CL_FACTORS(Paid)}")
        book.add_worksheet("Two")
    return source


def test_cells_in_an_xml_comment_are_not_read(small, target):
    patch(small, SHEET, "(?=</sheetData>)", '<!-- <row r="2"><c r="B2"><v>1</v></c></row> -->')
    freeze(small, target)
    assert cached(target)["Data"]["M1"].value == approx(RESERVE)


@pytest.mark.parametrize(
    ("part", "old", "new", "message"),
    [
        (SHEET, "(?=</sheetData>)", '<row r="2"><c r="Z2"/></row>', "row 2 of Data is repeated"),
        (SHEET, "(?=</sheetData>)", '<row r="0"/>', "row 0 of Data"),
        (SHEET, 'r="C2"', 'r="B2"', "a cell in row 2"),
        (SHEET, 'r="C2"', 'r="C12"', "a cell in row 2"),
        (SHEET, "><v>5012", ' t="s"><v>-1', "no shared text -1"),
        (SHEET, "><v>5012", ' s="-1"><v>5012', "no cell format -1"),
        (SHEET, '(?<=<c r="B14">)', "<f>1+1</f>", "Data!A14 overlaps"),
        (SHEET, "A14:I14", "B14:I14", "Data!A14 begins in another cell"),
        (SHEET, "<f>OTHER</f>", '<f t="shared" si="7"/>', "shared formula of Data!M2 is missing"),
        (BOOK, '"Two"', '"DATA"', "DATA is listed twice"),
        (BOOK, '"rId2"', '"rId1"', "Two is listed twice"),
        (BOOK, '"rId2"', '"rId99"', "rId99' is missing"),
    ],
)
def test_damage_that_would_lose_or_misread_a_cell_is_named(small, target, part, old, new, message):
    patch(small, part, old, new)
    with pytest.raises(ReserveError, match=f"damaged.*{message}"):
        freeze(small, target)


@pytest.mark.parametrize(
    "formula",
    [
        "SUMPRODUCT(ROW(A:A)*COLUMN(1:1))",
        "_xlfn.LET(_xlpm.x0_,1,"
        + "".join(f"_xlpm.x{i + 1}_,_xlpm.x{i}_+_xlpm.x{i}_," for i in range(40))
        + "_xlpm.x40_)",
        "(" * 3000 + "1" + ")" * 3000,
        "M2+1",
    ],
    ids=["huge array", "doubling LET", "deep", "circular"],
)
def test_a_formula_beyond_the_calculator_is_kept_with_a_warning(small, target, formula):
    patch(small, SHEET, "OTHER</f><v>0</v>", f"{formula}</f>")
    (note,) = freeze(small, target)
    assert "Only a spreadsheet program can calculate Data!M2" in note.text
    assert cached(target)["Data"]["M1"].value == approx(RESERVE)


def test_the_row_of_a_spill_that_is_not_there_is_an_error_value(small, target):
    patch(small, SHEET, "OTHER", "ROW(_xlfn.ANCHORARRAY(B2))")
    freeze(small, target)
    assert cached(target)["Data"]["M2"].value == "#REF!"


def test_even_a_fault_of_ours_is_a_refusal(small, target, monkeypatch):
    monkeypatch.setattr(Workbook, "save", None)
    with pytest.raises(ReserveError, match="please report this: TypeError"):
        freeze(small, target)


def test_a_lost_element_or_byte_needs_no_last_resort(small, target):
    whole, packed, chance = parts(small), small.read_bytes(), random.Random(2)
    for _ in range(100):
        name = chance.choice(list(whole))
        if chance.random() < 0.7 and (found := list(re.finditer(rb"<[^<>]*/>|<(\w+)[^<>]*>[^<]*</\1>", whole[name]))):
            start, end = chance.choice(found).span()
            pack(small, whole | {name: whole[name][:start] + whole[name][end:]})
        else:
            place = chance.randrange(len(packed))
            small.write_bytes(packed[:place] + chance.randbytes(1) + packed[place + 1 :])
        message = ""
        try:
            freeze(small, target)
        except ReserveError as refusal:
            message = str(refusal)
        assert "please report" not in message


@pytest.mark.parametrize("epoch", [CALENDAR_WINDOWS_1900, CALENDAR_MAC_1904])
def test_origins_that_are_dates_stay_dates_in_every_refreshed_table(source, target, epoch):
    book = openpyxl.load_workbook(cases.write(source))
    book.epoch = epoch
    for year, row in enumerate(named(book, "Triangle")[1:11], 2011):
        row[0].value, row[0].number_format = datetime(year, 4, 1), "dd/mm/yyyy"
    book.save(source)
    refresh_file(source)
    freeze(source, target)
    for saved in map(Saved, (source, target)):
        assert saved["Stale"] == 0
        for name in ("ODPTable", "SimTable", "OneYear", "Ratios_origin", "Influence"):
            assert [row[0] for row in saved[name][1:11]] == [f"{it}-04-01" for it in range(2011, 2021)]
