"""What the sheets say of bad input, in a Calc that has no extension. Each fault gives a reason and no reserve."""

import pytest

from tests.workbook.books import Sheets, incurred_of, triangle
from xlreserve.workbook import template

PAID = triangle(5, 5)
EITHER = [
    ("Triangle", {(r, c): None for r in range(1, 6) for c in range(1, 6)}, "no triangle yet"),
    ("Triangle", {(1, 8): 5}, "beyond a shaded area"),
    ("Triangle", {(2, 0): None}, "needs a label for each origin"),
    ("Triangle", {(0, 0): 100}, "needs a label for each origin"),
    ("Triangle", {(2, 2): "tbc"}, "holds text or an error"),
    ("Triangle", {(2, 2): "=1/0"}, "holds text or an error"),
    ("Triangle", {(5, c): 0 for c in range(2, 6)}, "zeros beyond its latest diagonal"),
    ("Triangle", {(3, c): None for c in range(1, 4)}, "An origin has no amounts"),
    ("Triangle", {(r, c): None for r in range(1, 6) for c in range(2, 6)}, "only one age"),
    ("Setting_decay", {(0, 0): 1.5}, "Decay must be"),
    ("Setting_trend", {(0, 0): "some"}, "Trend must be"),
    ("Setting_average", {(0, 0): "mode"}, "The average must be"),
    ("Setting_last", {(0, 0): "five"}, "whole numbers"),
    ("Setting_drop_high", {(0, 0): -1}, "whole numbers"),
    ("Exclusions", {(0, 0): "=1/0"}, "An exclusion holds an error"),
    ("Exclusions", {(0, 3): "x"}, "no link ratio left"),
    ("Selections", {(0, 0): -1}, "above 0"),
    ("Selections", {(0, 0): "high"}, "above 0"),
    ("Selections", {(0, 4): 1.05}, "The tail has its own cell"),
    ("AverageChoices", {(0, 0): "Best"}, "is not in the list"),
    ("Weights", {(2, 0): -1}, "eight"),
    ("Weights", {(2, 0): "half"}, "eight"),
    ("Weights", {(2, 2): 1}, "eight"),
    ("Overrides", {(2, 0): "more"}, "verrid"),
]
ALONE = [
    ("Triangle", {(6, 0): "Total", (6, 1): 5000, (6, 2): 7000}, "leave out any total"),
    ("Setting_tail", {(0, 0): "long"}, "tail must be"),
]
BOTH = [
    ("Incurred", {(5, 1): None}, "differ in shape"),
    ("Incurred", {(5, 0): 2006}, "differ in their origins or ages"),
    ("Incurred", {(2, 2): "tbc"}, "The incurred triangle holds text"),
    ("IncurredSelections", {(0, 0): 0}, "above 0"),
    ("Setting_incurred_tail", {(0, 0): "long"}, "tail must be"),
]


@pytest.fixture(scope="module", params=[False, True], ids=["alone", "both"])
def opened(request, bare_office, tmp_path_factory):
    path = tmp_path_factory.mktemp("checks") / "book.xlsx"
    ranges = {"Setting_sims": 100} | ({"Incurred": incurred_of(PAID)} if request.param else {})
    template.write(path, template.Inputs(PAID, ranges))
    with bare_office.open(path) as book:
        yield Sheets(book), request.param


def outcome(sheets, name, edits):
    """The selected reserve, the Summary's text and the error cells with these entries, which are then taken back."""
    area = sheets.book.range(sheets.place(name))
    corner, sheet = area.RangeAddress, area.Spreadsheet
    cells = {sheet.getCellByPosition(corner.StartColumn + c, corner.StartRow + r): it for (r, c), it in edits.items()}
    before = {cell: cell.Formula for cell in cells}
    for cell, entry in cells.items():
        cell.Formula = "" if entry is None else str(entry)
    summary = " ".join(str(it) for row in sheets.book.values("Summary!A1:L70") for it in row if it)
    shown = sheets["SelectedReserve"][0][0], summary, sheets.errors()
    for cell, entry in before.items():
        cell.Formula = entry
    return shown


def test_each_fault_is_named_on_the_summary_and_leaves_no_reserve(opened):
    sheets, both = opened
    reserve, missed = sheets["SelectedReserve"], []
    for name, edits, reason in (*EITHER, *(BOTH if both else ALONE)):
        shown, summary, errors = outcome(sheets, name, edits)
        is_empty = reason == "no triangle yet"
        if shown != "n/a" or (reason not in summary and not is_empty) or (errors and "=1/0" not in edits.values()):
            missed.append((name, reason, shown, summary, errors))
        assert "up to date with every input" not in summary, reason
    assert not missed, "\n".join(map(str, missed))
    assert sheets["SelectedReserve"] == reserve


def test_a_doubtful_entry_is_warned_of_and_leaves_the_reserve(opened):
    sheets, both = opened
    for name, edits, warning in (
        ("Premium", {(0, 0): 5000}, "The premiums are not used"),
        ("Overrides", {(0, 0): 5000}, "no reason is given"),
        *[("Incurred", {(5, 1): 10}, "Paid is above incurred")] * both,
    ):
        shown, summary, errors = outcome(sheets, name, edits)
        assert isinstance(shown, float) and warning in summary and not errors, name
