"""Risk: risk adjustments, cash flows, the one-year view, the risk margin and other lines. Refresh fills it."""

from xlreserve.workbook import model
from xlreserve.workbook.sheets import charts, fields, refreshed
from xlreserve.workbook.sheets.page import Page
from xlreserve.workbook.sheets.refreshed import explain, figure, shown, values
from xlreserve.workbook.styles import ACCENT, WARM

NAME = "Risk"
_YEARS = 10
_RIGHT = 8  # the first column of what stands beside a table


def write(page: Page) -> None:
    page.start("Risk and reporting", label=15)
    refreshed.banner(page)
    adequacy = shown(refreshed.kept(page, "Adequacy"))
    page.tiles(
        ("Best estimate, at the rates below", shown("INDEX(RiskAdjustments,2,2)"), "amount"),
        ("One-year standard error", figure("OneYear", '"Total"', "One-year SE"), "amount"),
        ("Cost-of-capital risk margin", figure("RiskMargin", '"Total"', "Risk margin"), "amount"),
        ("Chance that the booked reserve is enough", f'IF(Booked="","Enter it below",{adequacy})', "percent"),
    )
    _assumptions(page)
    page.heading("Risk adjustments, and payments by future period")
    explain(
        page,
        "RiskPayments",
        "From the simulation on Distribution, with the rates above. An adjustment is the VaR or the TVaR less the best "
        "estimate, which is the mean. Payments fall in mid-period; they and any discounting assume a paid triangle.",
    )
    top = page.row
    values(page, "RiskAdjustments", {0: "rate left"}, lines=2)
    with page.back_at(top):
        values(page, "RiskPayments", {0: "label", 4: "factor"}, lines=2, column=_RIGHT)
    _one_year(page)
    end = page.row
    _other_lines(page)
    with page.back_at(page.row if page.case.has("OtherLines") else end):  # unused, they are not printed
        page.finish()


def _assumptions(page: Page) -> None:
    page.heading("Assumptions", "Annual rates, of which the last runs on: spot, and inflation beyond the triangle's.")
    page.header(["Year", *map(str, range(1, _YEARS + 1))])
    for name in ("Discount", "Inflation"):
        page.row += 1
        page.write(1, name, "label")
        page.bound(page.blank(page.place(2, 1, _YEARS, name), "field rate"), -0.99, 0.99)
    page.row += 1
    page.gap(4)
    fields.settings(page, "RiskSettings", model.RISK_SETTINGS)
    page.write(1, "Booked", "label")
    page.write(2, "", "field amount", name="Booked")
    explain(page, "Adequacy", "The reserve to compare with the simulations, at the rates above.", column=3)


def _one_year(page: Page) -> None:
    page.heading("The one-year view")
    explain(
        page,
        "OneYear",
        "How far next year's estimate may move, by Merz and Wüthrich's formula. It describes the chain ladder, "
        "without model error, discounting or the inflation above.",
    )
    top = page.row
    values(page, "OneYear", {5: "percent"}, lines=2)
    page.heading("Run-off of the error, and the risk margin")
    explain(
        page,
        "RiskMargin",
        "The squares of the one-year errors add up to the square of Mack's. "
        "Capital is a multiple of each, and its cost is discounted from the year's end.",
    )
    start = page.row
    run_off = values(page, "RunOff", {}, lines=2)
    with page.back_at(start):
        values(page, "RiskMargin", {0: "label", 4: "factor"}, lines=2, column=_RIGHT)

    chart = charts.new(page, "The error, year by year", "scatter", "straight_with_markers", legend=True)
    for name, column, colour in (("Remaining", 3, ACCENT), ("In the year", 2, WARM)):
        chart.add_series({"name": name, **charts.points(run_off, 0, column), **charts.line(colour, markers=True)})
    chart.set_x_axis(charts.periods(min(page.case.size)))
    chart.set_y_axis(charts.axis(numbers=charts.amounts(page), grid=True))
    with page.back_at(top):
        page.charts(chart, rows=min(page.case.room.origins + 2, 14), column=_RIGHT + 1)


def _other_lines(page: Page) -> None:
    count = model.OTHER_LINES
    page.heading("Combined with other lines")
    explain(
        page,
        "Combined",
        "Give each other line's reserve and standard error, and its rank correlation with those before it. "
        "They are taken as log-normal, and joined by a Gaussian copula.",
    )
    named = (f'=INDEX(OtherLines,{at},1)&""' for at in range(1, count))
    page.header(["Other line", "Reserve", "SE", "This line", *named], lines=2)
    page.write(_RIGHT, "Probability", "header")
    page.row += 1
    lines = page.blank(page.place(1, count, 3, "OtherLines"), "field amount")
    page.blank(lines.part(width=1), "field left shrunk")
    matrix = page.place(4, count, count, "Correlations")
    for row in range(count):
        page.blank(matrix.part(row, 0, 1, row + 1), "field ratio")
    page.bound(matrix, -1, 1)
    page.write(_RIGHT, 0.995, "field rate", name="CombinedLevel")
    page.row += count
    page.gap(4)
    values(page, "Combined", {}, lines=2)
