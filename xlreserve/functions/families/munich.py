"""MUNICH_."""

from xlreserve import datasets
from xlreserve.functions.entries import Family
from xlreserve.functions.families.review import INCURRED, PAID
from xlreserve.functions.views import figure, own_rows
from xlreserve.methods.munich import MunichOptions, fit
from xlreserve.results.result import with_total

_VIEWS = (
    own_rows("TABLE", "{method}: the paid and incurred ultimates, and their ratio."),
    figure("RESERVE", "{method}: the ultimate less the amount paid.", lambda result: with_total(result.reserve)),
)
_EXAMPLE = (datasets.load("njm"), datasets.load("njm_incurred"))

FUNCTIONS = Family(
    "Munich chain ladder", "MUNICH", MunichOptions, fit, _VIEWS, arguments=(PAID, INCURRED), example=_EXAMPLE
).functions()
