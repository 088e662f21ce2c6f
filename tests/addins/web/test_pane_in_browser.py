"""The pane in Chromium, with Pyodide and Microsoft's Office.js. workbook_host.js stands in for Excel's workbook."""

import base64
import functools
import json
import os
from datetime import date
from pathlib import Path

import openpyxl
import pytest
from openpyxl.utils.datetime import to_excel

from tests.support import browser as browsers
from tests.workbook.books import Saved, incurred_of, triangle
from xlreserve import datasets
from xlreserve.workbook import refresh, template
from xlreserve.workbook.headless import refresh_file
from xlreserve.workbook.package import Workbook
from xlreserve.workbook.recalculation import Recalculation

pytestmark = pytest.mark.browser

HOSTS = (Path(browsers.__file__).with_name("excel_host.js"), Path(__file__).with_name("workbook_host.js"))
MARKUP = "<img src=x onerror=alert(1)>"
PATIENCE = 180_000


def in_excel(browser):
    page = browsers.new_page(browser, viewport={"width": 350, "height": 600})
    for script in HOSTS:
        page.add_init_script(path=script)
    return page


def finished(page):
    """The message, once the job has ended."""
    page.wait_for_selector("#progress", state="hidden", timeout=PATIENCE)
    return page.text_content("#message")


def press(page, button, tab=None):
    if tab:
        page.get_by_role("tab", name=tab).click()
    page.click(f"#{button}")
    return finished(page)


def photograph(page, name):
    """For a person to look at, if XLRESERVE_SCREENSHOTS names a folder."""
    if folder := os.environ.get("XLRESERVE_SCREENSHOTS"):
        page.screenshot(path=Path(folder, f"{name}.png"), full_page=name == "visitor")


def listed(page, where):
    return list(zip(*(page.locator(f"{where} {tag}").all_text_contents() for tag in ("dt", "dd")), strict=True))


@pytest.fixture(scope="module")
def started(browser, server):
    page = in_excel(browser)
    page.goto(server.page)
    page.wait_for_selector("#pane")
    assert finished(page) == ""
    return page


@pytest.fixture
def pane(started):
    started.evaluate("Object.assign(book, {sheets: {}, names: {}, spills: {}, merged: [], writes: 0, readOnly: false})")
    return started


def load(page, path):
    page.evaluate("(given) => void Object.assign(book, JSON.parse(given))", named_ranges(path))


@functools.cache
def named_ranges(path):
    """For the stand-in, as openpyxl reads them."""
    values, formulas = (openpyxl.load_workbook(path, data_only=it) for it in (True, False))
    names, sheets = {}, {}
    for name in values.defined_names.keys() & refresh.RANGES:
        [(sheet, address)] = values.defined_names[name].destinations
        names[name], block = f"{sheet}!{address}", values[sheet][address]
        for cell in (it for row in block for it in row) if isinstance(block, tuple) else [block]:
            written = formulas[sheet][cell.coordinate]
            if written.value is not None:
                sheets.setdefault(sheet, {"cells": {}})["cells"][f"{cell.row - 1},{cell.column - 1}"] = {
                    "value": to_excel(cell.value) if isinstance(cell.value, date) else cell.value,
                    "formula": getattr(written.value, "text", written.value) if written.data_type == "f" else None,
                    "format": cell.number_format,
                }
        sheets.setdefault(sheet, {"cells": {}})
    return json.dumps({"names": names, "sheets": sheets})


def review(path, rows, **later):
    """A review whose last Refresh is out of date: `later` gives cells of its inputs new values."""
    template.write(path, template.Inputs(rows, {"Setting_sims": 200, "Incurred": incurred_of(rows)}))
    book = Workbook.open(path)
    figures, edited = Recalculation(book), []
    for name, value in later.items():
        sheet, area = figures.locate(name)
        sheet.show(area[:2], value)
        edited.append((sheet, area[:2]))
    figures.follow(edited)
    book.save(path)
    return path


@pytest.fixture(scope="module")
def stale(tmp_path_factory):
    rows = triangle(7, 7, label=lambda i: date(2015 + i, 12, 31))
    edits = {"Setting_seed": 5.0, "Setting_last": 3.0, "OtherLines": "=1+1", "ModelNames": "007", "OtherNames": "'a"}
    return review(tmp_path_factory.mktemp("review") / "book.xlsx", rows, **edits)


def test_refresh_writes_what_the_command_writes(pane, stale, tmp_path):
    load(pane, stale)
    message = press(pane, "refresh", "Review")
    photograph(pane, "review")
    expected, _ = refresh_file(stale, tmp_path / "out.xlsx")
    assert message == expected.message
    before, after = Saved(stale), Saved(tmp_path / "out.xlsx")
    assert before["SimTable"] != after["SimTable"]
    found = pane.evaluate("(names) => names.map((it) => book.range(it).Values)", list(expected.writes))
    for name, rows in zip(expected.writes, found, strict=True):
        saved = after[name] if isinstance(after[name], list) else [[after[name]]]
        cells = [to_excel(it) if isinstance(it, date) else "" if it is None else it for row in saved for it in row]
        close = [it if isinstance(it, str | bool) else pytest.approx(it, rel=1e-7, abs=1e-7) for it in cells]
        assert [it for row in rows for it in row] == close, name
    kept = [pane.evaluate(f"book.range('Last_{it}').Values[0][0]") for it in ("OtherLines", "ModelNames", "OtherNames")]
    assert kept == ["=1+1", "007", "'a"]


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ("book.sheets[book.range('SimTable').Worksheet.Name].protected = true", "Unprotect the sheet"),
        ("book.sheets[book.range('SimTable').Worksheet.Name].filtered = true", "Clear the filter"),
        ("book.merged = ['SimTable']", "Unmerge them"),
        ("book.readOnly = true", "Turn on editing"),
        ("book.names.SimTable = '#REF!'", "SimTable has been deleted"),
        ("book.range('SimTable').GetCell(0, 0).Formulas = [['=A1']]", "still calculating"),
        ("book.names = {}", "not made from the xlreserve template"),
    ],
)
def test_refresh_refuses_before_it_writes(pane, stale, change, reason):
    load(pane, stale)
    pane.evaluate(f"() => {{ {change}; book.writes = 0; }}")
    assert reason in press(pane, "refresh", "Review")
    assert pane.evaluate("book.writes") == 0


def start_long_refresh(pane, stale, sims):
    load(pane, stale)
    script = """(sims) => {
        for (const options of ["Settings", "Options"].map(book.range)) {
            options.GetCell(options.Values.findIndex((it) => it[0] === "sims"), 1).Values = [[sims]];
        }
        book.writes = 0;
    }"""
    pane.evaluate(script, sims)
    pane.get_by_role("tab", name="Review").click()
    pane.click("#refresh")
    pane.wait_for_selector("#progress[value]", timeout=PATIENCE)


def test_what_is_typed_among_the_results_during_refresh_is_not_overwritten(pane, stale):
    start_long_refresh(pane, stale, 50_000)
    pane.evaluate("() => { book.range('SimCashflows').GetCell(60, 0).Values = [['mine']]; }")
    assert "SimCashflows was edited during Refresh" in finished(pane)
    assert pane.evaluate("book.writes") == 1


def test_refresh_shows_progress_and_can_be_cancelled(pane, stale):
    start_long_refresh(pane, stale, 1_000_000)
    photograph(pane, "progress")
    assert press(pane, "cancel") == "Cancelled. Nothing was changed."
    assert pane.evaluate("book.writes") == 0
    pane.evaluate("book.names = {}")
    assert "not made from" in press(pane, "refresh")  # Python answers again


def test_a_range_of_over_5_mb_is_read_and_written_whole(pane):
    script = """async () => {
        const { call } = await import("./python.js");
        const { readNames, writeNames } = await import("./pane-excel.js");
        Object.assign(book, { sheets: { Big: { cells: {} } }, names: { Big: "Big!B2:K16001" } });
        const text = (r, c) => `=${r},${c}`.padEnd(40);
        const rows = Array.from({ length: 16000 }, (_, r) => Array.from({ length: 10 }, (_, c) => text(r, c)));
        const requests = await call("pane.requests", [{ Big: rows }]);
        await Excel.run((context) => writeNames(context, requests));
        const read = await Excel.run((context) => readNames(context, ["Big"], 1e6));
        return [JSON.stringify(rows).length, JSON.stringify(read.Big.values) === JSON.stringify(rows)];
    }"""
    size, is_same = pane.evaluate(script)
    assert size > 5_000_000 and is_same


def put(page, sheet, address, rows):
    script = """([sheet, address, rows]) => {
        book.sheets[sheet] ??= { cells: {} };
        book.range(`${sheet}!${address}`).Values = rows.map((row) => row.map((it) => it ?? ""));
    }"""
    page.evaluate(script, [sheet, address, rows])


def test_the_notes_behind_a_cell_of_a_spill(pane):
    put(pane, "Bob's data", "A1:K11", datasets.load("raa"))
    put(pane, "Sums", "A1:A2", [["=XLR.MACK_TABLE('Bob''s data'!$A$1:$K$11,\"last\",Years+1)"], [4]])
    state = {"names": {"Years": "Sums!A2"}, "spills": {"Sums!A1": "Sums!A1:H1"}, "selected": "Sums!C1"}
    pane.evaluate("(state) => void Object.assign(book, state)", state)
    assert press(pane, "explain", "Notes") == ""
    photograph(pane, "notes")
    rows = listed(pane, "#explained")
    assert ("last", "5") in rows
    assert rows[0][0] == "Note" and "from age 108 to 120" in rows[0][1]  # the last sigma has one link ratio


def test_users_text_stays_text(pane):
    put(pane, "Data", "A1:K11", datasets.load("raa"))
    put(pane, "Data", "M1:M2", [['=XLR.MACK_SE(A1:K11,"average",M2)'], [MARKUP]])
    pane.evaluate("book.selected = 'Data!M1'")
    press(pane, "explain", "Notes")
    [(kind, text)] = listed(pane, "#explained")
    assert kind == "Refused" and MARKUP in text
    assert pane.locator("#pane img").count() == 0


def test_the_functions_can_be_searched(pane):
    pane.get_by_role("tab", name="Functions").click()
    pane.fill("#search", "MSEP mack")
    names = [it.split()[0] for it in pane.locator("#found summary").all_inner_texts()]
    assert "XLR.MACK_MSEP" in names and "XLR.CL_RESERVE" not in names
    pane.get_by_text("XLR.MACK_MSEP").first.click()
    assert pane.text_content("#found code") == "=XLR.MACK_MSEP(triangle, [options…])"
    photograph(pane, "functions")


@pytest.mark.parametrize(("name", "sheet"), [("raa", "Summary"), ("tour", "One triangle")])
def test_a_ready_made_workbook_is_handed_to_excel(pane, tmp_path, name, sheet):
    pane.get_by_role("tab", name="Review").click()
    pane.select_option("#workbooks", name)
    assert "handed to Excel" in press(pane, "open")
    (tmp_path / "book.xlsx").write_bytes(base64.b64decode(pane.evaluate("book.opened.pop()")))
    book = Saved(tmp_path / "book.xlsx")
    assert 52_135 in [round(it) for row in book.rows(sheet) for it in row if isinstance(it, float)]
    assert book.errors() == []


@pytest.fixture
def sending(pane):
    """Changes the form in which the stand-in sends a cell to a function."""
    usual = pane.evaluate_handle("() => book.send")
    yield lambda form: pane.evaluate(f"(usual) => {{ book.send = {form}; }}", usual)
    pane.evaluate("(usual) => { book.send = usual; }", usual)


@pytest.mark.parametrize("form", ["usual", "(it) => (it === '' ? 0 : it)"], ids=["typed", "blanks as zeros"])
def test_the_self_test_passes_and_removes_its_sheet(pane, sending, form):
    sending(form)
    assert press(pane, "test", "Self-test").startswith("PASS"), listed(pane, "#verdicts")
    photograph(pane, "self-test")
    assert pane.evaluate("book.sheets") == {}


def test_the_self_test_fails_where_a_zero_comes_as_a_blank(pane, sending):
    sending("(it) => usual(it === 0 ? '' : it)")
    assert press(pane, "test", "Self-test").startswith("FAIL: 1 of")
    assert [text.split(":")[0] for kind, text in listed(pane, "#verdicts") if kind == "FAIL"] == ["A zero stays a zero"]


def test_a_failure_to_load_says_why_and_can_be_tried_again(browser, server):
    page = in_excel(browser)
    page.route("**/worker.js", lambda route: route.abort(), times=1)
    page.goto(server.page)
    page.wait_for_selector("#retry")
    assert "worker.js is blocked or missing" in finished(page)
    assert press(page, "retry") == ""
    assert page.locator("#workbooks option").count() > 1
    page.close()


def test_a_visitor_sees_how_to_install_and_tries_a_triangle(open_page):
    page = open_page(viewport={"width": 900, "height": 700})
    page.get_by_role("link", name="the manifest").wait_for()
    assert not any(map(page.is_visible, ("#pane", "#no-office", "#starting")))
    assert press(page, "example") == ""
    photograph(page, "visitor")
    assert page.locator("tr").last.locator("td").all_text_contents()[3:] == ["52,135", "26,909"]
    assert page.locator(".bars div").count() == 40
    page.fill("#pasted", page.input_value("#pasted").replace("8269", MARKUP))
    assert MARKUP in press(page, "calculate")
    assert page.locator("table, footer img").count() == 0
    page.close()


def test_a_page_without_office_js_says_so(open_page):
    page = open_page(office_js="")
    assert "Office.js did not start" in page.wait_for_selector("#no-office").inner_text()
    page.close()
