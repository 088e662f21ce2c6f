"""`xlreserve refresh`, after an input has been changed by a tool that calculates nothing."""

import openpyxl
import pytest
from pytest import approx
from typer.testing import CliRunner

from tests.workbook.books import Saved
from tests.workbook.freeze import cases
from tests.workbook.freeze.books import RAA, named, parts, patch
from xlreserve import ReserveError
from xlreserve.cli import app
from xlreserve.functions import call
from xlreserve.workbook.headless import refresh_file

EDITED = cases.changed(RAA, {(10, 1): 3000})


@pytest.fixture
def source(source):
    return cases.write(source)


def edit(path, change):
    book = openpyxl.load_workbook(path)
    change(book)
    book.save(path)


def assert_current(path):
    book = Saved(path)
    assert book["Stale"] == 0
    assert book["SelectedReserve"] == approx(call("CL_RESERVE", EDITED))
    assert book["MackTable"][11][4] == approx(call("MACK_SE", EDITED))
    assert book["SimTable"][11][3] == approx(call("BOOT_TABLE", EDITED, "sims", 200, "seed", 1)[11][3])


def test_an_edit_in_the_xml_renews_every_figure_and_no_other_part(source, target):
    patch(source, "xl/worksheets/sheet2.xml", "<v>2063</v>", "<v>3000</v>")
    before = parts(source)
    result = CliRunner().invoke(app, ["refresh", str(source), "-o", str(target)])
    assert result.exit_code == 0 and "up to date" in result.output
    assert parts(source) == before
    assert_current(target)
    after = parts(target)
    assert list(after) == list(before)
    assert all("worksheets/sheet" in name for name in before if before[name] != after[name])


def test_an_edit_with_openpyxl_and_the_users_own_formulas(source):
    def change(book):
        named(book, "Triangle")[10][1].value = "=Mine!A1*2"
        book.create_sheet("Mine").append([1500, "=SelectedReserve/1000", "=FACT(3)+SelectedReserve", "'=1+1"])

    edit(source, change)
    _, (note,) = refresh_file(source)
    assert_current(source)
    assert Saved(source).rows("Mine") == [[1500, approx(call("CL_RESERVE", EDITED) / 1000), None, "'=1+1"]]
    assert "Only a spreadsheet program can calculate Mine!C1" in note.text
    assert openpyxl.load_workbook(source, read_only=True)["Mine"]["C1"].value == "=FACT(3)+SelectedReserve"


def test_refreshing_a_current_workbook_changes_nothing(source):
    refresh_file(source)
    before = parts(source)
    refresh_file(source)
    assert parts(source) == before


def test_a_label_that_looks_like_a_formula_stays_text(source):
    rows = [RAA[0], *([f"={i}+1", *row[1:]] for i, row in enumerate(RAA[1:]))]
    patch(cases.write(source, rows), "xl/sharedStrings.xml", "=9\\+1", "=SUM(A1)")
    refresh_file(source)
    label = named(openpyxl.load_workbook(source), "Last_Triangle")[10][0]
    assert (label.value, label.data_type) == ("=SUM(A1)", "s")


@pytest.mark.parametrize(
    ("name", "place", "value", "message"),
    [
        ("Triangle", (10, 1), "=FACT(7)", r"Data!C\d+ cannot be known.*FACT"),
        ("SimTable", (12, 2), "my note", 'overwrite "my note"'),
        ("SimTable", (2, 2), "=1+1", "overwrite a formula"),
        ("XlrFormat", (0, 0), 99, "Upgrade xlreserve"),
    ],
)
def test_a_refusal_leaves_the_file_as_it_was(source, name, place, value, message):
    edit(source, lambda book: setattr(named(book, name)[place[0]][place[1]], "value", value))
    before = source.read_bytes()
    with pytest.raises(ReserveError, match=message):
        refresh_file(source)
    assert source.read_bytes() == before
