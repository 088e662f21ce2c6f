"""BERQUIST_."""

from functools import partial

from xlreserve import datasets
from xlreserve.base.cells import Rows
from xlreserve.base.options import Settings
from xlreserve.functions.entries import Argument, Family, View
from xlreserve.functions.families.per_claim import AUTO, WITH_COUNTS
from xlreserve.functions.families.review import INCURRED, PAID
from xlreserve.methods.berquist import Adjusted, SettlementOptions, fit_incurred, fit_paid
from xlreserve.reading import TriangleOptions


def _labelled(result: Adjusted, _: Settings) -> Rows:
    return result.triangle.lay_out(result.triangle.values, labelled=True)


_FAMILY = partial(Family, "Claim counts", "BERQUIST", method="Berquist-Sherman")

FUNCTIONS = (
    *_FAMILY(
        TriangleOptions,
        fit_incurred,
        (View("INCURRED", "{method}: the cumulative incurred triangle at today's level of case reserves.", _labelled),),
        arguments=(
            PAID,
            INCURRED,
            Argument("open_counts", "The numbers of claims open at each age, in a triangle of the same shape."),
            Argument("trend", "The annual growth in the cost of a claim, such as 0.05."),
        ),
        example=(datasets.load("medmal_paid"), datasets.load("medmal_incurred"), datasets.load("medmal_open"), 0.15),
    ).functions(),
    *_FAMILY(
        SettlementOptions,
        fit_paid,
        (View("PAID", "{method}: the cumulative paid triangle at today's rate of settlement.", _labelled),),
        arguments=WITH_COUNTS,
        example=AUTO,
    ).functions(),
)
