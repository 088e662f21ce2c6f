"""Lines that must not be added up as though they were alike, and inputs that a workbook holds but does not use."""

from dataclasses import replace

import pytest

from tests.workbook.books import Saved, triangle
from tests.workbook.test_movement import exact
from xlreserve.reading import read_triangle
from xlreserve.workbook import carrying, roll, template
from xlreserve.workbook.combine import group, lines, sheets
from xlreserve.workbook.combine.valuation import valuation_of


@pytest.fixture(scope="module")
def line(tmp_path_factory):
    """Rolled from 31 March to 30 September, exactly as expected. Paid to date is incomplete, and a premium is early."""
    path, last = tmp_path_factory.mktemp("line") / "line.xlsx", exact(4.25, sims=200)
    inputs = roll.from_data(roll.Saved(last, last, None), exact(4.75), False, roll.Log())
    unused = {"Paid": [[900], [1000]], "Premium": [*inputs.ranges["Premium"], [1600]]}
    template.write(path, replace(inputs, ranges={**inputs.ranges, **unused}))
    return lines.read_line(lines.Request(("line",), path), [])


def test_paid_to_date_that_the_sheets_ignore_splits_no_reserve(line):
    assert not line.is_split


def test_movements_over_different_periods_are_warned_of(line):
    other = line._replace(file=line.file._replace(checksum=""), title="Fire", data=b"", span=9)
    notes = group.form([line, other], [[], []], 0.0, 1).notes
    assert any(it.warning and "6 months for line and 9 months for Fire" in it.text for it in notes)


def test_added_exposure_is_not_reported_as_a_rise_in_earlier_origins(line, tmp_path):
    sheets.write(tmp_path / "group.xlsx", group.form([line], [[]], None, 1), sheets.Terms("", 0.75, 1))
    book = Saved(tmp_path / "group.xlsx")
    assert book["UltimateChange"] == pytest.approx(1100 / 2)
    assert any(it.endswith(" by 0, apart from their added months of exposure.") for it in book.texts("Summary"))


def test_an_entry_for_an_origin_still_to_come_is_not_lost_silently(line):
    notes = []
    carrying.from_workbook(line.file.path, notes)
    assert [it.text for it in notes if it.warning] == [
        "Entries of Premium in rows that have no amounts were not carried over."
    ]


@pytest.mark.parametrize(
    ("origins", "step", "twelfths", "expected"),
    [
        (("2024Q1", "2024Q2", "2024Q3"), 3, 4, "31 July 2024"),
        (("2024Q1", "2024Q2", "2024Q3"), 3, 8, "31 August 2024"),
        (("2023H1", "2023H2", "2024H1"), 6, 6, "31 March 2024"),
    ],
)
def test_a_short_diagonal_of_quarters_or_halves_is_dated(origins, step, twelfths, expected):
    body = ([it, *row[1:]] for it, row in zip(origins, triangle(3, 3)[1:], strict=True))
    rows = [["Origin", step, 2 * step, 3 * step], *body]
    assert valuation_of(read_triangle(rows, labels="both"), twelfths) == expected
