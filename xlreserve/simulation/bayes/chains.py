"""Markov chains run side by side, what they say of each parameter, and whether they have converged."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from itertools import compress, islice
from typing import Any

import numpy as np

from xlreserve.base.arrays import Floats
from xlreserve.base.cells import Rows
from xlreserve.base.errors import Note, ReserveError, listed
from xlreserve.base.options import Settings
from xlreserve.simulation.core import MAX_FIGURES
from xlreserve.simulation.distribution import Distribution, simulate
from xlreserve.triangle import Triangle

CHAINS = 40
WARM_UP = 120
_SHORTEST = 200  # draws of a chain, so that convergence can be judged however few simulations are asked for
_LONGEST_JUDGED = 2000
_DOUBTFUL_R_HAT, _FAILED_R_HAT, _FEWEST_EFFECTIVE = 1.05, 1.1, 400


def chain_stream(settings: Settings, part: int = 0) -> np.random.Generator:
    """A stream that no block of simulations uses."""
    return np.random.Generator(np.random.SFC64(np.random.SeedSequence(settings.seed, spawn_key=(7, part))))


def collect(steps: Iterator[Floats], parameters: int, settings: Settings) -> Floats:
    """The states after the warm-up, by parameter, draw and chain. Each step gives them by parameter and chain."""
    if settings.sims * parameters > MAX_FIGURES:
        raise ReserveError(f'This model has too many parameters for "sims" above {MAX_FIGURES // parameters:,}.')
    draws = np.empty((parameters, max(-(-settings.sims // CHAINS), _SHORTEST), CHAINS))
    for index, state in enumerate(islice(steps, WARM_UP, WARM_UP + draws.shape[1])):
        draws[:, index] = state
    return draws


def mixing(draws: Floats) -> tuple[float, float]:
    """Split R-hat and the effective sample size of draws by chain (Gelman and others, 2013, sections 11.4 and 11.5)."""
    half = min(len(draws), _LONGEST_JUDGED) // 2
    halves = np.concatenate([draws[:half], draws[half : 2 * half]], axis=1)
    means = halves.mean(0)
    spectrum = np.fft.rfft(halves - means, 2 * half, axis=0)
    covariances = np.fft.irfft((spectrum.real**2 + spectrum.imag**2).mean(1))[:half] / half
    within, pooled = covariances[0] * half / (half - 1), covariances[0] + means.var(ddof=1)
    if pooled <= (1e-12 * means.mean()) ** 2:
        return 1.0, float(draws.size)
    correlations = 1 - (within - covariances) / pooled
    pairs = correlations[: half // 2 * 2].reshape(-1, 2).sum(1)
    time = 2 * pairs[np.logical_and.accumulate(pairs > 0)].sum() - 1
    return float(np.sqrt(pooled / max(within, 1e-12 * pooled))), float(draws.size / max(time, 1.0))


@dataclass(frozen=True, eq=False)
class Chains:
    names: Sequence[str]
    draws: Floats  # by parameter, draw and chain

    @cached_property
    def mixing(self) -> Floats:
        """R-hat and the effective sample size of each parameter."""
        return np.array([mixing(draws) for draws in self.draws])

    @property
    def converged(self) -> bool:
        return bool(self.mixing[:, 0].max() <= _FAILED_R_HAT)

    def verdict(self) -> Note:
        r_hat, effective = self.mixing.T
        figures = f"R-hat is at most {r_hat.max():.3f}, and the effective sample size at least {effective.min():,.0f}."
        if slow := list(compress(self.names, (r_hat > _DOUBTFUL_R_HAT) | (effective < _FEWEST_EFFECTIVE))):
            state = "mix slowly" if self.converged else "have not converged"
            return Note(
                f'The chains {state} for {listed(slow, 3)}. {figures} Raise "sims", or simplify the model.', True
            )
        return Note(f"{CHAINS} chains of {self.draws.shape[1]:,} draws have converged. {figures}")

    def require_convergence(self) -> None:
        if not self.converged:
            raise ReserveError(self.verdict().text)

    def to_rows(self) -> Rows:
        rows: Rows = [["Parameter", "Mean", "SD", "P2.5", "P50", "P97.5", "R-hat", "ESS"]]
        for name, draws, judged in zip(self.names, self.draws, self.mixing.tolist(), strict=True):
            figures = np.array([draws.mean(), draws.std(ddof=1), *np.quantile(draws, [0.025, 0.5, 0.975])])
            rows.append([name, *figures.tolist(), *judged])
        return rows


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Posterior(Distribution):
    """A predictive distribution, with the chains behind it. Check `chains.converged` before relying on it."""

    simulator: Any  # a Simulator that has `chains`

    @property
    def chains(self) -> Chains:
        return self.simulator.chains

    def parameters(self) -> Rows:
        """Each parameter's mean, standard deviation, interval, R-hat and effective sample size."""
        return self.chains.to_rows()


def predict(simulator: Any, triangle: Triangle, settings: Settings, notes: list[Note]) -> Posterior:
    result = simulate(simulator, triangle, settings, [simulator.chains.verdict(), *notes], chains=CHAINS)
    return Posterior(**{it.name: getattr(result, it.name) for it in fields(result)})
