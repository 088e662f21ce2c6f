"""A review whose last diagonal is short: as written, and in a Calc that has no extension against the engine."""

import pytest

from tests.workbook.books import Saved, Sheets, assert_shows, incurred_of, triangle
from xlreserve.functions import call
from xlreserve.workbook import sources, template

PREMIUMS = [[5000.0]] * 7


@pytest.fixture(scope="module", params=[7, 5], ids=["square", "trapezoid"])
def written(request, tmp_path_factory):
    paid, path = triangle(7, request.param), tmp_path_factory.mktemp("june") / "book.xlsx"
    marked = [["Origin (last_months=6)", *paid[0][1:]], *paid[1:]]
    options = {"incurred": incurred_of(paid), "premium": [*PREMIUMS[1:], [2500]], "loss_ratio": 0.6, "sims": 1000}
    assert template.write(path, sources.from_triangle(marked, options, [])) == []
    return path, paid


def test_it_has_a_distribution_about_the_selection_and_one_note_of_what_it_lacks(written):
    book = Saved(written[0])
    assert (book["Setting_last_months"], book["LastMonths"], book["Agrees"], book.errors()) == (6, 6, 1, [])
    assert book.total("SimTable")["Reserve"] == pytest.approx(book["SelectedReserve"])
    assert [kind for kind, *_, text in book["Listed"] if kind and "are left empty" in text] == ["Note"]
    assert not [text for kind, *_, text in book["Listed"] if kind == "Warning" and "needs whole" in text]
    assert sum("needs whole periods" in text for text in book.texts("Diagnostics")) == 1


def test_the_sheets_follow_the_engine(written, bare_office):
    path, paid = written
    with bare_office.open(path) as book:
        book.recalculate()
        assert_shows(book, path)
        sheets = Sheets(book)
        sheets["Premium"] = PREMIUMS
        for months, tail, last, kind in (
            (3, "exponential", None, None),
            (9, 0.9, 2, "earned"),
            (1, None, 3, "whole"),
            (12, 1.02, None, None),
        ):
            given = {"last_months": months, "incurred_tail": tail if tail != "exponential" else None}
            given |= {"paid_tail": tail, "last": last, "last_premium": kind}
            for name, value in given.items():
                sheets[f"Setting_{name}"] = value
            pairs = (word for pair in given.items() for word in pair)
            expected = call("REVIEW_TABLE", paid, incurred_of(paid), PREMIUMS, "loss_ratio", 0.6, *pairs)
            shown = [row[1:] for row in sheets["ReviewTable"][1:9]]
            assert shown == [pytest.approx(row[1:], rel=1e-9) for row in expected[1:]], months
            assert sheets.errors() == []
        for name, value, words in (
            ("Setting_last_months", 13, "whole number"),
            ("Setting_last_months", 6, None),
            ("Triangle", [["Origin (last_months=3)", *paid[0][1:]], *paid[1:]], "first cell"),
            ("Setting_last_months", None, None),
            ("Premium", [*PREMIUMS[1:], [2500]], "Last premium"),
        ):
            sheets[name] = value
            assert words in sheets["Problem"][0][0] if words else sheets["Problem"] == [[None]]
            assert sheets.errors() == []
        assert sheets["LastMonths"] == [[3]]
