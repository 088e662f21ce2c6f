"""The reviewer's copy of a review workbook."""

from datetime import date

import openpyxl
import pytest
from pytest import approx

from tests.workbook.books import Saved, Sheets
from tests.workbook.freeze import cases
from tests.workbook.freeze.books import RESERVE, assert_plain, named, recalculated
from xlreserve import ReserveError
from xlreserve.workbook import template
from xlreserve.workbook.freeze import freeze
from xlreserve.workbook.headless import refresh_file


@pytest.fixture(scope="module")
def copy(tmp_path_factory):
    folder = tmp_path_factory.mktemp("copy")
    assert freeze(cases.write(folder / "book.xlsx"), folder / "copy.xlsx") == []
    return folder / "copy.xlsx"


def test_the_copy_is_dated_and_keeps_every_sheet_and_formula(copy):
    def formulas(path):
        cells = (it for sheet in openpyxl.load_workbook(path, read_only=True) for row in sheet.rows for it in row)
        return [getattr(it.value, "text", it.value) for it in cells if it.data_type == "f"]

    assert_plain(copy)
    assert formulas(copy) == formulas(copy.with_name("book.xlsx"))
    book = Saved(copy)
    assert book["Subtitle"].endswith(f"Reviewer's copy, frozen on {date.today():%Y-%m-%d}")
    assert book["RefreshButton"] == "Frozen"
    with pytest.raises(ReserveError, match="frozen"):
        refresh_file(copy)


def test_a_reviewer_can_try_a_change_and_is_told_what_no_longer_follows(copy, bare_office):
    with recalculated(bare_office, copy) as book:
        sheets = Sheets(book)
        assert (sheets["SelectedReserve"], sheets["Stale"]) == ([[approx(RESERVE)]], [[0]])
        sheets["Setting_tail"] = 1.1
        assert (sheets["SelectedReserve"], sheets["Stale"]) == ([[approx(1.1 * RESERVE + 16_098.7)]], [[1]])


def test_stale_simulations_are_refused(source, target):
    book = openpyxl.load_workbook(cases.write(source))
    named(book, "Triangle")[10][1].value = 3000
    book.save(source)
    with pytest.raises(ReserveError, match=r"stale: Triangle changed.*xlreserve refresh"):
        freeze(source, target)
    assert not target.exists()


def test_a_copy_replaces_an_earlier_copy_but_never_a_working_workbook(source, target, copy):
    before = cases.write(target).read_bytes()
    with pytest.raises(ReserveError, match="is a working workbook"):
        freeze(cases.write(source), target)
    assert target.read_bytes() == before
    target.write_bytes(copy.read_bytes())
    assert freeze(source, target) == []


def test_an_empty_template_and_a_copy_are_refused(source, target, copy):
    template.write(source)
    with pytest.raises(ReserveError, match="no reserves to review"):
        freeze(source, target)
    with pytest.raises(ReserveError, match="frozen already"):
        freeze(copy, target)
