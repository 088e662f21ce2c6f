"""CLARK_."""

from xlreserve.base.cells import Rows
from xlreserve.base.options import Settings
from xlreserve.functions.entries import Family, View
from xlreserve.functions.views import CASHFLOWS, ERROR_VIEWS
from xlreserve.methods.clark import ClarkEstimate, ClarkOptions, fit


def _parameters(result: ClarkEstimate, _: Settings) -> Rows:
    rows: Rows = [[name, *figures] for name, figures in result.parameters.items()]
    return [["Parameter", "Estimate", "SE"], *rows, ["Dispersion", result.dispersion, None]]


_VIEWS = (
    *ERROR_VIEWS,
    CASHFLOWS,
    View("PARAMETERS", "{method}: omega, theta in development periods, any loss ratio, and dispersion.", _parameters),
)

FUNCTIONS = Family("Clark's growth curves", "CLARK", ClarkOptions, fit, _VIEWS, method="Clark").functions()
