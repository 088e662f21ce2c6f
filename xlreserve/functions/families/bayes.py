"""BAYES_ and MIXTURE_."""

from typing import Any

import numpy as np

from xlreserve.base.cells import Rows
from xlreserve.base.options import Settings
from xlreserve.functions.entries import Family, View
from xlreserve.functions.simulated import SIMULATED_VIEWS, guarded
from xlreserve.functions.views import table
from xlreserve.simulation.bayes import mixture, odp
from xlreserve.simulation.bayes.chains import Posterior


def _if_converged(view: View) -> View:
    return guarded(view, lambda result: result.chains.require_convergence())


def _credibility(result: Posterior, _: Settings) -> Rows:
    model, weights = result.simulator, result.simulator.credibility()
    columns = np.array([model.classical_ultimate, model.prior, model.prior_sd, weights, 1 - weights, result.ultimate])
    header = ("Chain ladder ultimate", "Prior", "Prior SD", "Weight on data", "Weight on prior", "Ultimate")
    return result.triangle.lay_out(columns.T, header, labelled=True)


def _signs(result: Posterior, _: Settings) -> Rows:
    return table(["Age", "Negative", "Zero", "Positive"], result.triangle.ages, *result.simulator.signs_by_age())


def _family(title: str, prefix: str, options: type, fit: Any, own: View) -> Family:
    summary = "{method}: each parameter's mean, standard deviation, interval, R-hat and effective sample size."
    views = (
        *map(_if_converged, (*SIMULATED_VIEWS, own)),
        View("PARAMETERS", summary, lambda it, _: it.parameters()),
    )
    return Family(title, prefix, options, fit, views, example_options=("sims", 50), cached=True)


_CREDIBILITY = View(
    "CREDIBILITY", "{method}: the weight that each origin gives to its data and to its prior.", _credibility
)
_SIGNS = View("SIGNS", "{method}: the probability of each sign of increment, by age.", _signs)

FUNCTIONS = (
    *_family("Bayesian ODP", "BAYES", odp.BayesOptions, odp.fit, _CREDIBILITY).functions(),
    *_family("Zeros and negatives", "MIXTURE", mixture.MixtureOptions, mixture.fit, _SIGNS).functions(),
)
