"""The reviewer's copy of a template that uses every sheet."""

from pytest import approx

from tests.support.office import shared_office
from tests.workbook.books import Saved, address
from tests.workbook.freeze.books import assert_plain, recalculated
from tests.workbook.test_template_in_calc import CASES
from xlreserve.workbook import template
from xlreserve.workbook.freeze import freeze


def test_a_centred_workbook_that_calc_saved_keeps_its_figures_without_the_add_in(bare_office, source, target):
    written = source.with_name("written.xlsx")
    template.write(written, CASES["everything"])
    with shared_office().open(written) as book:
        book.recalculate()
        book.save_as(source)
    freeze(source, target)
    assert_plain(target)
    before = Saved(written)
    with recalculated(bare_office, target) as copy:
        assert copy.value(address(copy, "Stale")) == 0
        for name, row, column in (("ModelComparison", 2, 8), ("Combined", 5, 3), ("Influential", 1, 2)):
            assert copy.values(address(copy, name))[row][column] == approx(before[name][row][column])
