"""Prediction error: Mack's, in the sheet's own formulas, and the over-dispersed Poisson's, from Refresh."""

from xlreserve.workbook.model import ALONE, Side
from xlreserve.workbook.sheets import charts, refreshed
from xlreserve.workbook.sheets.cells import Cells
from xlreserve.workbook.sheets.mack import Mack
from xlreserve.workbook.sheets.page import Page, Table, where

NAME = "Prediction error"
FIGURES = ("Reserve", "SE", "CV", "Process SE", "Parameter SE")
"""As MACK_TABLE heads them."""


def write(page: Page) -> None:
    case = page.case
    page.start(NAME, case.room.ages, label=19)
    refreshed.banner(page, stays=False)
    page.heading(
        "Mack",
        "The standard error measures how far the outcome may fall from the chain ladder's, and CV is its ratio to that "
        "reserve. Process error is chance, parameter error is doubt about the pattern; their squares add up.",
        lines=2,
    )
    for place, caption in enumerate(("On paid amounts", "On incurred amounts: the reserve is IBNR") * case.both):
        page.write(2 + place * len(FIGURES), caption, "band apart", len(FIGURES))
    page.row += case.both
    table = Table(page)
    reasons = [side.name("MackTable_Why") for side in case.sides]
    page.say(f'=IF(OriginCount=0,"",IF({reasons[0]}="",{reasons[-1]},{reasons[0]}))', "reason")
    page.heading("Over-dispersed Poisson" + ", on paid amounts" * case.both)
    refreshed.explain(page, "ODPTable", "About the same chain ladder, with variance in proportion to the mean.")
    refreshed.values(page, "ODPTable", {5: "percent"}, lines=2)
    chart_row = page.reserve(15)
    page.finish(narrow=True)
    page.workings("From the link ratios that are used to Mack's variances.")
    for side in case.sides:
        _errors(page, table, side, Mack(page, side))
    errors = {f"Mack {side.title.lower()}".strip(): charts.at(page[side.name("._SE")]) for side in case.sides}
    # The chart may have more places than the table has origins, and the row after those is its total.
    errors["ODP" + " paid" * case.both] = 'INDEX(ODPTable,{n}+1,5)*(INDEX(ODPTable,{n}+1,1)<>"Total")'
    with page.back_at(chart_row):
        page.charts(charts.by_origin(page, "Standard error by origin", errors), rows=15)


def _errors(page: Page, table: Table, side: Side, mack: Mack) -> None:
    """Each column has the same formula for its total."""
    ultimate = page[side.name("._Chain ladder")]
    to_date = page["_Paid" if side == ALONE else side.name("._Latest")]

    def column(heading: str, formula: str, *cells: Cells, style: str = "amount") -> Cells:
        each, total = (formula.format(*(it.total if whole else it for it in cells)) for whole in (False, True))
        return table.column(heading, each, style, total, side.name(f"._{heading}"))

    process, parameter = mack.process, mack.parameter
    reserve = column("Reserve", where("{0}", "{1}-{2}"), process, ultimate, to_date)
    error = column("SE", where("{0}", "SQRT({0}+{1})"), process, parameter, style="amount bold")
    column("CV", where("{0}", 'IF({1}=0,IF({0}=0,0,""),{0}/ABS({1}))'), error, reserve, style="percent")
    column("Process SE", where("{0}", "SQRT({0})"), process)
    column("Parameter SE", where("{0}", "SQRT({0})"), parameter)
