"""The one GLM fitter: quasi-likelihood with a log link and variance φ μ^power / weight.

See England and Verrall (2002), sections 2.3 and 7.2, and Taylor and McGuire (2016), chapter 2 and section 5.2.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, TypedDict

import numpy as np

from xlreserve.base.arrays import Floats, Mask
from xlreserve.base.errors import ReserveError
from xlreserve.base.options import Option, choice, either, number
from xlreserve.methods.glm.design import Design
from xlreserve.methods.residuals import unit_deviances
from xlreserve.results.result import with_total

_MOST_STEPS = 100
_SETTLED = 1e-10  # the largest change in the logarithm of a mean
_LONGEST_STEP = 3.0
_SAFE_STEP = 0.1  # a shorter one needs no check that it improves the fit
_LEAST_CURVATURE = 0.02  # of a cell, as a share of its expected curvature
_FLAT = 1e-8  # the same, for a direction in which the fit is no better and no worse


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
    """The parameters do not settle, or the data does not determine them. `drift` is how each was last moving."""

    def __init__(self, message: str, drift: Floats | None = None) -> None:
        super().__init__(message)
        self.drift = drift


@dataclass(frozen=True, eq=False)
class Fit:
    """Arrays of cells are by origin and age, past and future. Variances are per unit of dispersion."""

    design: Design
    power: float
    parameters: Floats
    means: Floats
    inverse_information: Floats  # the parameters' covariance
    amounts: Floats  # zero where the weight is
    weights: Floats  # zero for a cell that is unknown or left out
    information: Floats  # each cell's weight in the last least-squares step
    penalty: Floats | None = None  # on the square of each parameter, for a smoother

    @cached_property
    def used(self) -> Mask:
        """The cells that have a residual: those with a weight, and a mean that is not zero by construction."""
        return self.information > 0

    @property
    def impossible(self) -> Mask:
        """The used cells whose amounts the distribution cannot give."""
        return self.used & ((self.amounts < 0) | ((self.amounts == 0) & (self.power >= 2)))

    @property
    def effective_parameters(self) -> float:
        """The trace of the hat matrix, which is the number of parameters unless they are smoothed."""
        shrunk = 0.0 if self.penalty is None else float(self.inverse_information.diagonal() @ self.penalty)
        return len(self.parameters) - shrunk

    @cached_property
    def leverages(self) -> Floats:
        """The hat matrix's diagonal. It is 1 for a cell that is fitted exactly, and 0 for one that is not used."""
        return np.clip(self.information * self.design.variances(self.inverse_information), 0, 1)

    @cached_property
    def deviances(self) -> Floats:
        """Each used cell's part in the deviance, its weight included."""
        deviances, used = np.zeros_like(self.means), self.used
        deviances[used] = self.weights[used] * unit_deviances(self.amounts[used], self.means[used], self.power)
        return deviances

    def gcv(self, zero_levels: int) -> float:
        """Generalised cross-validation (Taylor and McGuire, 4-15). Infinite if no degree of freedom is left."""
        count, parameters = np.count_nonzero(self.weights), self.effective_parameters + zero_levels
        squares = float((self.weights * (self.amounts - self.means) ** 2)[self.weights > 0].sum())
        return squares * count / (count - parameters) ** 2 if count - parameters > 1e-6 else np.inf

    def dispersion(self, rule: str | float) -> float:
        used = self.used
        return estimate_dispersion(
            self.amounts[used], self.means[used], self.effective_parameters, rule, self.weights[used], self.power
        )

    def prediction_variances(
        self, future: Mask, dispersion: float, weights: Floats | float = 1.0
    ) -> tuple[Floats, Floats]:
        """The process and the parameter variance of the sum of the future cells: by origin, then in total."""
        expected = np.where(future, self.means, 0.0)
        gradients = with_total(self.design.by_origin(expected))
        parameter = ((gradients @ self.inverse_information) * gradients).sum(1)
        return dispersion * with_total((expected**self.power / weights).sum(1)), dispersion * parameter


class LinearFit(Fit):
    """Weighted least squares, with no link: for the log-normal model, the amounts and means are logarithms."""

    @cached_property
    def deviances(self) -> Floats:
        return self.weights * np.where(self.used, self.amounts - self.means, 0.0) ** 2


def fit_linear(design: Design, amounts: Floats, weights: Floats, penalty: Floats | None = None) -> LinearFit:
    """Every cell with a weight must have a finite offset."""
    inverse = _inverse(design.gram(weights), penalty)
    parameters = np.zeros(len(inverse))
    for _ in range(2):  # the second pass takes out the rounding error of the first
        residuals = np.where(weights > 0, amounts - design.predict(parameters), 0.0)
        parameters = parameters + inverse @ _score(design, weights * residuals, parameters, penalty)
    return LinearFit(design, 0.0, parameters, design.predict(parameters), inverse, amounts, weights, weights, penalty)


def fit_glm(
    design: Design, amounts: Floats, weights: Floats, start: Floats, power: float = 1.0, penalty: Floats | None = None
) -> Fit:
    """Newton's method from `start`. A cell that is unknown has weight 0 and amount 0."""
    parameters, logs, step = start, design.predict(start), None
    live = (weights > 0) & (logs > -np.inf)

    def gain(step: Floats, moves: Floats) -> float:
        """What a step adds to the penalised quasi-likelihood."""
        before = means[live]
        cells = amounts[live] * _power_change(moves, 1 - power) - before * _power_change(moves, 2 - power)
        cost = 0.0 if penalty is None else penalty @ (step * (parameters + step / 2))
        return float(scaled[live] @ cells - cost)

    for _ in range(_MOST_STEPS):
        means = np.exp(logs)
        scaled = weights if power == 1 else np.where(live, weights * means ** (1 - power), 0.0)
        information = scaled * means
        observed = information if power == 1 else scaled * curvatures(amounts, means, power)
        inverse = _inverse(design.gram(observed), penalty, step)
        step = inverse @ _score(design, scaled * (amounts - means), parameters, penalty)
        moves = design.predict(parameters + step)[live] - logs[live]
        longest = np.abs(moves).max(initial=0)
        if longest < _SETTLED:
            if power != 1:
                _require_peak(design.gram(scaled * _curvatures(amounts, means, power) - _FLAT * information), penalty)
                inverse = _inverse(design.gram(information), penalty)
            return Fit(design, power, parameters, means, inverse, amounts, weights, information, penalty)
        if not np.isfinite(longest):
            break
        share = min(1.0, _LONGEST_STEP / longest)
        while share * longest > _SAFE_STEP and not gain(share * step, share * moves) > 0:
            share /= 2
        parameters = parameters + share * step
        logs = design.predict(parameters)
    raise NoFitError("The fit does not converge.", step)


def curvatures(amounts: Floats, means: Floats, power: float) -> Floats:
    """Minus the quasi-likelihood's second derivative in ln μ, over μ^(1 - power), kept above zero."""
    return np.maximum(_curvatures(amounts, means, power), _LEAST_CURVATURE * means)


def _curvatures(amounts: Floats, means: Floats, power: float) -> Floats:
    return (2 - power) * means + (power - 1) * amounts


def _require_peak(curvature: Floats, penalty: Floats | None) -> None:
    """Amounts at or below zero can leave a ridge of equally good fits, on which the iteration stops anywhere."""
    try:
        np.linalg.cholesky(curvature if penalty is None else curvature + np.diag(penalty))
    except np.linalg.LinAlgError:
        raise NoFitError("The data does not determine every parameter.") from None


def _score(design: Design, residuals: Floats, parameters: Floats, penalty: Floats | None) -> Floats:
    score = design.by_origin(residuals).sum(0)
    return score if penalty is None else score - penalty * parameters


def _inverse(gram: Floats, penalty: Floats | None, drift: Floats | None = None) -> Floats:
    if penalty is not None:
        gram = gram + np.diag(penalty)
    scale = gram.diagonal() ** -0.5
    scale = scale[:, None] * scale
    try:
        inverse = np.linalg.inv(gram * scale)
    except np.linalg.LinAlgError:
        inverse = np.full_like(gram, np.nan)
    if not (np.abs(inverse) < 1e12).all():
        raise NoFitError("The data does not determine every parameter.", drift)
    return inverse * scale


def _power_change(logs: Floats, exponent: float) -> Floats:
    """(r^exponent - 1) / exponent from ln r, which is its limit."""
    return np.expm1(exponent * logs) / exponent if exponent else logs


def estimate_dispersion(
    amounts: Floats,
    means: Floats,
    parameters: float,
    rule: str | float,
    weights: Floats | float = 1.0,
    power: float = 1.0,
) -> float:
    """The scale parameter, from the cells that have a residual. A mean counts by its absolute value."""
    if not isinstance(rule, str):
        return rule
    if not len(amounts):
        return 0.0
    if len(amounts) - parameters < 1e-6:
        raise ReserveError(
            f"{len(amounts)} increments that are not zero by construction cannot give {parameters:.0f} parameters and "
            'a dispersion too. Use a larger triangle, or give "dispersion" as a number.'
        )
    if rule == "pearson":
        parts = (amounts - means) ** 2 / np.abs(means) ** power
    else:
        parts = unit_deviances(amounts, means, power)
    return float((weights * parts).sum() / (len(amounts) - parameters))
