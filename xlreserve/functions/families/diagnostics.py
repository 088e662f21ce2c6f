"""DIAG_: residuals, actual against expected, and tests of a model's assumptions."""

from typing import Annotated, TypedDict

import numpy as np

from xlreserve.base.cells import Rows
from xlreserve.base.options import Option, Settings, choice
from xlreserve.diagnostics import assumptions, residuals
from xlreserve.diagnostics.periods import DIRECTIONS
from xlreserve.diagnostics.residuals import Diagnostics
from xlreserve.functions.entries import Family, View
from xlreserve.functions.views import own_rows


class ListOptions(TypedDict, total=False):
    by: Annotated[
        str,
        Option(choice("cell", *DIRECTIONS), "cell", "A triangle, or a list for charts in the order of that period."),
    ]


class SumOptions(TypedDict, total=False):
    by: Annotated[str, Option(choice("cell", *DIRECTIONS), "cell", "A triangle of ratios, or sums by that period.")]


class SpreadOptions(TypedDict, total=False):
    by: Annotated[str, Option(choice("development", "origin", "calendar"), "development", "The period of each row.")]


def _residuals(result: Diagnostics, own: Settings) -> Rows:
    if own.by != "cell":
        return result.to_rows(own.by)
    return result.triangle.lay_out(np.where(result.shown, result.residuals, np.nan), labelled=True)


def _actual_expected(result: Diagnostics, own: Settings) -> Rows:
    return result.triangle.lay_out(result.ratios, labelled=True) if own.by == "cell" else result.actual_expected(own.by)


_VIEWS = (
    View(
        "RESIDUALS", "Standardised residuals, as a triangle or as a list for charts.", _residuals, options=ListOptions
    ),
    View(
        "ACTUAL_EXPECTED",
        "Actual over expected increments, as a triangle or summed by period.",
        _actual_expected,
        options=SumOptions,
    ),
    View(
        "SPREAD",
        "The standardised residuals' mean, standard deviation and quartiles in each period.",
        lambda result, own: result.spread(own.by),
        options=SpreadOptions,
    ),
    View("PP", "Points of a P-P plot of the residuals. A good fit lies on the diagonal.", lambda it, _: it.pp()),
    View("QQ", "Points of a normal Q-Q plot of the residuals. A good fit lies on the diagonal.", lambda it, _: it.qq()),
)

_TESTS = own_rows(
    "TESTS",
    "Mack's tests for calendar effects and correlated factors, and tests of the residuals, each with its verdict.",
)

FUNCTIONS = (
    *Family("Diagnostics", "DIAG", residuals.ResidualOptions, residuals.fit, _VIEWS).functions(),
    *Family("Diagnostics", "DIAG", assumptions.AssumptionOptions, assumptions.fit, (_TESTS,)).functions(),
)
