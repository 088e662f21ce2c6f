"""Claims reserving for spreadsheets and Python.

Each method takes a triangle (rows, an array with NaN for unknown, or a DataFrame) and the options as keywords.

>>> import xlreserve
>>> round(xlreserve.mack(xlreserve.datasets.load("raa"), last=5).total_se)
22290
"""

from xlreserve import datasets
from xlreserve.errors import Note, ReserveError
from xlreserve.methods.chain_ladder import chain_ladder
from xlreserve.methods.expected_loss import bornhuetter_ferguson, cape_cod
from xlreserve.methods.glm import glm
from xlreserve.methods.lognormal import lognormal
from xlreserve.methods.mack import mack
from xlreserve.methods.negbin import negbin
from xlreserve.methods.odp import odp
from xlreserve.simulation.bayes.mixture import mixture
from xlreserve.simulation.bayes.odp import bayes
from xlreserve.simulation.bootstrap import bootstrap
from xlreserve.triangle import Triangle, read_triangle
from xlreserve.version import __version__

__all__ = [
    "Note",
    "ReserveError",
    "Triangle",
    "__version__",
    "bayes",
    "bootstrap",
    "bornhuetter_ferguson",
    "cape_cod",
    "chain_ladder",
    "datasets",
    "glm",
    "lognormal",
    "mack",
    "mixture",
    "negbin",
    "odp",
    "read_triangle",
]
