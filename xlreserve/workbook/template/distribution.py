"""Distribution: the simulated reserve. Its tables are values, which Refresh writes."""

from typing import Any

from xlreserve.workbook import model
from xlreserve.workbook.styles import ACCENT, LIGHT, MID
from xlreserve.workbook.template import charts, engine
from xlreserve.workbook.template.page import Page, cell
from xlreserve.workbook.writer import Block, Rows

NAME = "Distribution"
_CHART_ROWS = 14
_FAN = {"5th to 25th": (5, 6, LIGHT), "25th to 75th": (6, 8, MID), "75th to 95th": (8, 9, LIGHT)}
"""Each band's lower and upper column in the table of cash flows, and its colour."""


def write(page: Page) -> None:
    case, sheet = page.case, page.sheet
    page.start(NAME, [10, *[case.width - 1] * 12])
    sheet.merge(page.row, 1, 2, "button")
    sheet.raw.write_url(page.row, 1, "internal:RefreshButton", None, "Refresh", "Run the simulations.")
    sheet.data(page.row, 1, [["Refresh"]], "button", "RefreshButton")
    page.banner(page.span - 2, column=3)
    sheet.raw.freeze_panes(page.row, 0)
    page.gap(4)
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
    charts_row = page.row
    page.row += 2 * _CHART_ROWS + 1
    page.gap(24)
    page.heading("Payments by future period", "This table and the next lie behind the charts, and are not printed.")
    values(page, "SimCashflows", {1: "ratio", 10: "factor"})
    page.heading("Histogram")
    values(page, "SimHistogram", {0: f"{case.amount} left", 3: "amount", 4: "percent", 5: "percent"})
    page.row = charts_row
    page.charts(histogram(page), _cumulative(page), rows=_CHART_ROWS)
    page.charts(_fan(page), rows=_CHART_ROWS)
    page.why({"Payments": "SimCashflows"})
    page.finish()


def values(page: Page, name: str, styles: dict[int, str], lines: int = 1) -> Block:
    """The range of a simulated table, which Refresh fills. Its columns hold amounts unless `styles` says otherwise."""
    table = page.case.tables[name]

    def style(_: Rows, row: int, column: int) -> str:
        if row == 0:
            return "right wrap" if column else "left wrap"
        return styles.get(column, page.case.amount if column else "label")

    page.height(page.row, 13 * lines + 5)
    block = page.sheet.data(page.row, 1, [[None] * table.columns] * table.rows, style, name)
    page.highlight(page.sheet.area(page.row, 1, 1, table.columns), f'{cell(page.row, 1)}<>""', "header")
    body = page.sheet.area(page.row + 1, 1, table.rows - 1, table.columns)
    label, heading = cell(body.row, 1, fixed_column=True), cell(page.row, 1, fixed_row=True)
    page.highlight(body, "Stale=1", "faded")
    page.highlight(body, f'AND({label}="Total",{heading}<>"")', "total")
    page.highlight(body, f'AND({label}<>"",{heading}<>"")', "ruled")
    page.row += table.rows
    return block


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

    rows = [row(period) for period in range(1, max(page.case.size.ages, 3))]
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
