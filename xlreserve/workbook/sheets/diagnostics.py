"""Diagnostics: whether the model behind the errors describes this triangle. Refresh fills it."""

from collections.abc import Sequence
from typing import Any

from xlreserve.workbook import model
from xlreserve.workbook.sheets import charts, fields, refreshed
from xlreserve.workbook.sheets.cells import Cells, local
from xlreserve.workbook.sheets.page import SPAN, Page
from xlreserve.workbook.sheets.refreshed import explain, values
from xlreserve.workbook.styles import ACCENT, MID, RULE, WARM

NAME = "Diagnostics"
READING_RATIOS = "Orange increments were above the model's, and blue below. Look for a diagonal of one colour."
_RESIDUAL = 7  # its column in the table Residuals
_AGAINST = (
    ("origin period", 2, "Look for a drift or a step: the business may have changed."),
    ("development period", 3, "Look for a funnel: the errors by age would be misjudged."),
    ("calendar period", 4, "Look for a trend or a jump: inflation, or new claims handling."),
    ("fitted value", 6, "Look for a fan or a curve: the assumed variance may be wrong."),
)
_SHAPES = {
    "PP": ("Observed probability", "Model's probability", "Look for a bow or an S: the middle has the wrong shape."),
    "QQ": ("Normal quantile", "Residual", "Look at the ends: points beyond the line mean heavier tails."),
}


def write(page: Page) -> None:
    page.start(NAME, page.case.room.ages)
    refreshed.banner(page)
    if page.case.both:
        titles = [side.title for side in page.case.sides]
        fields.choice(page, "Diagnosed", titles, titles[0], "The triangle that this sheet and Models examine.")
    fields.settings(page, "DiagnosticSetting", model.DIAGNOSTIC_SETTINGS)
    for section in (_tests, _residuals, _ratios, _by_period, _shape, _backtest, _influence):
        section(page)
    page.finish()
    page.heading("Influence of every cell (not printed)")
    explain(page, "Influence", "The change in the chosen measure without that cell: orange is a rise, blue a fall.")
    body = values(page, "Influence", "amount").part(1, 1)
    largest = local(f"MAX(MAX({body.all}),-MIN({body.all}))", NAME)
    page.heat(body, (f"=-{largest}", "=0", f"={largest}"), "formula")


def _tests(page: Page) -> None:
    page.heading("Tests of the assumptions")
    explain(page, "Tests", "A sound model is flagged by each test about one time in twenty.")
    tests = refreshed.kept(page, "Tests")
    page.header(["Test", "", "Statistic", "P-value", "Result"])
    page.write(6, "Verdict", "header indent", SPAN - 5)
    page.row += 1
    results = page.place(5, tests.height - 1, name="TestResults")
    places = [(1, 0, "label", 2), (3, 1, "ratio right", 1), (4, 4, "factor right", 1), (5, 5, "right bold", 1)]
    places.append((6, 6, "indent wrap", SPAN - 5))
    for row in range(1, tests.height):
        page.height(26)
        for column, source, style, span in places:
            page.write(column, f"={refreshed.shown(tests.at(row, source))}", f"{style} ruled", span)
        page.row += 1
    for column, _, _, span in places:  # apart, as Calc allows a cell one set of rules
        page.fade(page.place(column, results.height, span, row=results.top))
    page.highlight(results, f'{results}="Flag"', "caution")


def _residuals(page: Page) -> None:
    page.heading("Standardised residuals")
    explain(page, "Residuals", "A sound model leaves a shapeless cloud about zero, 19 points in 20 within ±2.")
    residuals, pictures = refreshed.kept(page, "Residuals"), []
    for title, column, caption in _AGAINST:
        chart = _scatter(page, f"Against {title}", residuals, column, _RESIDUAL)
        chart.set_x_axis(charts.periods(max(page.case.size)) if "period" in title else charts.totals(page))
        chart.set_y_axis(charts.axis(grid=True))
        pictures.append((chart, caption))
    _pair(page, pictures[:2])
    _pair(page, pictures[2:])


def _scatter(page: Page, title: str, table: Cells, across: int, up: int) -> Any:
    chart = charts.new(page, title, "scatter")
    marker = charts.dots(MID, 3 if table.height > 600 else 5)
    chart.add_series({"name": "Residual", **charts.points(table, across, up), "marker": marker})
    return chart


def _pair(page: Page, pictures: Sequence[tuple[Any, str]]) -> None:
    """Two charts, each over its caption."""
    half = SPAN // 2
    page.charts(*(chart for chart, _ in pictures), rows=11)
    for (_, caption), column, width in zip(pictures, (1, half + 1), (half, SPAN - half), strict=True):
        page.write(column, caption, "note centre", width)
    page.row += 1


def _ratios(page: Page) -> None:
    page.heading("Actual over expected")
    explain(page, "ActualExpected", READING_RATIOS)
    ratio_map(page, "ActualExpected")


def ratio_map(page: Page, table: str) -> None:
    page.heat(values(page, table, "ratio").part(1, 1), (0.6, 1, 1.4))


def _by_period(page: Page) -> None:
    """The ODP model makes actual over expected exact by origin and by age, so only the calendar's is drawn."""
    page.heading("By period")
    explain(page, "Spread_development", "Look for a mean near 0, a standard deviation near 1, and ratios near 100%.")
    for by in model.PERIODS:
        refreshed.kept(page, f"Ratios_{by}")
        refreshed.kept(page, f"Spread_{by}")
    spread = {"Mean": (3, ACCENT), "Standard deviation": (4, WARM)}
    wanted = [(f"Residuals by {by}", f"Spread_{by}", spread, "0.0") for by in model.PERIODS]
    wanted.append(("Actual over expected by calendar", "Ratios_calendar", {"Ratio": (4, ACCENT)}, "0%"))
    drawn = []
    for title, name, lines, numbers in wanted:
        chart = charts.new(page, title, "scatter", "straight_with_markers", len(lines) > 1)
        for label, (column, colour) in lines.items():
            look = charts.line(colour, page.case.size.origins < 25)
            chart.add_series({"name": label, **charts.points(page[name], 1, column), **look})
        chart.set_x_axis(charts.periods(max(page.case.size)))
        chart.set_y_axis(charts.axis(numbers=numbers, grid=True))
        drawn.append(chart)
    page.charts(*drawn[:2], rows=11)
    page.charts(*drawn[2:], rows=11)


def _shape(page: Page) -> None:
    page.heading("The shape of the residuals")
    explain(page, "PPPoints", "The points follow the line if the model's distribution is right.")
    pictures = []
    for name, (across, up, caption) in _SHAPES.items():
        points = refreshed.kept(page, f"{name}Points")
        chart = _scatter(page, f"{name[0]}-{name[1]} plot", points, 0, 1)
        chart.add_series({"name": "Model", **charts.points(points, 0, 0), **charts.line(RULE)})
        limits: dict[str, Any] = {"min": 0, "max": 1, "major_unit": 0.25, "numbers": "0%"} if name == "PP" else {}
        chart.set_x_axis(charts.axis(across, **limits))
        chart.set_y_axis(charts.axis(up, grid=True, **limits))
        pictures.append((chart, caption))
    _pair(page, pictures)


def _backtest(page: Page) -> None:
    page.heading("Back-test")
    explain(
        page,
        "Backtest",
        "The latest diagonals are hidden, and the model refitted and asked to predict them. Percentile is where the "
        "outcome fell in its range. If many more than one in ten fall outside the middle 90%, it is too narrow.",
    )
    top = page.row
    table = values(page, "Backtest", {1: "right", 2: "right", 7: "percent"})
    labels, levels = (table.part(1, column, width=1).all for column in (0, 7))
    tested = f'({labels}<>"Total")*ISNUMBER({levels})'
    outside = f"SUMPRODUCT({tested}*(({levels}<0.05)+({levels}>0.95)))"
    verdict = f'"Outside their 90% range: "&{outside}&" of "&SUMPRODUCT({tested})&" origins."'
    page.fade(page.fill(page.place(10, row=top + 1), f'IF(COUNT({levels})=0,"",{verdict})', "bold"))


def _influence(page: Page) -> None:
    page.heading("The most influential cells")
    explain(page, "Influential", "How the total reserve and its error move when one observation is left out.")
    values(page, "Influential", {1: "right", 4: "change", 5: "change"}, lines=3)
