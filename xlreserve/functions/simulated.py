"""The views of a simulated distribution. A cell has no room for a warning, so a figure in doubt gives an error."""

from collections.abc import Callable
from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from xlreserve.base.cells import Rows
from xlreserve.base.errors import ReserveError
from xlreserve.base.options import Option, Settings, whole
from xlreserve.functions.entries import Answer, Value, View
from xlreserve.functions.views import OriginOptions, P, at_levels, by_origin, by_period, figure, read_levels, table
from xlreserve.results.result import with_total
from xlreserve.simulation.distribution import Distribution, level_name

_MOST_ROWS = 1_048_575  # of a worksheet, under a header
_MOST_SAMPLES = 12_000_000
_FAN_LEVELS = (0.05, 0.25, 0.5, 0.75, 0.95, 0.995)
_OF_THE_ERROR = ("SE", "TABLE", "CASHFLOWS")
_OF_THE_MEAN = ("RESERVE", "TVAR", "QUANTILES")


class HistogramOptions(OriginOptions, total=False):
    bins: Annotated[int, Option(whole(1, 10_000), 40, "The number of bins.")]


def _cash_flows(result: Distribution, _: Settings) -> Answer:
    timing, samples = result.schedule, [*result.payments, result.payments.sum(0)]
    figures = np.array([[row.mean(), row.std(ddof=1), *np.quantile(row, _FAN_LEVELS)] for row in samples])
    columns = dict(zip(["Payment", "SE", *map(level_name, _FAN_LEVELS)], figures.T, strict=True))
    discounts = None if result.settings.in_force.get("discount") is None else timing.discounts
    return Answer(by_period(timing.years, columns, discounts), notes=timing.notes)


def _quantiles(result: Distribution, own: Settings, p: Any) -> Rows:
    levels = read_levels(p)
    levels = levels[levels == levels]
    figures = (method(levels, own.origin) for method in (result.percentile, result.percentile_error, result.tvar))
    return table(["Probability", "Percentile", "Simulation error", "TVaR"], levels, *figures)


def _histogram(result: Distribution, own: Settings) -> Rows:
    edges, counts = result.histogram(own.bins, own.origin)
    header = ["From", "To", "Midpoint", "Count", "Share", "Cumulative"]
    shares = counts / counts.sum(), counts.cumsum() / counts.sum()
    return table(header, edges[:-1], edges[1:], (edges[:-1] + edges[1:]) / 2, counts, *shares)


def _samples(result: Distribution, own: Settings) -> Rows:
    names = [*(result.origins[i] for i in result.triangle.order), "Total"]
    if own.origin is not None:
        names = [[*result.origins, "Total"][result.row(own.origin)]]
    sims = result.settings.sims
    if sims > _MOST_ROWS or sims * len(names) > _MOST_SAMPLES:
        raise ReserveError(
            f'{sims:,} simulations are too many to list. Lower "sims", or give "origin" as one label or "Total".'
        )
    return [names, *np.array([result.samples(name) for name in names]).T.tolist()]


def guarded(view: View, require: Callable[[Any], None]) -> View:
    """The view, which first lets `require` refuse the result."""

    def show(result: Any, *arguments: Any) -> Value | Answer:
        require(result)
        return view.show(result, *arguments)

    return replace(view, show=show)


def _steady(view: View) -> View:
    if view.suffix in _OF_THE_ERROR:
        return guarded(view, lambda result: result.doubts.require_error())
    return guarded(view, lambda result: result.doubts.require_mean()) if view.suffix in _OF_THE_MEAN else view


_VIEWS = (
    figure("RESERVE", "{method}: the mean reserve.", lambda result: with_total(result.reserve)),
    figure("SE", "{method}: the reserve's standard deviation.", lambda result: result.standard_errors),
    by_origin("the mean reserve, its standard deviation and percentiles"),
    at_levels("PERCENTILE", "{method}: a percentile of the reserve.", "percentile"),
    at_levels("TVAR", "{method}: the mean reserve beyond a percentile.", "tvar"),
    View(
        "QUANTILES",
        "{method}: a table of percentiles, each with its simulation error and TVaR.",
        _quantiles,
        arguments=(P,),
        options=OriginOptions,
        example=([[0.5], [0.75], [0.995]],),
    ),
    View("HISTOGRAM", "{method}: bins of the reserve, for a chart.", _histogram, options=HistogramOptions),
    View("SAMPLES", "{method}: the simulated reserves, one to a row.", _samples, options=OriginOptions),
    View("CASHFLOWS", "{method}: mean and percentiles of the payments in each future calendar period.", _cash_flows),
)
SIMULATED_VIEWS = tuple(map(_steady, _VIEWS))
