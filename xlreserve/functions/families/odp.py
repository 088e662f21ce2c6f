"""ODP_."""

from xlreserve.functions.entries import Family, View
from xlreserve.functions.views import ERROR_VIEWS
from xlreserve.methods.odp import OdpOptions, fit

_VIEWS = (*ERROR_VIEWS, View("SCALE", "{method}: the dispersion.", lambda it, _: it.dispersion, spills=False))

FUNCTIONS = Family("Over-dispersed Poisson", "ODP", OdpOptions, fit, _VIEWS).functions()
