"""Distribution: the simulated reserve. Its tables are values, which Refresh writes."""

from typing import Any

from xlreserve.workbook import model
from xlreserve.workbook.styles import ACCENT, LIGHT, MID
from xlreserve.workbook.template import charts, engine, fields, refreshed
from xlreserve.workbook.template.page import Page
from xlreserve.workbook.template.refreshed import values

NAME = "Distribution"
CENTRES = ("Its own mean", "Selected reserve")
_CHART_ROWS = 13
_FAN = {"5th to 25th": (5, 6, LIGHT), "25th to 75th": (6, 8, MID), "75th to 95th": (8, 9, LIGHT)}
"""Each band's lower and upper column in the table of cash flows, and its colour."""


def write(page: Page) -> None:
    case, sheet = page.case, page.sheet
    page.start(NAME, [case.label_width, *[case.width - 1] * 13])
    refreshed.button(page)
    _choices(page)
    page.heading("Reserve by origin")
    page.explain("SimTable", "Reserve is the mean of the simulations, and P75 their 75th percentile.")
    values(page, "SimTable", {5: "percent"})
    page.heading("Percentiles of the total")
    page.explain(
        "SimQuantiles",
        "Simulation error is the standard error that more simulations would shrink. "
        "TVaR is the mean of the outcomes beyond the percentile.",
    )
    page.write(page.row, 6, "Your levels", "header")
    levels = sheet.data(page.row + 1, 6, [[level] for level in model.LEVELS], "field percent", "Levels")
    page.validate(levels, {"validate": "decimal", "criteria": "between", "minimum": 0.0001, "maximum": 0.9999})
    values(page, "SimQuantiles", {0: "percent left"}, lines=2)
    page.gap()
    for name in ("SimWithoutModelError", "SimHistogram", "SimCashflows"):
        refreshed.kept(page, name)
    page.charts(histogram(page), _cumulative(page), rows=_CHART_ROWS)
    page.charts(_fan(page), rows=_CHART_ROWS)
    page.why({"Payments": "SimCashflows"})
    _priors(page)
    page.finish()
    page.heading("Parameters of a Bayesian simulation (not printed)")
    page.explain("SimParameters", "R-hat is near 1 for chains that agree, and ESS is the effective sample size.")
    values(page, "SimParameters", dict.fromkeys(range(1, 7), "measure") | {0: "label shrunk", 7: "amount"})


def _choices(page: Page) -> None:
    sheet = page.sheet
    for name, choices, meaning in (
        (
            "Simulation",
            model.SIMULATIONS,
            "Only the ODP and Mack bootstraps take exclusions, selections or a tail. Priors are below.",
        ),
        ("Centre", CENTRES, "On the selected reserve, each origin's simulations are scaled to its selected ultimate."),
    ):
        page.write(page.row, 1, name, "label")
        page.write(page.row, 2, next(iter(choices)), "field left", 2, name)
        page.validate(sheet.book.names[name], {"validate": "list", "source": list(choices)})
        page.write(page.row, 4, meaning, "muted indent", page.reach() - 3)
        page.row += 1
    fields.settings(page, "ModelErrorSetting", [model.MODEL_ERROR])

    def target(at: int) -> str:
        """Rounded to 12 digits, so that it is the same in a file that Calc has saved."""
        ultimate = f"INDEX(SelectedUltimates,{at})"
        rounded = f"IFERROR(ROUND({ultimate},12-LEN(INT(ABS({ultimate})))),{ultimate})"
        return f'IF(AND(Centre="{CENTRES[1]}",{at}<=OriginCount),{rounded},"")'

    engine.rows(page, "Target", ["Ultimate"], [[target(at + 1)] for at in range(page.case.room.origins)], "Target")
    warnings = (f'IF(INDEX(SimTable_Notes,{at},1)="Warning",INDEX(SimTable_Notes,{at},2)&" ","")' for at in (1, 2, 3))
    row = page.line(f"={'&'.join(warnings)}", "indent", 2)
    page.highlight(sheet.area(row, 1, 1, page.reach()), f'$B${row + 1}<>""', "caution")


def _priors(page: Page) -> None:
    origins = page.case.room.origins
    page.heading(
        "Priors, for the Bayesian ODP",
        "Give a prior ultimate and its standard deviation for any origin. Blank is vague, as in the chain ladder, "
        "and a deviation of 0 gives the prior full weight, as in BF. After Refresh the weights appear beside them.",
        lines=2,
    )
    page.header(["Origin", "Prior", "Prior SD"])
    page.labels(page.row + 1, lambda at: f'IF({at}>OriginCount,"",INDEX(OriginLabels,{at}))', origins)
    for column, name in enumerate(("Prior", "PriorSD"), 2):
        page.sheet.data(page.row + 1, column, [[None]] * origins, f"field {page.case.amount}", name)
    values(page, "SimCredibility", {4: "percent", 5: "percent"}, lines=2, column=5)
    page.gap()


def histogram(page: Page) -> Any:
    """Its bars hang from points, as only a scatter chart has an axis of round amounts. The axis cuts them off."""
    bins = page.sheet.book.names["SimHistogram"]
    chart = charts.new(page, "Distribution of the total reserve", "scatter")
    series = {"categories": charts.cells(bins, 2, 1), "values": charts.cells(bins, 4, 1), "marker": {"type": "none"}}
    points = page.pixels(1, page.reach()) / 2 * 0.75
    bars: dict[str, Any] = {"type": "percentage", "value": 200, "direction": "minus", "end_style": 0}
    bars["line"] = {"color": MID, "width": round(0.5 * points / model.BINS, 1)}
    chart.add_series({"name": "Share of simulations", **series, "y_error_bars": bars})
    chart.set_x_axis(charts.axis(numbers=charts.amounts(page)))
    chart.set_y_axis(charts.axis(numbers=charts.PERCENT, grid=True, min=0))
    return chart


def _cumulative(page: Page) -> Any:
    bins = page.sheet.book.names["SimHistogram"]
    chart = charts.new(page, "Chance that an amount is enough", "scatter", "straight")
    series = {"categories": charts.cells(bins, 1, 1), "values": charts.cells(bins, 5, 1)}
    chart.add_series({"name": "Cumulative probability", **series, **charts.line(ACCENT)})
    chart.set_x_axis(charts.axis(numbers=charts.amounts(page)))
    chart.set_y_axis(charts.axis(numbers=charts.PERCENT, grid=True, min=0, max=1, major_unit=0.25))
    return chart


def _fan(page: Page) -> Any:
    """Bands stacked on an unseen base, with the mean as a line."""
    title = "Payments by future period: the mean, the middle 50% and the middle 90%"

    def row(period: int) -> list[str]:
        def at(column: int) -> str:
            return f"N(INDEX(SimCashflows,{period + 1},{column}))"

        figures = [at(3), at(5), *(f"{at(upper)}-{at(lower)}" for lower, upper, _ in _FAN.values())]
        return [str(period), *(f"IF(ISNUMBER(INDEX(SimCashflows,{period + 1},1)),{it},0)" for it in figures)]

    rows = [row(period) for period in range(1, page.case.room.ages)]
    block = engine.rows(page, title, ["Period", "Mean", "Base", *_FAN], rows)
    periods = {"categories": charts.cells(block, 0)}
    chart = charts.new(page, title, "area", "stacked")
    fills = {"Base": {"none": True}} | {name: {"color": colour} for name, (*_, colour) in _FAN.items()}
    for column, (name, fill) in enumerate(fills.items(), 2):
        chart.add_series(
            {"name": name, **periods, "values": charts.cells(block, column), "fill": fill, "border": {"none": True}}
        )
    mean = charts.new(page, title, "line")
    mean.add_series({"name": "Mean", **periods, "values": charts.cells(block, 1), **charts.line(ACCENT)})
    chart.combine(mean)
    chart.set_x_axis(charts.axis("Development periods from now", position_axis="on_tick"))
    chart.set_y_axis(charts.axis(numbers=charts.amounts(page), grid=True))
    return chart
