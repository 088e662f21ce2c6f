"""GLM_."""

import numpy as np

from xlreserve.base.cells import Rows
from xlreserve.base.errors import Note
from xlreserve.base.options import Settings
from xlreserve.functions.entries import Answer, Family, View
from xlreserve.functions.views import CASHFLOWS, ERROR_VIEWS, table
from xlreserve.methods.glm.model import GlmEstimate, GlmOptions, fit
from xlreserve.methods.glm.regression import RegressionEstimate

_COMPARE = Note('AIC and BIC compare models only at one dispersion. Give each the same number as "dispersion".', True)


def _fitted(result: RegressionEstimate, _: Settings) -> Rows:
    grid = result.predictor.grid
    ages = (*result.triangle.ages, *grid.ages[len(result.triangle.ages) :])
    return result.triangle.lay_out(np.where(result.predictor.unknown, np.nan, result.fitted), ages)


def _measures(result: GlmEstimate, _: Settings) -> Answer:
    measures = {
        "Dispersion": result.dispersion,
        "Deviance": result.deviance,
        "AIC": result.aic,
        "BIC": result.bic,
        "GCV": result.gcv,
        "Parameters": result.parameter_count,
        "Observations": float(result.observations),
    }
    if result.smoothing is not None:
        measures["Smoothing"] = result.smoothing
    notes = [_COMPARE] * isinstance(result.settings.dispersion, str)
    return Answer(table(["Measure", "Value"], measures, measures.values()), notes=notes)


REGRESSION_VIEWS = (
    *ERROR_VIEWS,
    CASHFLOWS,
    View("FACTORS", "{method}: the implied development factors, as a bare row.", lambda it, _: [it.factors.tolist()]),
    View("FITTED", "{method}: the expected increment of every cell, past and future.", _fitted),
    View(
        "PARAMETERS",
        "{method}: each parameter's estimate, on the log scale, and standard error.",
        lambda it, _: table(["Term", "Estimate", "SE"], it.names, it.parameters, it.parameter_se),
    ),
    View(
        "CORRELATIONS",
        "{method}: the correlations between the parameters' estimates.",
        lambda it, _: table(["Term", *it.names], it.names, *it.correlations),
    ),
)
_FIT = View("FIT", "{method}: dispersion, deviance, AIC, BIC and GCV, and the counts behind them.", _measures)

FUNCTIONS = Family("GLM", "GLM", GlmOptions, fit, (*REGRESSION_VIEWS, _FIT)).functions()
