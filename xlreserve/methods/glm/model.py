"""Generalised linear models of the increments, with a log link and a Tweedie variance.

See England and Verrall (2002), sections 3 to 5 and 7.8 to 7.10, and Taylor and McGuire (2016), chapters 4, 5 and 7.
"""

import math
from dataclasses import dataclass
from typing import Annotated, Unpack

import numpy as np

from xlreserve.base.arrays import Floats
from xlreserve.base.errors import Note
from xlreserve.base.options import Option, Settings, number
from xlreserve.methods.glm.fitter import DispersionOptions, Fit, fit_glm, fit_linear
from xlreserve.methods.glm.predictor import PredictorOptions, build, observe
from xlreserve.methods.glm.regression import RegressionEstimate
from xlreserve.reading import TriangleLike, TriangleOptions, prepare
from xlreserve.results.result import PaidOptions
from xlreserve.triangle import Triangle


class GlmModelOptions(PredictorOptions, DispersionOptions, total=False):
    power: Annotated[
        float,
        Option(number(1, 3), 1.0, "The variance is in proportion to the mean to this power: 1 is ODP, and 2 Gamma."),
    ]


class GlmOptions(TriangleOptions, GlmModelOptions, PaidOptions, total=False):
    pass


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class GlmEstimate(RegressionEstimate):
    """The criteria count every cell with a weight, and a level fitted as zero as a parameter, so models compare."""

    @property
    def observations(self) -> int:
        return int(np.count_nonzero(self.fit.weights))

    @property
    def parameter_count(self) -> float:
        return float(self.fit.effective_parameters + self.predictor.zero_levels)

    @property
    def deviance(self) -> float:
        return float(self.fit.deviances.sum())

    @property
    def aic(self) -> float | None:
        """The scaled deviance and twice the parameters (Taylor and McGuire, 4-14). None if the dispersion is zero."""
        return self._criterion(2)

    @property
    def bic(self) -> float | None:
        return self._criterion(math.log(max(self.observations, 1)))

    @property
    def gcv(self) -> float | None:
        """None if there are as many parameters as observations."""
        gcv = self.fit.gcv(self.predictor.zero_levels)
        return gcv if math.isfinite(gcv) else None

    def _criterion(self, cost: float) -> float | None:
        return self.deviance / self.dispersion + cost * self.parameter_count if self.dispersion else None


def glm(triangle: TriangleLike, **options: Unpack[GlmOptions]) -> GlmEstimate:
    """The reserve and standard error of a GLM. With no options it is the over-dispersed Poisson chain ladder.

    >>> from xlreserve import datasets
    >>> curve = glm(datasets.load("raa"), predictor="wright", dispersion="deviance", extend=5)
    >>> round(curve.total_reserve), round(curve.total_se)
    (60291, 19241)
    """
    return fit(*prepare(triangle, GlmOptions, options))


@np.errstate(all="ignore")
def fit(triangle: Triangle, settings: Settings) -> GlmEstimate:
    notes: list[Note] = []
    data, power = observe(triangle, settings, notes), settings.power
    predictor = build(data, settings, notes, data.amounts)
    positive = data.amounts[data.amounts > 0]
    guesses = np.where(data.amounts > 0, data.amounts, np.median(positive) / 10 if len(positive) else 1.0)
    information = data.weights * predictor.live * guesses ** (2 - power)

    def fit_with(penalty: Floats | None) -> Fit:
        start = fit_linear(predictor.design, np.log(guesses), information, penalty).parameters
        return fit_glm(predictor.design, data.amounts, data.weights, start, power, penalty)

    model, smoothing = predictor.solve(fit_with, settings.smoothing, information)
    dispersion, future = model.dispersion(settings.dispersion), data.grid.future
    process, parameter = model.prediction_variances(future, dispersion, np.where(future, data.all_weights, 1.0))
    if model.impossible.any():
        text = f"The distribution of power {power:g} cannot give these increments, which quasi-likelihood fits as they"
        notes.append(Note(f"{text} stand: {data.grid.places(model.impossible)}.", power > 1))
    return GlmEstimate(
        triangle=triangle,
        settings=settings,
        own_notes=notes + predictor.tail_notes(model.means),
        expected=np.where(future, model.means, 0.0),
        process_variance=process,
        parameter_variance=parameter,
        predictor=predictor,
        fit=model,
        dispersion=dispersion,
        smoothing=smoothing,
        fitted=model.means,
        weights=data.all_weights,
    )
