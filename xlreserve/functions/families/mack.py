"""MACK_."""

from xlreserve.functions.entries import Family, View
from xlreserve.functions.views import ERROR_VIEWS, at_levels
from xlreserve.methods.mack import MackRangeOptions, fit

_VIEWS = (
    *ERROR_VIEWS,
    View(
        "SIGMA", "{method}: sigma, not its square, for each factor, as a bare row.", lambda it, _: [it.sigma.tolist()]
    ),
    at_levels("PERCENTILE", "{method}: a percentile of the reserve, taken as log-normal.", "percentile"),
)

FUNCTIONS = Family("Mack", "MACK", MackRangeOptions, fit, _VIEWS).functions()
