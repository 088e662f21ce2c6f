"""Risk: risk adjustments, cash flows, the one-year view, the risk margin and other lines. Refresh fills it."""

from xlreserve.workbook import model
from xlreserve.workbook.styles import ACCENT, WARM
from xlreserve.workbook.template import charts, fields, refreshed
from xlreserve.workbook.template.page import Page, pick
from xlreserve.workbook.template.refreshed import figure, values

NAME = "Risk"
_YEARS = 10
_RIGHT = 8  # the first column of what stands beside a table


def write(page: Page) -> None:
    page.start("Risk and reporting", [max(15, page.case.label_width), *[page.case.width] * (_YEARS + 1)])
    refreshed.status(page)
    refreshed.kept(page, "Adequacy")
    page.tiles(
        3,
        ("Best estimate, at the rates below", pick("RiskAdjustments", 2, 2), page.case.amount),
        ("One-year standard error", figure("OneYear", '"Total"', "One-year SE"), page.case.amount),
        ("Cost-of-capital risk margin", figure("RiskMargin", '"Total"', "Risk margin"), page.case.amount),
        ("Chance that the booked reserve is enough", pick("Adequacy", 1, 1), "percent"),
    )
    _assumptions(page)
    page.heading("Risk adjustments")
    page.explain(
        "RiskAdjustments",
        "The simulation chosen on Distribution, at its levels, with the inflation and discounting above. "
        "An adjustment is the VaR or the TVaR less the best estimate, which is the mean.",
    )
    values(page, "RiskAdjustments", {0: "percent left"}, lines=2)
    page.gap()
    _one_year(page)
    page.heading("Payments by future period")
    page.explain(
        "RiskPayments",
        "The mean and the middle 90% of the same simulations, with inflation. "
        "Payments fall in mid-period. They, and any discounting, assume a paid triangle.",
    )
    values(page, "RiskPayments", {4: "factor"}, lines=2)
    _other_lines(page)
    page.finish()


def _assumptions(page: Page) -> None:
    sheet = page.sheet
    page.heading(
        "Assumptions",
        "Rates are annual, and the last one given runs on. Discount rates are spot rates for each term; "
        "inflation is what you expect beyond that already in the triangle.",
    )
    page.header(["Year", "", *map(str, range(1, _YEARS + 1))])
    for name in ("Discount", "Inflation"):
        page.row += 1
        page.write(page.row, 1, name, "label ruled", 2)
        rates = sheet.data(page.row, 3, [[None] * _YEARS], "field rate", name)
        page.validate(rates, {"validate": "decimal", "criteria": "between", "minimum": -0.99, "maximum": 0.99})
    page.row += 1
    page.gap(5)
    fields.settings(page, "RiskSettings", model.RISK_SETTINGS)
    page.write(page.row, 1, "Booked", "label")
    sheet.data(page.row, 2, [[None]], f"field {page.case.amount}", "Booked")
    page.explain("Adequacy", "The reserve to compare with the simulations, inflated and discounted as above.", 3)
    page.gap()


def _other_lines(page: Page) -> None:
    sheet, count, amount = page.sheet, model.OTHER_LINES, page.case.amount
    page.heading("Combined with other lines")
    page.explain("Combined", "Each other line is taken as log-normal. The lines are joined by a Gaussian copula.")
    page.write(page.row, 4, "Rank correlation with", "band", count)
    page.row += 1
    named = (f'=IF(INDEX(OtherLines,{at},1)="","",INDEX(OtherLines,{at},1))' for at in range(1, count))
    page.header(["Other line", "Reserve", "SE", "This line", *named])
    page.write(page.row, _RIGHT, "Probability", "header")
    page.row += 1
    sheet.data(page.row, 1, [[None] * 3] * count, lambda _, r, c: f"field {amount if c else 'left'}", "OtherLines")
    square = [[None] * count] * count
    matrix = sheet.data(page.row, 4, square, lambda _, r, c: "field ratio" * (c <= r), "Correlations")
    page.validate(matrix, {"validate": "decimal", "criteria": "between", "minimum": -1, "maximum": 1})
    sheet.data(page.row, _RIGHT, [[0.995]], "field percent", "CombinedLevel")
    page.row += count
    page.gap(5)
    values(page, "Combined", {}, lines=2)


def _one_year(page: Page) -> None:
    page.heading("The one-year view")
    page.explain(
        "OneYear",
        "How far next year's estimate may move, by Merz and Wüthrich's formula. Like the risk margin it describes "
        "the chain ladder, undiscounted and without model error.",
    )
    top = page.row
    values(page, "OneYear", {5: "percent"}, lines=2)
    page.heading("Run-off of the error, and the risk margin")
    page.explain(
        "RiskMargin",
        "The squares of the one-year errors add up to the square of Mack's. "
        "Capital is held for each year and charged for at its end.",
    )
    start = page.row
    run_off = values(page, "RunOff", {}, lines=2)
    page.row = start
    values(page, "RiskMargin", {0: "label", 4: "factor"}, lines=2, column=6)

    chart = charts.new(page, "The error, year by year", "scatter", "straight_with_markers", legend=True)
    for name, column, colour in (("Remaining", 3, ACCENT), ("In the year", 2, WARM)):
        series = {"categories": charts.cells(run_off, 0, 1), "values": charts.cells(run_off, column, 1)}
        chart.add_series({"name": name, **series, **charts.line(colour, markers=True)})
    chart.set_x_axis(charts.periods(min(page.case.size)))
    chart.set_y_axis(charts.axis(numbers=charts.amounts(page), grid=True))
    page.beside(chart, top, _RIGHT + 1, min(page.case.room.origins + 2, 14))
