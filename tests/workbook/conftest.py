import pytest

from tests.workbook.books import Saved
from xlreserve.workbook import template
from xlreserve.workbook.template import Inputs


@pytest.fixture
def saved(tmp_path):
    """Writes the template for a triangle and named inputs, and gives what it has cached."""

    def write(rows, **ranges):
        template.write(tmp_path / "book.xlsx", Inputs(rows, {"Setting_sims": 200, **ranges}))
        book = Saved(tmp_path / "book.xlsx")
        assert book.errors() == []
        return book

    return write
