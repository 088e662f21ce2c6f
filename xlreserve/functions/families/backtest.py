"""DIAG_BACKTEST."""

from typing import Annotated, TypedDict

from xlreserve.base.options import Option, choice
from xlreserve.diagnostics.backtest import BacktestOptions, fit
from xlreserve.functions.entries import Family, View


class RowOptions(TypedDict, total=False):
    by: Annotated[
        str, Option(choice("origin", "calendar"), "origin", "A row for each origin, or each hidden diagonal.")
    ]


_VIEW = View(
    "BACKTEST",
    "Hides the latest diagonals and refits: actual against expected, and the percentile at which each outcome fell.",
    lambda result, own: result.by_origin() if own.by == "origin" else result.by_calendar(),
    options=RowOptions,
)

FUNCTIONS = Family("Diagnostics", "DIAG", BacktestOptions, fit, (_VIEW,)).functions()
