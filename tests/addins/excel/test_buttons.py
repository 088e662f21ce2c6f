"""New workbook, Refresh and Reviewer's copy: the add-in's VBA at work on the real template."""

import shutil
import tempfile
import threading

import openpyxl
import pytest
from pyopenvba.interpreter._values import error

from tests.addins.excel.simulator import to_python
from tests.support import reserving
from tests.workbook.books import Saved
from xlreserve.functions import call
from xlreserve.workbook import model, refresh

NAME = "it's & $(more)"
RESULTS = ("SimTable", "SimHistogram", "Last_Triangle")


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    return reserving.write(tmp_path_factory.mktemp("template") / "motor.xlsx")


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    """However a button ends, it leaves no temporary file."""
    folder = tmp_path / "scratch"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    yield
    assert list(folder.iterdir()) == []


@pytest.fixture
def book(excel, original, tmp_path):
    """The template, with one amount changed. The interpreter is slow to calculate it, so that is left out."""
    excel.calculates = False
    book = excel.open_workbook(shutil.copy(original, tmp_path / f"{NAME}.xlsx"))
    excel.application.vba_set("Calculation", -4135)
    row, column, amount = reserving.CHANGE
    cell(excel, "Triangle", row, column).vba_set("Value", amount)
    return book


def changed(excel, both=False):
    names = refresh.names(model.plan(both))
    return refresh.changed({name: to_python(excel.range(name).vba_get("Value2")) for name in names})


def cell(excel, name, row, column):
    return excel.range(name).vba_get("Cells", [row + 1, column + 1])


def test_refresh_writes_new_figures_and_text_stays_text(excel, book):
    assert excel.click("XlrOnRefresh") == ["The simulations are up to date."]
    reserving.assert_simulated_after_the_change(excel.value("SimTable"))
    assert changed(excel) == []
    assert excel.application.vba_get("Calculation") == -4135
    assert all(NAME not in command for command, _ in excel.edge.activations)


def test_the_cell_on_the_sheet_refreshes_and_no_other_link_does(excel, book):
    sheet = excel.range("RefreshButton").sheet
    other = sheet.vba_get("Hyperlinks").vba_get("Add", [sheet.vba_get("Range", ["Z1"]), "", "Triangle"])
    excel.call("ThisWorkbook.Host_SheetFollowHyperlink", sheet, other)
    assert excel.edge.calls == []
    button = cell(excel, "RefreshButton", 0, 0).vba_get("Hyperlinks").vba_get("Item", [1])
    excel.call("ThisWorkbook.Host_SheetFollowHyperlink", sheet, button)
    reserving.assert_simulated_after_the_change(excel.value("SimTable"))


def test_a_blocked_range_is_named_and_nothing_changes(excel, book):
    def refusal():
        before = [excel.value(name) for name in RESULTS]
        [message] = excel.click("XlrOnRefresh")
        assert [excel.value(name) for name in RESULTS] == before
        return message

    excel.range("SimHistogram").sheet.vba_get("Protect")
    assert "Unprotect the sheet, then refresh again. Nothing was changed." in refusal()
    excel.range("SimHistogram").sheet.vba_get("Unprotect")
    cell(excel, "SimHistogram", 2, 1).vba_get("Resize", [1, 2]).vba_get("Merge")
    assert "merged" in refusal()
    cell(excel, "SimTable", 7, 1).vba_set("Value", "my note")
    assert "my note" in refusal()
    cell(excel, "SimHistogram", 1, 1).vba_set("Formula", "=1+1")
    assert "a formula in the range SimHistogram" in refusal()


def test_a_long_run_shows_progress_and_escape_stops_it(excel, book):
    def show_status(text):
        excel.statuses.append(text)
        if "simulations" in str(text):
            raise error(18, "User interrupt occurred")

    excel.range("Setting_sims").vba_set("Value", 5_000_000)
    row = [option for option, _ in excel.value("Options")].index("sims")
    cell(excel, "Options", row, 1).vba_set("Value", 5_000_000)  # as the sheet would, were it calculated
    excel.show_status, before, threads = show_status, excel.value("SimTable"), set(threading.enumerate())
    assert excel.click("XlrOnRefresh") == ["Stopped. The workbook was not changed."]
    assert "of 5,000,000 simulations" in excel.statuses[-2]
    assert excel.statuses[-1] is False
    assert excel.value("SimTable") == before
    for thread in set(threading.enumerate()) - threads:
        thread.join(5)
        assert not thread.is_alive()


def test_another_workbook_is_not_refreshed(excel):
    assert "not made from the xlreserve template" in excel.click("XlrOnRefresh")[0]


@pytest.mark.parametrize("command", ["XlrOnNew", "XlrOnRefresh", "XlrOnReview"])
def test_without_python_each_button_names_the_cure(excel, command):
    excel.edge.python_starts = False
    assert "xlreserve doctor" in excel.click(command)[0]


def test_a_new_workbook_is_unsaved_and_calls_no_function(excel):
    excel.calculates = False
    assert excel.click("XlrOnNew") == []
    assert (excel.workbook.name, excel.workbook.path, excel.workbook.saved) == ("Reserves1", "", True)
    assert excel.value("Triangle")[0][0] == "Origin"


def test_the_reviewers_copy_holds_unsaved_changes_and_overwrites_nothing(excel, book, tmp_path, original):
    taken, copy = tmp_path / f"{NAME} review.xlsx", tmp_path / f"{NAME} review-2.xlsx"
    taken.write_text("mine")
    assert "refresh" in excel.click("XlrOnReview")[0].lower()
    excel.click("XlrOnRefresh")
    excel.calculates = True
    book.calculator.rebuild()
    assert str(copy) in excel.click("XlrOnReview")[0]
    assert (taken.read_text(), (tmp_path / f"{NAME}.xlsx").read_bytes()) == ("mine", original.read_bytes())
    reserving.assert_simulated_after_the_change(Saved(copy)["SimTable"])


@pytest.mark.parametrize("folder", ["", "https://example.invalid/reserving"])
def test_the_copy_of_a_workbook_that_is_not_on_this_computer_goes_to_the_documents(excel, folder):
    book = excel.add_workbook()
    excel.place(reserving.TRIANGLE)
    excel.range("G1").vba_set("Formula2", "=CL_RESERVE(B2:E5)")
    book.path = folder
    copy = excel.documents / f"{book.name} review.xlsx"
    assert str(copy) in excel.click("XlrOnReview")[0]
    assert openpyxl.load_workbook(copy)["Sheet1"]["G1"].value == pytest.approx(excel.value("G1"))


def test_refresh_keeps_origins_that_are_dates(excel, book):
    origins = [row[0] for row in excel.value("Triangle")[1:] if row[0] is not None]
    for row in range(1, len(origins) + 1):
        cell(excel, "Triangle", row, 0).vba_set("NumberFormat", "yyyy-mm-dd")
        cell(excel, "Triangle", row, 0).vba_set("Value", f"{2010 + row}-01-01")
    assert excel.value("Triangle")[1][0] == 40544
    assert excel.click("XlrOnRefresh") == ["The simulations are up to date."]
    assert [row[0] for row in excel.value("SimTable")[1:3]] == ["2011-01-01", "2012-01-01"]
    assert changed(excel) == []


def test_refresh_serves_paid_and_incurred(excel, tmp_path):
    excel.calculates = False
    excel.open_workbook(reserving.write(tmp_path / "both.xlsx", Incurred=reserving.INCURRED))
    excel.application.vba_set("Calculation", -4135)
    cell(excel, "Incurred", 4, 1).vba_set("Value", 500)
    assert changed(excel, both=True) == ["Incurred"]
    assert excel.click("XlrOnRefresh") == ["The simulations are up to date."]
    incurred = [*reserving.INCURRED[:4], ["'Q", 500, None, None, None]]
    expected = call("REVIEW_TABLE", reserving.TRIANGLE, incurred, None, "labels", "both")
    assert excel.value("AddIn_ReviewTable")[5][len(expected[0]) - 1] == pytest.approx(expected[-1][-1])
    assert changed(excel, both=True) == []
