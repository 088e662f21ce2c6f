"""NEGBIN_."""

from xlreserve.functions.entries import Family
from xlreserve.functions.views import ERROR_VIEWS
from xlreserve.methods.negbin import NegbinOptions, fit

FUNCTIONS = Family("Negative binomial", "NEGBIN", NegbinOptions, fit, ERROR_VIEWS).functions()
