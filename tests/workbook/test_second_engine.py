"""IronCalc as a second check on the sheets' formulas.

It does not take ISNUMBER(range) cell by cell. So the tail is typed here, and COUNT gives each origin's latest age and
whether the premiums are whole, which comes to the same where there is no hole.
"""

import ironcalc
import pytest
from openpyxl.utils import rows_from_range
from openpyxl.utils.cell import coordinate_to_tuple

from tests.workbook.books import Saved, incurred_of, triangle
from tests.workbook.freeze.books import patch
from xlreserve.functions import call
from xlreserve.workbook import template

PAID, PREMIUM = triangle(6, 6), [[5000]] * 6


def test_ironcalc_gives_the_engines_headline_figures(tmp_path):
    path, incurred = tmp_path / "book.xlsx", incurred_of(PAID)
    ranges = {"Incurred": incurred, "Premium": PREMIUM, "LossRatio": [[0.6]] * 6, "Setting_paid_tail": 1}
    template.write(path, template.Inputs(PAID, ranges | {"Setting_sims": 100}))
    patch(path, "xl/worksheets/sheet2.xml", r"<f[^>]*>MAX\(IF\(ISNUMBER\(([^)]*)\),[^<]*</f>", r"<f>COUNT(\1)</f>")
    whole = r"<f>IF\(SUMPRODUCT\(ISNUMBER\((\w+)\)[^<]*</f>"
    patch(path, "xl/worksheets/sheet6.xml", whole, r"<f>IF(COUNT(\1)=OriginCount,1,0)</f>")
    book, engine = Saved(path), ironcalc.load_from_xlsx(str(path), "en", "UTC")

    def cells(name):
        [(sheet, area)] = book.names[name].destinations
        rows = rows_from_range(area.replace("$", ""))
        return [[(book.sheets.index(sheet), *coordinate_to_tuple(it)) for it in row] for row in rows]

    def numbers(rows):
        return [it for row in rows[1:] for it in row[1:] if isinstance(it, int | float)]

    engine.set_user_input(*cells("Triangle")[6][1], "700")  # so that no cached value can pass
    engine.evaluate()
    paid = [*PAID[:6], [2006, 700, *[None] * 5]]
    review = call("REVIEW_TABLE", paid, incurred, PREMIUM, "loss_ratio", 0.6, "paid_tail", 1)
    for name, expected in {
        "ChainLadderTable": call("CL_TABLE", paid),
        "BFTable": call("BF_TABLE", paid, PREMIUM, 0.6),
        "MackTable": call("MACK_TABLE", paid),
        "IncurredMackTable": call("MACK_TABLE", incurred),
        "ReviewTable": review,
    }.items():
        shown = [[engine.get_cell_value(*it) for it in row] for row in cells(name)]
        assert numbers(shown) == pytest.approx(numbers(expected), rel=1e-9, abs=1e-7), name
    assert engine.get_cell_value(*cells("SelectedReserve")[0][0]) == pytest.approx(review[-1][-1], rel=1e-9)
