"""Distribution: the simulated reserve. Its tables are values, which Refresh writes."""

from typing import Any

from xlreserve.workbook import model
from xlreserve.workbook.sheets import charts, fields, refreshed
from xlreserve.workbook.sheets.page import SPAN, Page
from xlreserve.workbook.sheets.refreshed import explain, values
from xlreserve.workbook.styles import ACCENT, LIGHT, MID

NAME = "Distribution"
_FAN = {"5th to 25th": (5, 6, LIGHT), "25th to 75th": (6, 8, MID), "75th to 95th": (8, 9, LIGHT)}
"""Each band's lower and upper column in the table of cash flows, and its colour."""


def write(page: Page) -> None:
    page.start(NAME, 13, page.case.width - 0.5)
    refreshed.button(page)
    _choices(page)
    page.heading("Reserve by origin")
    explain(page, "SimTable", "Reserve is the mean of the simulations, and P75 their 75th percentile.")
    values(page, "SimTable", {5: "percent"})
    for name in ("SimWithoutModelError", "SimHistogram", "SimCashflows"):
        refreshed.kept(page, name)
    _percentiles(page)
    page.gap()
    page.charts(histogram(page), _cumulative(page), rows=13)
    page.charts(_fan(page), rows=12)
    page.say('=SimCashflows_Why&""', "reason")
    page.finish()
    _priors(page)
    page.heading("Parameters of a Bayesian simulation")
    explain(page, "SimParameters", "R-hat is near 1 for chains that agree, and ESS is the effective sample size.")
    values(page, "SimParameters", dict.fromkeys(range(1, 7), "measure") | {0: "label shrunk", 7: "amount"})


def _choices(page: Page) -> None:
    of_pattern = "Only the ODP and Mack bootstraps take exclusions, selections or a tail. Priors are at the foot."
    fields.choice(page, "Simulation", model.SIMULATIONS, model.USUAL_SIMULATION, of_pattern)
    centring = "On the selected reserve, each origin's simulations are scaled to its selected ultimate."
    fields.choice(page, "Centre", model.CENTRES, model.CENTRES[page.case.both], centring)
    fields.settings(page, "ModelErrorSetting", [model.MODEL_ERROR])
    warnings = (f'IF(INDEX(SimTable_Notes,{at},1)="Warning",INDEX(SimTable_Notes,{at},2)&" ","")' for at in (1, 2, 3))
    cell = page.say(f"={'&'.join(warnings)}", "indent", 2)
    page.highlight(cell, f'{cell}<>""', "caution")


def _percentiles(page: Page) -> None:
    page.heading("Percentiles of the total")
    terms = "Simulation error shrinks with more simulations. TVaR is the mean beyond the percentile."
    explain(page, "SimQuantiles", f"{terms} Mack's percentiles are log-normal, about the chain ladder.")
    count, top = len(model.LEVELS), page.row + 1
    page.write(6, "Your levels", "header wrap")
    page.sheet.data(top, 6, [[level] for level in model.LEVELS], "field rate")
    levels = page.place(6, count, name="Levels", row=top)
    page.bound(levels, 0.0001, 0.9999)
    for column, heading in enumerate(("Without model error", "Mack", "Mack, with model error"), 8):
        page.write(column, heading, "header wrap")
    page.fill(page.place(8, count, row=top), refreshed.figure("SimWithoutModelError", levels, "Percentile"), "amount")
    for column, name in enumerate(("MackPercentiles", "MackWidened"), 9):
        page.blank(page.place(column, count, name=name, row=top), "amount")
    page.fade(page.place(8, count, 3, row=top))
    values(page, "SimQuantiles", {0: "rate left"}, lines=3)


def _priors(page: Page) -> None:
    origins = page.case.room.origins
    page.heading(
        "Priors, for the Bayesian ODP (not printed)",
        "Give a prior ultimate and its standard deviation for any origin. Blank is vague, as in the chain ladder, "
        "and a deviation of 0 gives the prior full weight, as in BF. After Refresh the weights appear beside them.",
        lines=2,
    )
    page.header(["Origin", "Prior", "Prior SD"])
    page.row += 1
    page.origins()
    for column, name in enumerate(("Prior", "PriorSD"), 2):
        page.blank(page.place(column, origins, name=name), "field amount")
    page.row -= 1
    values(page, "SimCredibility", {4: "percent", 5: "percent"}, lines=2, column=5)
    page.gap()


def histogram(page: Page) -> Any:
    """Its bars hang from points, as only a scatter chart has an axis of round amounts. The axis cuts them off."""
    chart = charts.new(page, "Distribution of the total reserve", "scatter")
    points = page.pixels(1, SPAN) / 2 * 0.75
    bars: dict[str, Any] = {"type": "percentage", "value": 200, "direction": "minus", "end_style": 0}
    bars["line"] = {"color": MID, "width": round(0.5 * points / model.BINS, 1)}
    series = {**charts.points(page["SimHistogram"], 2, 4), "marker": {"type": "none"}, "y_error_bars": bars}
    chart.add_series({"name": "Share of simulations", **series})
    chart.set_x_axis(charts.totals(page))
    chart.set_y_axis(charts.axis(numbers=charts.PERCENT, grid=True, min=0))
    return chart


def _cumulative(page: Page) -> Any:
    chart = charts.new(page, "Chance that an amount is enough", "scatter", "straight")
    chart.add_series({"name": "Probability", **charts.points(page["SimHistogram"], 1, 5), **charts.line(ACCENT)})
    chart.set_x_axis(charts.totals(page))
    chart.set_y_axis(charts.axis(numbers=charts.PERCENT, grid=True, min=0, max=1, major_unit=0.25))
    return chart


def _fan(page: Page) -> Any:
    """Bands stacked on an unseen base, with the mean as a line."""
    title = "Payments by future period: the mean, the middle 50% and the middle 90%"
    at = "N(INDEX(SimCashflows,{{n}}+1,{}))".format
    figures = {"Mean": at(3), "Base": at(5)} | {name: f"{at(high)}-{at(low)}" for name, (low, high, _) in _FAN.items()}
    figures = {name: f"IF({at(1)}>0,{formula},0)" for name, formula in figures.items()}
    table = charts.copied(page, title, max(page.case.size.ages, 2), figures)
    chart = charts.new(page, title, "area", "stacked")
    fills = {"Base": {"none": True}} | {name: {"color": colour} for name, (*_, colour) in _FAN.items()}
    for column, (name, fill) in enumerate(fills.items(), 2):
        chart.add_series({"name": name, **charts.points(table, 0, column), "fill": fill, "border": {"none": True}})
    mean = charts.new(page, title, "line")
    mean.add_series({"name": "Mean", **charts.points(table, 0, 1), **charts.line(ACCENT)})
    chart.combine(mean)
    chart.set_x_axis(charts.axis("Development periods from now", position_axis="on_tick"))
    chart.set_y_axis(charts.axis(numbers=charts.amounts(page), grid=True))
    return chart
