import openpyxl
import pytest

from tests.support.office import shared_office
from xlreserve.workbook import demo


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("demo") / "demo.xlsx"
    demo.write(path)
    return path


def test_the_published_figures_are_cached_behind_live_formulas(path):
    values, formulas = (openpyxl.load_workbook(path, data_only=only)["RAA"] for only in (True, False))
    assert (formulas["B5"].value, round(values["B5"].value)) == ("=CL_RESERVE(Triangle)", 52_135)
    assert (formulas["E5"].value, round(values["E5"].value)) == ("=MACK_SE(Triangle)", 26_909)


def test_calc_calculates_what_is_cached_and_follows_a_change(path):
    sheet = openpyxl.load_workbook(path, data_only=True)["RAA"]
    cached = [["" if value is None else value for value in row] for row in sheet.values]
    cells = sheet.calculate_dimension().replace("B1:", "A1:")
    with shared_office().open(path) as book:
        book.recalculate()
        assert book.values(cells) == [pytest.approx(row) for row in cached]
        book.set("C18", 4000)
        totals = [(old, new) for old, new in zip(cached, book.values(cells), strict=True) if old[1] == "Total"]
        assert len(totals) == 3
        assert all(new[4] > old[4] + 10_000 for old, new in totals)
