"""New workbook, Refresh and Reviewer's copy, in real Calc."""

import shutil

import pytest
from xlreserve_udfs.calc.names import MENU, TOOLBAR

from tests.support import reserving
from tests.support.office import Book, OfficeError, shared_office
from tests.workbook.books import Saved

URL = "service:org.xlreserve.Commands?"


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    return reserving.write(tmp_path_factory.mktemp("template") / "motor.xlsx")


@pytest.fixture
def reserves(original, tmp_path):
    with shared_office().open(shutil.copy(original, tmp_path / "it's & $(more).xlsx")) as book:
        yield book


def named(book, name):
    return book.document.NamedRanges.getByName(name).ReferredCells


def change(book):
    row, column, amount = reserving.CHANGE
    named(book, "Triangle").getCellByPosition(column, row).Value = amount


def test_edit_a_cell_see_the_warning_refresh_and_see_new_figures(reserves):
    current, before = named(reserves, "RefreshStatus").String, named(reserves, "SimTable").DataArray
    assert named(reserves, "Stale").Value == 0
    change(reserves)
    assert named(reserves, "Stale").Value == 1
    assert "Refresh" in named(reserves, "RefreshStatus").String
    assert named(reserves, "SimTable").DataArray == before

    reserves.dispatch(f"{URL}refresh")
    reserving.assert_simulated_after_the_change(named(reserves, "SimTable").DataArray)
    assert (named(reserves, "Stale").Value, named(reserves, "RefreshStatus").String) == (0, current)
    assert reserves.document.CurrentController.Frame.ContainerWindow.isEnabled()

    reserves.document.UndoManager.undo()
    assert (named(reserves, "Stale").Value, named(reserves, "SimTable").DataArray) == (1, before)


def test_a_blocked_range_is_named_and_nothing_changes(reserves):
    def refused(reason):
        held = [named(reserves, name).DataArray for name in ("SimTable", "SimHistogram", "Last_Triangle")]
        with pytest.raises(OfficeError, match=reason):
            reserves.command("refresh")
        assert held == [named(reserves, name).DataArray for name in ("SimTable", "SimHistogram", "Last_Triangle")]

    change(reserves)
    histogram = named(reserves, "SimHistogram")
    histogram.getCellByPosition(1, 1).Formula = "=1+1"
    refused("a formula in the range SimHistogram")
    histogram.getCellByPosition(1, 1).Value = 2
    named(reserves, "SimTable").getCellByPosition(1, 7).String = "my note"
    refused("my note")
    named(reserves, "SimTable").getCellByPosition(1, 7).Formula = ""
    histogram.getCellRangeByPosition(1, 2, 2, 2).merge(True)
    refused("SimHistogram .* merged")
    histogram.getCellRangeByPosition(1, 2, 2, 2).merge(False)
    histogram.Spreadsheet.protect("")
    refused("Unprotect the sheet.*Nothing was changed")
    histogram.Spreadsheet.unprotect("")
    assert "up to date" in reserves.command("refresh")


def test_a_workbook_that_is_open_read_only_is_not_refreshed(office, original):
    with office.open(original, ReadOnly=True) as book, pytest.raises(OfficeError, match="read-only"):
        book.command("refresh")


def test_another_workbook_is_not_refreshed(book):
    with pytest.raises(OfficeError, match="not made from the xlreserve template"):
        book.command("refresh")
    assert book.document.CurrentController.Frame.ContainerWindow.isEnabled()


def test_a_new_workbook_is_unsaved_and_takes_a_triangle(book):
    book.dispatch(f"{URL}new")
    documents = book.office.desktop.Components.createEnumeration()
    opened = [documents.nextElement() for _ in iter(documents.hasMoreElements, False)]
    [document] = [it for it in opened if it.NamedRanges.hasByName("Triangle")]
    with Book(book.office, document) as new:
        assert document.URL == ""
        named(new, "Triangle").getCellRangeByPosition(0, 0, 4, 4).DataArray = [
            ["" if cell is None else cell for cell in row] for row in reserving.TRIANGLE
        ]
        change(new)
        assert named(new, "Factors").getCellByPosition(0, 0).Value == pytest.approx(600 / 310)
        new.command("refresh")
        reserving.assert_simulated_after_the_change(named(new, "SimTable").DataArray)


def test_the_reviewers_copy_holds_unsaved_changes_and_overwrites_nothing(reserves, tmp_path, original):
    taken = tmp_path / "it's & $(more) review.xlsx"
    taken.write_text("mine")
    change(reserves)
    with pytest.raises(OfficeError, match=r"(?i)refresh"):
        reserves.command("review")
    reserves.command("refresh")
    copy = tmp_path / "it's & $(more) review-2.xlsx"
    assert str(copy) in reserves.command("review")
    assert (taken.read_text(), (tmp_path / "it's & $(more).xlsx").read_bytes()) == ("mine", original.read_bytes())
    reserving.assert_simulated_after_the_change(Saved(copy)["SimTable"])


@pytest.mark.parametrize(
    ("place", "keys"),
    [("OfficeMenuBar/org.xlreserve.calc/Submenu", MENU), ("OfficeToolBar/org.xlreserve.calc", TOOLBAR)],
    ids=["menu", "toolbar"],
)
def test_calc_lists_the_commands(office, place, keys):
    items = office.service("com.sun.star.configuration.ConfigurationProvider").createInstanceWithArguments(
        "com.sun.star.configuration.ConfigurationAccess",
        office.properties(nodepath=f"/org.openoffice.Office.Addons/AddonUI/{place}"),
    )
    shown = {items.getByName(name).URL: items.getByName(name).Title for name in items.ElementNames}
    assert shown == {URL + key: MENU[key] for key in keys}


def test_about_gives_the_version(book):
    assert book.command("about").startswith("Version: ")
