"""Diagnostics: whether the model behind the errors describes this triangle."""

from collections.abc import Sequence
from typing import Any

from xlreserve.workbook import model
from xlreserve.workbook.styles import ACCENT, HEAT, MID, RULE, WARM
from xlreserve.workbook.template import charts, engine, fields, refreshed
from xlreserve.workbook.template.page import Page, cell
from xlreserve.workbook.writer import Block

NAME = "Diagnostics"
READING_RATIOS = (
    "Orange increments were above the model's, and blue below. Look for a diagonal or a corner of one colour."
)
_WIDE = 10  # columns that hold totals. Those after them are only for the heat maps
_RESIDUAL = 8  # its column in the table Residuals
_AGAINST = (
    ("Origin period", 3, "Look for a drift or a step: the business may have changed."),
    ("Development period", 4, "Look for a funnel: the errors by age would be misjudged."),
    ("Calendar period", 5, "Look for a trend or a jump: inflation, or new claims handling."),
    ("Fitted value", 7, "Look for a fan or a curve: the assumed variance may be wrong."),
)


def write(page: Page) -> None:
    page.start(
        NAME, [page.case.label_width, *[max(page.case.width - 2, 11)] * _WIDE, *[7] * (page.case.room.ages - _WIDE)]
    )
    refreshed.status(page)
    page.sheet.raw.freeze_panes(page.row, 2)
    fields.settings(page, "DiagnosticSetting", model.DIAGNOSTIC_SETTINGS)
    for section in (_tests, _residuals, _ratios, _by_period, _shape, _backtest, _influence):
        page.gap()
        section(page)
    page.finish()


def _tests(page: Page) -> None:
    page.heading("Tests of the assumptions")
    page.explain("Tests", "A sound model is flagged by each test about one time in twenty.")
    width = page.reach() - 5
    page.header(["Test", "", "Statistic", "P-value", "Result", *[""] * width])
    page.write(page.row, 6, "Verdict", "header indent")
    top = page.row = page.row + 1
    places = ((1, 1, "label", 2), (3, 2, "ratio right", 1), (4, 5, "factor right", 1), (5, 6, "right bold", 1))
    for at in range(2, page.case.tables["Tests"].rows + 1):
        page.height(page.row, 28)
        for column, source, style, span in (*places, (6, 7, "indent wrap", width)):
            text = f"INDEX(Tests,{at},{source})"
            page.write(page.row, column, f'=IF(ISNUMBER({text}),{text},{text}&"")', f"{style} ruled", span)
        page.row += 1
    results = page.sheet.area(top, 5, page.row - top, 1, "TestResults")
    page.highlight(results, f'{cell(top, 5)}="Flag"', "caution")


def _residuals(page: Page) -> None:
    page.heading("Standardised residuals")
    page.explain(
        "Residuals", "A sound model leaves a shapeless cloud about zero, with some 19 points in 20 between −2 and 2."
    )
    columns = {title: column for title, column, _ in _AGAINST} | {"Residual": _RESIDUAL}
    present = f"ISNUMBER(INDEX(Residuals,0,{_RESIDUAL}))"
    points = engine.columns(  # spare points repeat the first, so that they add nothing to the picture
        page,
        "Residuals for charts",
        {title: f"IF({present},INDEX(Residuals,0,{at}),N(INDEX(Residuals,2,{at})))" for title, at in columns.items()},
        page.case.tables["Residuals"].rows,
    )
    pictures = []
    for place, (title, _, caption) in enumerate(_AGAINST):
        chart = _scatter(page, f"Against {title.lower()}", points, place, len(_AGAINST))
        chart.set_x_axis(
            charts.periods(max(page.case.size)) if "period" in title else charts.axis("", charts.amounts(page))
        )
        chart.set_y_axis(charts.axis(grid=True))
        pictures.append((chart, caption))
    _pair(page, pictures[:2])
    _pair(page, pictures[2:])


def _scatter(page: Page, title: str, points: Block, across: int, up: int) -> Any:
    chart = charts.new(page, title, "scatter")
    series = {"categories": charts.cells(points, across, 1), "values": charts.cells(points, up, 1)}
    chart.add_series({"name": "Residual", **series, "marker": charts.dots(MID, 3 if len(points.rows) > 600 else 5)})
    return chart


def _pair(page: Page, pictures: Sequence[tuple[Any, str]]) -> None:
    """Two charts, each over its caption."""
    half = page.reach() // 2
    page.charts(*(chart for chart, _ in pictures), rows=12)
    for (_, caption), column, width in zip(pictures, (1, half + 1), (half, page.reach() - half), strict=True):
        page.write(page.row, column, caption, "note centre", width)
    page.row += 1
    page.gap(5)


def _ratios(page: Page) -> None:
    page.heading("Actual over expected")
    page.explain("ActualExpected", READING_RATIOS)
    ratio_map(page, "ActualExpected")


def ratio_map(page: Page, table: str) -> None:
    page.header(["Origin", *(f"=INDEX({table},1,{at + 2})" for at in range(page.case.room.ages))])
    page.row += 1
    _colour(page, page.mirror(table, "ratio"), (0.6, 1, 1.4))


def _colour(page: Page, block: Block, stops: Sequence[object], kind: str = "num") -> None:
    scale: dict[str, Any] = {"type": "3_color_scale"}
    for end, value, colour in zip(("min", "mid", "max"), stops, HEAT, strict=True):
        scale |= {f"{end}_type": kind, f"{end}_value": value, f"{end}_color": colour}
    page.rule(block, scale)


def _by_period(page: Page) -> None:
    page.heading("By period")
    page.explain(
        "Spread_development",
        "Above, actual over expected should stay near 100%; the ODP model makes it exact by origin and by age. "
        "Below, the residuals should keep a mean near 0 and a standard deviation near 1. Refresh draws these.",
    )
    rows = (
        ("Actual over expected", "Ratios", {"Ratio": (4, ACCENT)}, charts.PERCENT),
        ("Residuals", "Spread", {"Mean": (3, ACCENT), "Standard deviation": (4, WARM)}, "0.0"),
    )
    for title, prefix, lines, numbers in rows:
        drawn = []
        for by in model.PERIODS:
            block = refreshed.kept(page, f"{prefix}_{by}")
            chart = charts.new(page, f"{title}, by {by}", "scatter", "straight_with_markers", len(lines) > 1)
            for name, (column, colour) in lines.items():
                series = {"categories": charts.cells(block, 1, 1), "values": charts.cells(block, column, 1)}
                chart.add_series({"name": name, **series, **charts.line(colour, page.case.size.origins < 25)})
            exact = prefix == "Ratios" and by != "calendar"  # an axis of its own would magnify the rounding
            chart.set_x_axis(charts.periods(max(page.case.size)))
            chart.set_y_axis(charts.axis(numbers=numbers, grid=True, min=0 if exact else None))
            drawn.append(chart)
        page.charts(*drawn, rows=10 + len(lines))


def _shape(page: Page) -> None:
    page.heading("The shape of the residuals")
    page.explain("PPPoints", "The points follow the line if the model's distribution is right. Refresh draws these.")
    pictures = []
    for name, across, up, caption in (
        (
            "PP",
            "Observed probability",
            "Model's probability",
            "Look for a bow or an S: the middle has the wrong shape.",
        ),
        ("QQ", "Normal quantile", "Residual", "Look at the ends: points beyond the line mean heavier tails."),
    ):
        points = refreshed.kept(page, f"{name}Points")
        chart = _scatter(page, f"{name[0]}-{name[1]} plot", points, 0, 1)
        same = charts.cells(points, 0, 1)
        chart.add_series({"name": "Model", "categories": same, "values": same, **charts.line(RULE)})
        limits: dict[str, Any] = (
            {"min": 0, "max": 1, "major_unit": 0.25, "numbers": charts.PERCENT} if name == "PP" else {}
        )
        chart.set_x_axis(charts.axis(across, **limits))
        chart.set_y_axis(charts.axis(up, grid=True, **limits))
        pictures.append((chart, caption))
    _pair(page, pictures)


def _backtest(page: Page) -> None:
    page.heading("Back-test")
    page.explain(
        "Backtest",
        "The latest diagonals are hidden, and the model refitted and asked to predict them. Percentile is where the "
        "outcome fell in its range. If many more than one in ten fall outside the middle 90%, it is too narrow.",
    )
    row = page.row
    page.row += 1
    block = refreshed.values(page, "Backtest", {1: "right", 2: "right", 7: "percent"})
    labels, levels = (page.part("Backtest", 1, column, len(block.rows) - 1, 1) for column in (0, 7))
    tested = f'({labels}<>"Total")*ISNUMBER({levels})'
    outside = f"SUMPRODUCT({tested}*(({levels}<0.05)+({levels}>0.95)))"
    verdict = f'"Origins outside their 90% range: "&{outside}&" of "&SUMPRODUCT({tested})&"."'
    page.write(row, 1, f'=IF(COUNT({levels})=0,"",{verdict})', "bold", page.reach())


def _influence(page: Page) -> None:
    page.heading("The most influential cells")
    page.explain("Influential", "How the total reserve and its error move when one observation is left out.")
    refreshed.values(page, "Influential", {1: "right", 4: "change", 5: "change"}, lines=3)
    page.gap()
    page.heading("Influence of every cell")
    page.explain("Influence", "The change in the chosen measure without that cell: orange is a rise, blue a fall.")
    block = refreshed.values(page, "Influence", {}, ruled=False)
    body = page.sheet.area(block.row + 1, 2, len(block.rows) - 1, len(block.rows[0]) - 1)
    cells = body.reference(NAME)
    largest = f"MAX(MAX({cells}),-MIN({cells}))"
    _colour(page, body, (f"=-{largest}", "=0", f"={largest}"), "formula")
