"""Errors for pseudo-increments, from the residuals of a model with variance φ |mean|^power / weight.

See England and Verrall (2002), appendix 3, Taylor and McGuire (2016), section 5.3, and El Hammouchi (2023), 4.2.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from xlreserve.base.arrays import Floats, Mask
from xlreserve.base.errors import Note, ReserveError
from xlreserve.base.options import Settings
from xlreserve.methods.residuals import EXACT, deviance_residuals, pearson_residuals, quantile_residuals
from xlreserve.simulation.bootstrap.resampling import Resampler, SkewedPool, standardised
from xlreserve.simulation.process import process_for

Draw = Callable[[Any, Floats], Floats]
"""Takes an index of cells, and an array with a row for each and a column for each simulation, which it may fill."""


@dataclass(frozen=True, eq=False)
class Fitted:
    """A model's fit. Arrays are by origin and age."""

    amounts: Floats
    means: Floats
    informative: Mask  # the cells that have a residual
    parameters: float
    dispersion: float
    leverages: Callable[[], Floats]
    power: float = 1.0
    weights: Floats | float = 1.0
    centred: bool = True  # whether the mean is taken out of its plain Pearson residuals

    def of(self, cells: Floats | float) -> Floats:
        return (cells + np.zeros(self.means.shape))[self.informative]

    @cached_property
    def pearson(self) -> Floats:
        return pearson_residuals(self.of(self.amounts), self.of(self.means), self.power) * self.of(self.weights) ** 0.5

    @cached_property
    def is_exact(self) -> bool:
        amounts, means = self.of(self.amounts), self.of(self.means)
        return bool((np.abs(amounts - means) <= 1e-12 * np.abs(means)).all())


def dispersions_by_age(fitted: Fitted, settings: Settings, notes: list[Note]) -> Floats:
    """Each age's dispersion over the triangle's: its mean squared Pearson residual over that of all ages.

    An age with fewer than two residuals takes the lower of the two ages before it, as Mack's last sigma does.
    """
    relative = np.ones(fitted.means.shape[1])
    if not settings.dispersion_by_age or fitted.is_exact:
        return relative
    ages, squares, freedom = fitted.informative.nonzero()[1], fitted.pearson**2, 1 - fitted.of(fitted.leverages())
    counts, sums, freedoms = (np.bincount(ages, it, len(relative)) for it in (freedom > EXACT, squares, freedom))
    known = (counts > 1) & (sums > EXACT * squares.sum())
    if not known.any():
        raise ReserveError('No age has two residuals, so none has its own dispersion. Leave "dispersion_by_age" out.')
    relative = sums / freedoms / (squares.sum() / freedom.sum())
    for j in np.flatnonzero(~known).tolist():
        relative[j] = relative[max(j - 2, 0) : j].min() if j else relative[known.argmax()]
    shown = ", ".join(f"{it:.4g}" for it in (relative * fitted.dispersion)[:12].tolist())
    notes.append(Note(f"The dispersions by age are {shown}{', …' if len(relative) > 12 else '.'}"))
    return relative


class PseudoErrors:
    """Pseudo-increments less their means. The kind of residual sets their shape, and `adjust` their variance."""

    def __init__(self, fitted: Fitted, by_age: Floats, settings: Settings, notes: list[Note]) -> None:
        self.means, self.process = fitted.means, process_for("gamma", settings)
        self.pool: Floats | SkewedPool | None = None
        variance = fitted.dispersion
        if settings.method == "residual" and fitted.is_exact:
            notes.append(Note("The model fits every increment exactly, so there are no residuals to resample.", True))
            self.pool = np.zeros(1)
        elif settings.method == "residual":
            self.pool, variance = _pool(fitted, by_age, settings)
        spread = np.sqrt(variance * by_age * np.abs(fitted.means) ** fitted.power / fitted.weights)
        self.spread = np.where(np.isfinite(spread) & (fitted.means != 0), spread, 0.0)

    def centre(self) -> None:
        """Take out the mean that the appendix leaves in its residuals."""
        if isinstance(self.pool, np.ndarray) and np.ptp(self.pool):
            self.pool = standardised(self.pool)

    def cumulants(self, tilts: Floats) -> Iterator[Floats]:
        """For tilts of one sign, each cell's ln E exp(tilt × error). Errors of a skewed pool are taken as gamma."""
        if isinstance(self.pool, np.ndarray):
            pool, sizes = self.pool * np.sign(tilts[0]), np.append(0, np.exp2(np.arange(-4, 8, 0.25)))
            table = np.log(np.exp(sizes[:, None] * (pool - pool.max())).mean(1))  # past its end it is nearly level
            for tilt in np.abs(tilts):
                yield np.interp(tilt * self.spread, sizes, table) + tilt * self.spread * pool.max()
        else:
            scales = np.where(self.spread > 0, self.spread**2 / self.means, 0.0)
            for tilt in tilts:
                yield np.where(scales, -self.means * (np.log1p(-tilt * scales) / scales + tilt), 0.0)

    def drawing(self, rng: np.random.Generator, sizes: Sequence[int] = ()) -> Draw:
        """`sizes` is as for a Resampler."""
        if self.pool is None:
            return partial(self._parametric, rng)
        if isinstance(self.pool, SkewedPool):
            return partial(self._skewed, self.pool, Resampler(self.pool.ranks, rng))
        return partial(self._resampled, Resampler(self.pool, rng, sizes))

    def _resampled(self, resampler: Resampler, cells: Any, out: Floats) -> Floats:
        return np.multiply(resampler.fill(out), self.spread[cells][:, None], out=out)

    def _skewed(self, pool: SkewedPool, resampler: Resampler, cells: Any, out: Floats) -> Floats:
        spread, means = self.spread[cells][:, None], self.means[cells][:, None]
        errors = pool.errors(resampler.fill(np.empty(out.shape, np.intp)), (spread / means) ** 2)
        return np.multiply(errors, np.copysign(spread, means), out=out)

    def _parametric(self, rng: np.random.Generator, cells: Any, out: Floats) -> Floats:
        means = np.broadcast_to(self.means[cells][:, None], out.shape)
        out[:] = self.spread[cells][:, None] ** 2
        return self.process.around(rng, means, out) - means


def _pool(fitted: Fitted, by_age: Floats, settings: Settings) -> tuple[Floats | SkewedPool, float]:
    """Residuals with a mean square of 1, and the dispersion that the pseudo-data is to have."""
    scales, kind, power = fitted.of(by_age / fitted.weights), settings.residuals, fitted.power
    amounts, means = fitted.of(fitted.amounts), fitted.of(fitted.means)
    pearson = fitted.pearson / fitted.of(by_age) ** 0.5
    if kind == "pearson":
        residuals = pearson
    elif kind == "deviance":
        residuals = np.sign(means) * deviance_residuals(amounts, means, power) / np.sqrt(scales)
    else:
        residuals = np.sign(means) * quantile_residuals(amounts, means, fitted.dispersion * scales, power)

    share = 1.0  # with Pearson's dispersion, this is the appendix's factor: the root of n / (n − p)
    if settings.adjust == "none":
        share = max(1 - fitted.parameters / len(amounts), 0.0)
    elif settings.adjust == "leverage":
        freedom = 1 - fitted.of(fitted.leverages())
        if (free := freedom > EXACT).any():
            residuals = residuals[free] / np.sqrt(freedom[free])
            share = (pearson[free] ** 2 / freedom[free]).mean() / ((pearson**2).sum() / freedom.sum())

    if kind != "pearson":
        invert = partial(_from_deviance, power) if kind == "deviance" else _from_quantile
        return SkewedPool(residuals, invert), share * fitted.dispersion
    if fitted.centred or settings.adjust == "leverage" or settings.dispersion_by_age:
        residuals = residuals - residuals.mean()
    return np.sort(residuals) / np.sqrt((residuals**2).mean()), share * fitted.dispersion


def _from_deviance(power: float, residuals: Floats, cvs: Floats) -> Floats:
    ratios = np.exp(np.sinh(np.linspace(-3.5, 3.5, 2000)))
    return np.interp(residuals * cvs, deviance_residuals(ratios, np.ones(1), power), ratios)


def _from_quantile(residuals: Floats, cvs: Floats) -> Floats:
    """Quantiles of the gamma distribution with that CV, whatever the power."""
    from scipy.special import gammainccinv, ndtr

    return gammainccinv(cvs**-2, ndtr(-residuals.clip(-8, 8))) * cvs**2
