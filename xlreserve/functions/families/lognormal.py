"""LOGNORMAL_."""

from xlreserve.functions.entries import Family
from xlreserve.functions.families.glm import REGRESSION_VIEWS
from xlreserve.methods.lognormal import LognormalOptions, fit

FUNCTIONS = Family("Log-normal", "LOGNORMAL", LognormalOptions, fit, REGRESSION_VIEWS).functions()
