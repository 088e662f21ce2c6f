import openpyxl
import pytest

from tests.support.office import shared_office
from tests.workbook.books import Saved, address, assert_shows
from xlreserve.workbook import tour


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("tour") / "tour.xlsx"
    tour.write(path)
    return path


def answers(path):
    """The cell of each formula on the first sheet, in order."""
    cells = (cell for row in openpyxl.load_workbook(path).worksheets[0].rows for cell in row if cell.data_type == "f")
    return {getattr(cell.value, "text", cell.value): cell.coordinate for cell in cells}


def test_the_published_figures_are_cached_behind_live_formulas(path):
    cells, values = answers(path), Saved(path)
    assert next(iter(cells)) == "=MACK_MSEP(Triangle)"
    assert round(values.at("One triangle", cells["=CL_RESERVE(Triangle)"])) == 52_135
    assert round(values.at("One triangle", cells["=MACK_SE(Triangle)"])) == 26_909


def test_calc_calculates_what_is_cached_and_follows_a_change(path):
    with shared_office().open(path) as book:
        book.recalculate()
        assert_shows(book, path)
        book.range(address(book, "Triangle")).getCellByPosition(1, 10).Value = 2 * 2063
        assert book.value(answers(path)["=CL_RESERVE(Triangle)"]) == pytest.approx(52_135.2 + 16_339.4, abs=0.2)
