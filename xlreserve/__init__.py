"""Claims reserving for spreadsheets and Python.

Each method takes a triangle (rows, an array with NaN for unknown, or a DataFrame) and the options as keywords.

>>> import xlreserve
>>> round(xlreserve.mack(xlreserve.datasets.load("raa"), last=5).total_se)
22290
"""

from xlreserve import datasets
from xlreserve.cashflows import cash_flows
from xlreserve.diagnostics.assumptions import check_assumptions
from xlreserve.diagnostics.backtest import backtest
from xlreserve.diagnostics.influence import influence
from xlreserve.diagnostics.residuals import diagnose
from xlreserve.diagnostics.sensitivity import sensitivity
from xlreserve.errors import Note, ReserveError
from xlreserve.methods.chain_ladder import chain_ladder
from xlreserve.methods.expected_loss import bornhuetter_ferguson, cape_cod
from xlreserve.methods.glm import glm
from xlreserve.methods.lognormal import lognormal
from xlreserve.methods.mack import mack
from xlreserve.methods.negbin import negbin
from xlreserve.methods.odp import odp
from xlreserve.methods.one_year import one_year
from xlreserve.reporting.adjustment import adequacy, risk_adjustment
from xlreserve.reporting.combination import combine
from xlreserve.reporting.margin import risk_margin
from xlreserve.simulation.bayes.mixture import mixture
from xlreserve.simulation.bayes.odp import bayes
from xlreserve.simulation.bootstrap import bootstrap
from xlreserve.triangle import Triangle, read_triangle
from xlreserve.triangle.long import from_long
from xlreserve.version import __version__

__all__ = [
    "Note",
    "ReserveError",
    "Triangle",
    "__version__",
    "adequacy",
    "backtest",
    "bayes",
    "bootstrap",
    "bornhuetter_ferguson",
    "cape_cod",
    "cash_flows",
    "chain_ladder",
    "check_assumptions",
    "combine",
    "datasets",
    "diagnose",
    "from_long",
    "glm",
    "influence",
    "lognormal",
    "mack",
    "mixture",
    "negbin",
    "odp",
    "one_year",
    "read_triangle",
    "risk_adjustment",
    "risk_margin",
    "sensitivity",
]
