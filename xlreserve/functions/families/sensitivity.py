"""DIAG_: how much the reserve depends on single cells, origins and diagonals."""

from typing import Annotated, TypedDict

from xlreserve.base.options import Option, choice, whole
from xlreserve.diagnostics import influence, sensitivity
from xlreserve.diagnostics.models import ModelOptions
from xlreserve.functions.entries import Family, View
from xlreserve.functions.views import own_rows


class MeasureOptions(TypedDict, total=False):
    measure: Annotated[
        str, Option(choice(*influence.MEASURES), "reserve", "The total reserve, or its standard error of prediction.")
    ]


class RankingOptions(MeasureOptions, total=False):
    top: Annotated[int, Option(whole(1, 10_000), 10, "The number of cells to list.")]


_INFLUENCE_VIEWS = (
    View(
        "INFLUENCE",
        "A triangle of the change in the reserve, or in its error, when each observation in turn is left out.",
        lambda result, own: result.triangle.lay_out(result.changes(own.measure), labelled=True),
        options=MeasureOptions,
    ),
    View(
        "INFLUENTIAL",
        "The observations that move the reserve, or its error, most when they are left out.",
        lambda result, own: result.to_rows(own.measure, own.top),
        options=RankingOptions,
    ),
)
_SENSITIVITY = own_rows(
    "SENSITIVITY",
    "How the bootstrap's mean, error and percentiles move when a cell, an origin or a diagonal is scaled or left out.",
)

FUNCTIONS = (
    *Family("Diagnostics", "DIAG", ModelOptions, influence.fit, _INFLUENCE_VIEWS, cached=True).functions(),
    *Family(
        "Diagnostics",
        "DIAG",
        sensitivity.SensitivityOptions,
        sensitivity.fit,
        (_SENSITIVITY,),
        example_options=("origin", 1984, "age", 36, "scale", 1.1, "sims", 50),
        cached=True,
    ).functions(),
)
