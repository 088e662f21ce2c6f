"""The one GLM fitter: quasi-likelihood with a log link and variance φ μ^power / weight.

See England and Verrall (2002), sections 2.3 and 7.2, and Taylor and McGuire (2016), chapter 2 and section 5.2.
"""

from dataclasses import dataclass
from typing import Annotated, TypedDict

import numpy as np

from xlreserve.errors import ReserveError
from xlreserve.methods.design import Design
from xlreserve.options import Option, choice, either, number
from xlreserve.results import with_total
from xlreserve.triangle import Floats, Mask

_MOST_STEPS = 100
_SETTLED = 1e-10  # the largest change in a parameter, which is a logarithm
_LONGEST_STEP = 3.0


class DispersionOptions(TypedDict, total=False):
    dispersion: Annotated[
        str | float,
        Option(
            either(choice("pearson", "deviance"), number(0, above=True)),
            "pearson",
            "How the scale parameter is estimated, or its value.",
        ),
    ]


class NoFitError(ReserveError):
    """The parameters do not settle, or the data does not determine them."""


@dataclass(frozen=True, eq=False)
class Fit:
    design: Design
    power: float
    parameters: Floats
    means: Floats  # of every cell, past and future
    inverse_information: Floats  # the parameters' covariance, per unit of dispersion

    def prediction_variances(self, future: Mask, dispersion: float) -> tuple[Floats, Floats]:
        """The process and the parameter variance of the sum of the future cells: by origin, then in total."""
        expected = np.where(future, self.means, 0.0)
        gradients = self.design.by_origin(expected)
        gradients = np.concatenate([gradients, gradients.sum(0, keepdims=True)])
        parameter = ((gradients @ self.inverse_information) * gradients).sum(1)
        return dispersion * with_total((expected**self.power).sum(1)), dispersion * parameter


def fit_glm(design: Design, amounts: Floats, weights: Floats, start: Floats, power: float = 1.0) -> Fit:
    """Fisher scoring from `start`. A cell that is unknown has weight 0 and amount 0."""
    parameters = start
    for _ in range(_MOST_STEPS):
        means = np.exp(design.predict(parameters))
        scaled = weights if power == 1 else weights * np.where(means > 0, means, 1.0) ** (1 - power)
        inverse = _inverse(design.gram(scaled * means))
        step = inverse @ design.by_origin(scaled * (amounts - means)).sum(0)
        longest = np.abs(step).max(initial=0)
        if longest < _SETTLED:
            return Fit(design, power, parameters, means, inverse)
        if not np.isfinite(longest):
            break
        parameters = parameters + step * min(1.0, _LONGEST_STEP / longest)
    raise NoFitError("The fit does not converge.")


def _inverse(gram: Floats) -> Floats:
    scale = gram.diagonal() ** -0.5
    scale = scale[:, None] * scale
    try:
        inverse = np.linalg.inv(gram * scale)
    except np.linalg.LinAlgError:
        inverse = np.full_like(gram, np.nan)
    if not (np.abs(inverse) < 1e12).all():
        raise NoFitError("The data does not determine every parameter.")
    return inverse * scale


def estimate_dispersion(amounts: Floats, means: Floats, parameters: int, rule: str | float) -> float:
    """The over-dispersed Poisson's scale, from the cells that have a residual. A mean counts by its absolute value."""
    if not isinstance(rule, str):
        return rule
    if not len(amounts):
        return 0.0
    if len(amounts) <= parameters:
        raise ReserveError(
            f"{len(amounts)} increments that are not zero by construction cannot give {parameters} parameters and "
            'a dispersion too. Use a larger triangle, or give "dispersion" as a number.'
        )
    if rule == "pearson":
        total = ((amounts - means) ** 2 / np.abs(means)).sum()
    else:  # y ln(y / m) counts as 0 where y and m differ in sign, as in England and Verrall's table 2
        ratios = amounts / means
        total = 2 * (np.abs(means) * (ratios * np.log(np.where(ratios > 0, ratios, 1.0)) - ratios + 1)).sum()
    return float(total / (len(amounts) - parameters))
