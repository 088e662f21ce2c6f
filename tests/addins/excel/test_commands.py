"""The ribbon's commands, and what the add-in does as it loads."""

import pytest

from tests.addins.excel.simulator import to_python
from xlreserve.addins.excel.signature import parameters
from xlreserve.functions import CATALOGUE, respond
from xlreserve.version import __version__
from xlreserve.workbook import selftest

RAA = CATALOGUE["MACK_SE"].example[0]


def select(excel, formula):
    excel.range("P1").vba_set("Formula2", formula)
    excel.range("P1").vba_get("Select")


def test_help_lists_every_function_in_a_new_workbook(excel):
    assert excel.click("XlrOnHelp") == []
    assert excel.workbook is not excel.addin
    listed = to_python(excel.sheet().sheet.vba_get("UsedRange").vba_get("Value"))
    assert set(CATALOGUE) <= {cell for row in listed for cell in row}


def test_explain_gives_the_reason_for_each_call_in_the_formula(excel):
    excel.place(RAA)
    select(excel, '=MACK_SE(A1:K11,"lsat",5)/CL_RESERVE(A1:K11,"last",,"average","mode")')
    first, second = excel.click("XlrOnExplain")
    assert respond("MACK_TABLE", [RAA, "lsat", 5.0]).rows[0][1] in first
    assert respond("CL_TABLE", [RAA, "average", "mode"]).rows[0][1] in second


def test_explain_does_not_guess_at_an_argument_that_it_cannot_evaluate(excel):
    select(excel, "=MACK_SE(1/0)")
    assert "1/0 gives an error" in excel.click("XlrOnExplain")[0]


@pytest.mark.parametrize("formula", ["=SUM(1,2)", ""])
def test_explain_asks_for_one_of_our_formulas(excel, formula):
    select(excel, formula)
    assert "Select a cell" in excel.click("XlrOnExplain")[0]


def test_restart_stops_python_and_starts_it_even_just_after_a_failure(excel):
    excel.edge.python_starts = False
    excel.cells("XLR_VERSION")
    excel.edge.python_starts = True
    assert "restarted" in excel.click("XlrOnRestart")[0]
    assert [action for _, action in excel.edge.activations] == [1, -1, 1]


@pytest.mark.parametrize(("starts", "expected"), [(True, "pythonw.exe"), (False, "xlreserve doctor")])
def test_about_gives_the_version_with_or_without_python(excel, starts, expected):
    excel.edge.python_starts = starts
    [message] = excel.click("XlrOnAbout")
    assert __version__ in message
    assert expected in message


def test_a_missing_self_test_names_the_cure(excel, tmp_path):
    excel.edge.settings["SelfTest"] = str(tmp_path / "missing.xlsx")
    assert "xlreserve doctor" in excel.click("XlrOnSelfTest")[0]


def test_the_self_test_passes_through_the_vba(excel, tmp_path):
    excel.edge.settings["SelfTest"] = str(tmp_path / "self-test.xlsx")
    selftest.write(tmp_path / "self-test.xlsx")
    assert excel.click("XlrOnSelfTest") == []
    assert [row[0] for row in excel.value(f"B9:D{8 + len(CATALOGUE)}") if row[2] != "PASS"] == []
    assert excel.value(selftest.VERDICT) == "PASS"


def test_the_wizard_gets_every_help_text_as_soon_as_excel_will_take_it(excel):
    excel.has_window, described = False, excel.described
    excel.call("ThisWorkbook.Workbook_Open")
    assert described == {}
    excel.has_window = True
    excel.call("ThisWorkbook.Host_WorkbookActivate", excel.addin)
    assert list(described) == list(CATALOGUE)
    for name, (description, category, helps) in described.items():
        assert description == CATALOGUE[name].summary
        assert CATALOGUE[name].family in category
        if declared := parameters(CATALOGUE[name]):
            assert to_python(helps) == tuple(parameter.help[:255] for parameter in declared)
