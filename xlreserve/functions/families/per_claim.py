"""PPCI_ and PPCF_."""

from typing import Any

from xlreserve import datasets
from xlreserve.functions.entries import Argument, Family
from xlreserve.functions.families.review import PAID
from xlreserve.functions.views import CASHFLOWS, ESTIMATE_VIEWS
from xlreserve.methods import ppcf, ppci
from xlreserve.methods.counts import PerClaimOptions

WITH_COUNTS = (
    PAID,
    Argument("reported_counts", "The numbers of claims reported, in a triangle of the same shape."),
    Argument("closed_counts", "The numbers of claims closed, in a triangle of the same shape."),
)
AUTO = (datasets.load("auto_paid"), datasets.load("auto_reported"), datasets.load("auto_closed"))


def _family(prefix: str, method: str, fit: Any, triangles: int) -> Family:
    views, arguments, example = (*ESTIMATE_VIEWS, CASHFLOWS), WITH_COUNTS[:triangles], AUTO[:triangles]
    return Family("Claim counts", prefix, PerClaimOptions, fit, views, method, arguments, example)


FUNCTIONS = (
    *_family("PPCI", "Payments per claim incurred", ppci.fit, triangles=2).functions(),
    *_family("PPCF", "Payments per claim finalised", ppcf.fit, triangles=3).functions(),
)
