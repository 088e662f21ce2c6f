"""Diagnostics: whether the model behind the errors describes this triangle."""

from typing import Any

from xlreserve.workbook import model
from xlreserve.workbook.styles import HEAT, MID
from xlreserve.workbook.template import charts, engine, fields
from xlreserve.workbook.template.page import Page

NAME = "Diagnostics"
_RESIDUAL = 8  # its column in the table Residuals
_AGAINST = (
    ("Origin period", 3, "Look for a drift or a step: the business may have changed."),
    ("Development period", 4, "Look for a funnel: the errors by age would be misjudged."),
    ("Calendar period", 5, "Look for a trend or a jump: inflation, or new claims handling."),
    ("Fitted value", 7, "Look for a fan or a curve: the assumed variance may be wrong."),
)


def write(page: Page) -> None:
    ages = page.case.room.ages
    page.start(NAME, [10, *[max(6.5, 110 / ages)] * ages])
    fields.pair(page, page.row, 1, model.Setting("model", "DIAG_RESIDUALS"), "DiagnosticModel")
    page.sheet.area(page.row, 1, 1, 2, "DiagnosticSetting")
    page.write(
        page.row, 3, "Blank means odp. It is fitted to all the data, before exclusions and selections.", "muted indent"
    )
    page.row += 1
    page.gap()
    _residuals(page)
    page.gap()
    _heat_map(page)
    page.sheet.raw.freeze_panes(0, 2)
    page.finish()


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

    def scatter(place: int) -> Any:
        title = _AGAINST[place][0]
        chart = charts.new(page, f"Against {title.lower()}", "scatter")
        series = {"categories": charts.cells(points, place, 1), "values": charts.cells(points, len(_AGAINST), 1)}
        chart.add_series({"name": "Residual", **series, "marker": charts.dots(MID, 3 if len(points.rows) > 600 else 5)})
        chart.set_x_axis(charts.axis("", "General" if "period" in title else charts.amounts(page)))
        chart.set_y_axis(charts.axis(grid=True))
        return chart

    half = page.reach() // 2
    for first in range(0, len(_AGAINST), 2):
        page.charts(scatter(first), scatter(first + 1), rows=13)
        for place, column, width in ((first, 1, half), (first + 1, half + 1, page.reach() - half)):
            page.write(page.row, column, _AGAINST[place][2], "note centre", width)
        page.row += 1
        page.gap()


def _heat_map(page: Page) -> None:
    page.heading(
        "Actual over expected",
        "Orange increments were above the model's, and blue below. Look for a diagonal or a corner of one colour.",
    )
    page.header(["Origin", *(f"=INDEX(ActualExpected,1,{at + 2})" for at in range(page.case.room.ages))])
    page.row += 1
    block = page.mirror("ActualExpected", "ratio")
    scale: dict[str, Any] = {"type": "3_color_scale"}
    for end, value, colour in zip(("min", "mid", "max"), (0.6, 1, 1.4), HEAT, strict=True):
        scale |= {f"{end}_type": "num", f"{end}_value": value, f"{end}_color": colour}
    page.rule(block, scale)
