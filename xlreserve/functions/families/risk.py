"""RISK_: the risk margin, risk adjustments, the adequacy of a booked reserve, and several lines combined."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from xlreserve import datasets
from xlreserve.base.arrays import Floats
from xlreserve.base.cells import Rows, as_cells, as_rows
from xlreserve.base.errors import ReserveError
from xlreserve.base.options import Settings, declared, resolve
from xlreserve.functions.calling import answer
from xlreserve.functions.entries import EXAMPLE_TRIANGLE, OPTIONS, Answer, Argument, Family, Function, Value, View
from xlreserve.functions.views import OriginOptions, P, in_shape, own_rows, read_levels, read_numbers, table
from xlreserve.reporting import margin
from xlreserve.reporting.adjustment import MEASURE, adequacy, risk_adjustment
from xlreserve.reporting.combination import join
from xlreserve.reporting.correlation import Correlation, is_name, read_correlation
from xlreserve.results.notes import refusing_as
from xlreserve.simulation.bootstrap import models as bootstrap
from xlreserve.simulation.distribution import Distribution


class AdjustmentOptions(OriginOptions, total=False):
    measure: Annotated[str, MEASURE]


def _adjustment(result: Distribution, own: Settings, p: Any) -> Value:
    result.doubts.require_mean()
    levels = read_levels(p)
    return in_shape(levels, risk_adjustment(result, levels[levels == levels], own.measure, own.origin))


def _adequacy(result: Distribution, own: Settings, booked: Any) -> Value:
    amounts = read_numbers(as_cells(booked), '"booked" holds {}. Enter an amount.')
    return in_shape(amounts, adequacy(result, amounts[amounts == amounts], own.origin))


def _adjustments(result: Distribution, own: Settings, p: Any) -> Rows:
    result.doubts.require_mean()
    levels = read_levels(p)
    levels = levels[levels == levels]
    mean = np.full(len(levels), result.samples(own.origin).mean())
    var, tvar = result.percentile(levels, own.origin), result.tvar(levels, own.origin)
    header = ["Probability", "Reserve", "VaR", "TVaR", "VaR adjustment", "TVaR adjustment", "Confidence of TVaR"]
    return table(header, levels, mean, var, tvar, var - mean, tvar - mean, adequacy(result, tvar, own.origin))


_MARGIN = Family(
    "Reporting",
    "RISK",
    margin.MarginOptions,
    margin.fit,
    (
        View("MARGIN", "The cost-of-capital risk margin, on the run-off of CDR_.", lambda it, _: it.total, False),
        own_rows("MARGIN_TABLE", "The risk margin's workings: capital and its cost by year."),
    ),
)
_SIMULATED = Family(
    "Reporting",
    "RISK",
    bootstrap.BootstrapOptions,
    bootstrap.fit,
    (
        View(
            "ADJUSTMENT",
            "A risk adjustment: the bootstrap's VaR or TVaR less its mean reserve.",
            _adjustment,
            False,
            (P,),
            AdjustmentOptions,
            (0.75,),
        ),
        View(
            "TABLE",
            "The bootstrap's VaR and TVaR with their risk adjustments, a row for each probability.",
            _adjustments,
            True,
            (P,),
            OriginOptions,
            ([[0.75], [0.9]],),
        ),
        View(
            "ADEQUACY",
            "The probability, by the bootstrap, that a booked reserve is enough.",
            _adequacy,
            False,
            (Argument("booked", "The booked reserve, or a range of amounts to try."),),
            OriginOptions,
            (60_000.0,),
        ),
    ),
    example_options=("sims", 50),
    cached=True,
    takes_short=True,
)


def _combine(values: Sequence[Any], _: Mapping[str, Any]) -> Answer:
    """The matrix tells how many of the trailing arguments are lines. The rest are options."""
    from xlreserve.functions.catalogue import CATALOGUE  # which holds this function too

    correlation, levels, rest = read_correlation(values[0]), read_levels(values[1]), values[2:]
    if levels.size > 1:
        raise ReserveError("p must be one probability here, such as 0.995.")
    lines, count = rest[: len(correlation.names)], len(correlation.names)
    if (given := sum(len(as_rows(line)) > 1 for line in lines)) < count:
        raise ReserveError(
            f"The correlation matrix is for {count} lines, and {given} were given. Give a range for each."
        )

    def evaluate(_: Sequence[Any], options: Mapping[str, Any]) -> Answer:
        return _combined(correlation, levels.item(), lines, options)

    return answer(CATALOGUE, replace(_COMBINE, arguments=(), variadic=OPTIONS, evaluate=evaluate), rest[count:])


def _combined(correlation: Correlation, p: float, lines: Sequence[Any], options: Mapping[str, Any]) -> Answer:
    settings, results = resolve(_SIMULATED.options, options), []
    for name, line in zip(correlation.names, lines, strict=True):
        with refusing_as(name):
            results.append(_line(line, settings))
    if not any(isinstance(result, Distribution) for result in results):
        reason = "cannot change simulations that are given as a column. Give it to the function that makes them."
        settings.refuse([name for name in settings.given if name != "seed"], reason)
    combination = join(results, correlation, settings.seed)
    return Answer(combination.to_rows(p), settings.in_force, combination.notes)


def _line(source: Any, settings: Settings) -> Distribution | Floats:
    if len(as_rows(source)[0]) > 1:
        result: Distribution = _SIMULATED.result(source, settings, [])
        result.doubts.require_error()
        return result
    cells = as_cells(source)
    has_heading = is_name(cells[0][0])
    amounts = read_numbers(cells[has_heading:], "The column of simulations holds {}. Enter an amount.")
    return amounts[amounts == amounts]


_COMBINE = Function(
    "RISK_COMBINE",
    "Reporting",
    "Several lines under a matrix of rank correlations: each alone, the diversification, and the total.",
    (
        Argument("correlation", "A square of rank correlations, with or without the lines' names."),
        Argument("p", "The probability of the VaR and the TVaR, such as 0.995."),
    ),
    _combine,
    ([[1.0, 0.5], [0.5, 1.0]], 0.9, EXAMPLE_TRIANGLE, datasets.load("uk_motor"), "sims", 50),
    options=declared(_SIMULATED.options),
    variadic=Argument(
        "lines", "In the matrix's order, each line's triangle or column of simulated reserves. Then any options.", True
    ),
    is_method=True,
)

FUNCTIONS = (*_MARGIN.functions(), *_SIMULATED.functions(), _COMBINE)
