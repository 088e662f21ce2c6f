"""Claim counts on Experience, and the spare methods of Selection."""

import numpy as np
from pytest import approx

from tests.workbook.books import Saved, address
from xlreserve import datasets
from xlreserve.workbook import carrying, sources, template

PAID, REPORTED, CLOSED = (datasets.load(f"auto_{name}") for name in ("paid", "reported", "closed"))
INCURRED = [PAID[0], *([row[0], *(it and it + 4000 / j for j, it in enumerate(row[1:], 1))] for row in PAID[1:])]


def write(path, **options):
    given = {"incurred": INCURRED, "reported": REPORTED, "closed": CLOSED, "sims": 200, **options}
    template.write(path, sources.from_triangle(PAID, given, []))
    return path


def first_rows(book):
    """The oldest origin's row in each grid of Experience, in order."""
    rows = (row for row in book.rows("Experience") if row[1] == PAID[1][0])
    return [[cell for cell in row[2:] if isinstance(cell, int | float)] for row in rows]


def test_counts_give_closure_rates_and_averages_and_are_carried_over(tmp_path):
    paid, incurred, reported, closed = (np.array(it[1][1:]) for it in (PAID, INCURRED, REPORTED, CLOSED))
    expected = [closed / reported, paid / reported, paid / closed, (incurred - paid) / (reported - closed)]
    template.write(tmp_path / "again.xlsx", carrying.from_workbook(write(tmp_path / "book.xlsx"), []))
    for name in ("book.xlsx", "again.xlsx"):
        assert first_rows(Saved(tmp_path / name))[-4:] == [approx(row) for row in expected]


def test_more_closed_than_reported_blanks_the_averages_and_is_warned_of(tmp_path):
    book = Saved(write(tmp_path / "book.xlsx", reported=CLOSED, closed=REPORTED))
    assert first_rows(book)[-4:] == [[]] * 4
    assert any("More claims are closed than reported" in text for text in book.texts("Summary"))


def test_a_spare_method_takes_a_weight_and_an_error_in_it_stops_only_that(tmp_path, bare_office):
    with bare_office.open(write(tmp_path / "book.xlsx")) as book:

        def put(name, rows):
            book.set(address(book, name), rows)

        def reserve():
            return book.value(address(book, "SelectedReserve"))

        before, oldest = reserve(), book.values(address(book, "SelectedUltimates"))[0][0]
        put("OtherNames", [["Munich"]])
        book.enter(address(book, "OtherUltimates").partition(":")[0], "=1/0")
        assert reserve() == approx(before)
        book.range(address(book, "Weights")).getCellByPosition(9, 1).Value = 2
        assert reserve() == "n/a"
        put("OtherUltimates", [[oldest + 500]])
        assert reserve() == approx(before + 500)
        saved = book.save_as(tmp_path / "edited.xlsx")
    assert template.write(tmp_path / "again.xlsx", carrying.from_workbook(saved, [])) == []
    again = Saved(tmp_path / "again.xlsx")
    assert (again["SelectedReserve"], again["Agrees"], again["Weights"][0][9]) == (approx(before + 500), 1, "Munich")
