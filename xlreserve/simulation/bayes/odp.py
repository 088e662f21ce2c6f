"""The Bayesian over-dispersed Poisson model (England and Verrall, 2002, sections 6.3 and 7.11).

An increment's mean is x × y: its origin's expected ultimate, which has a gamma prior, times its age's share of the
pattern, which has a vague Dirichlet prior. The shares add up to 1, so that a prior on x is a prior on an ultimate.
"""

from collections.abc import Iterator
from typing import Annotated, Any, Unpack

import numpy as np

from xlreserve.base.arrays import Floats
from xlreserve.base.errors import Note, ReserveError
from xlreserve.base.options import BY_ORIGIN, Option, Settings
from xlreserve.methods import cross_classified
from xlreserve.methods.chain_ladder import latest_notes
from xlreserve.reading import TriangleLike, prepare
from xlreserve.results.notes import named
from xlreserve.simulation.bayes.chains import CHAINS, Chains, Posterior, chain_stream, collect, predict
from xlreserve.simulation.core import Block, SimulationOptions
from xlreserve.simulation.process import PROCESSES
from xlreserve.triangle import Triangle, by_origin

_TIGHTEST_PRIOR = 1e-8  # as a coefficient of variation; it stands in for a standard deviation of 0
_NOTABLE_SHIFT = 0.01  # in the share of the ultimate that has developed
_SWEEPS = 2  # between two draws that are kept


class BayesOptions(cross_classified.CrossClassifiedOptions, SimulationOptions, total=False):
    prior: Annotated[Any, Option(BY_ORIGIN, None, "The prior ultimate of each origin. A blank is vague.")]
    prior_sd: Annotated[
        Any,
        Option(BY_ORIGIN, None, "Each prior's standard deviation. A blank is vague, and 0 is Bornhuetter-Ferguson."),
    ]


def bayes(triangle: TriangleLike, **options: Unpack[BayesOptions]) -> Posterior:
    """Blend the chain ladder with prior ultimates, by how precise each is.

    >>> from xlreserve import datasets
    >>> result = bayes(datasets.load("raa"), prior={1990: 16_000}, prior_sd=5000)
    >>> print(f"{result.total_reserve:.1e}")
    5.1e+04
    """
    return fit(*prepare(triangle, BayesOptions, options))


@np.errstate(all="ignore")
def fit(triangle: Triangle, settings: Settings) -> Posterior:
    classical = cross_classified.fit(triangle, settings)
    if not classical.dispersion > 1e-12 * classical.fit.means.max():
        raise ReserveError(
            'The model fits every increment exactly, so it has no dispersion. Give "dispersion" a number.'
        )
    notes = [note for note in classical.own_notes if note not in latest_notes(triangle)]
    return predict(BayesianOdp(classical, settings, notes), triangle, settings, notes)


class BayesianOdp:
    """Inside, amounts are in units of the dispersion, which makes them Poisson counts."""

    block_size = 1000

    def __init__(
        self, classical: cross_classified.CrossClassifiedEstimate, settings: Settings, notes: list[Note]
    ) -> None:
        triangle, self.unit = classical.triangle, classical.dispersion
        self.classical_ultimate, self.future, self.width = classical.ultimate, triangle.future, len(triangle.ages)
        self.known = np.isfinite(triangle.increments).astype(float)
        self.prior, self.prior_sd = _priors(triangle, settings, notes)
        shapes = np.nan_to_num(np.maximum(self.prior_sd / self.prior, _TIGHTEST_PRIOR) ** -2)
        self.prior_rates = np.nan_to_num(shapes * self.unit / self.prior)

        expected = classical.fit.means / self.unit  # over the known cells it has the data's row and column sums
        shapes += (expected * self.known).sum(1)
        if unreserved := named(triangle.origins, (shapes == 0) & self.future[:, -1]):
            notes.append(Note(f'With no losses and no "prior", there is no reserve for {unreserved}.', True))
        steps = self._steps(chain_stream(settings), shapes, (expected * self.known).sum(0), expected.sum(0))
        names = [*(f"Ultimate {origin}" for origin in triangle.origins), *(f"Share {age}" for age in triangle.ages)]
        self.chains = Chains(names, collect(steps, len(names), settings))
        self.ultimates, self.shares = np.split(self.chains.draws.reshape(len(names), -1), [len(triangle.origins)])
        notes.append(Note(f"The dispersion is fixed at {self.unit:.6g}."))
        moved = np.abs((self.shares.mean(1) - expected.sum(0) / expected.sum()).cumsum()).max()
        if self.prior_rates.any() and moved > _NOTABLE_SHIFT:
            text = f"The share developed is up to {100 * moved:.1f} points from the chain ladder's, which BF_ keeps."
            notes.append(Note(f"Priors inform the pattern too. {text}"))

    def _steps(self, rng: np.random.Generator, shapes: Floats, counts: Floats, pattern: Floats) -> Iterator[Floats]:
        """Gibbs sampling: the ultimates given the shares are gamma, and so are the shares but for their fixed sum."""
        shares = pattern[:, None] * rng.lognormal(0, 1, (len(pattern), CHAINS))
        shares /= shares.sum(0)
        moving = counts > 0
        while True:
            for _ in range(_SWEEPS):
                rates = self.prior_rates[:, None] + self.known @ shares
                ultimates = rng.standard_gamma(shapes[:, None], rates.shape) / np.maximum(rates, 1e-300)
                shares[moving] = _next_shares(
                    rng, shares[moving], counts[moving, None], self.known.T[moving] @ ultimates
                )
            yield np.concatenate([ultimates * self.unit, shares])

    def credibility(self) -> Floats:
        """The posterior mean of each origin's weight on its own data, Z in section 6.3.3. The rest is on its prior."""
        developed = self.known @ self.shares
        weights = developed / np.maximum(developed + self.prior_rates[:, None], 1e-300)
        return np.where(self.prior_rates > 0, weights.mean(1), 1.0)

    def reserves(self, block: Block) -> Floats:
        to_come = np.einsum("ij,js", self.future.astype(float), self.shares[:, block.sims])
        return self.unit * PROCESSES["gamma"].draw(block.rng, self.ultimates[:, block.sims] / self.unit * to_come)

    def increments(self, block: Block) -> Iterator[Floats]:
        for ahead, ultimate, reserve in zip(
            self.future, self.ultimates[:, block.sims], self.reserves(block), strict=True
        ):
            means = ahead[:, None] * self.shares[:, block.sims] * ultimate / self.unit
            yield PROCESSES["gamma"].split(block.rng, reserve, means)


def _next_shares(rng: np.random.Generator, shares: Floats, counts: Floats, rates: Floats) -> Floats:
    """A Metropolis step for independent Gamma(counts, rates) variables that must add up to 1.

    The proposal is such gammas, normalised. Adding one number to every rate leaves the target as it is, so Newton's
    method first finds the number that makes their means add up to 1, and nearly every proposal is accepted.
    """
    rates = rates + np.maximum((counts - rates).max(0), counts.sum() - (counts * rates).sum(0) / counts.sum())
    for _ in range(50):  # from those two lower bounds it rises to the root
        means = counts / rates
        total = means.sum(0)
        if total.max() < 1 + 1e-9:
            break
        rates += total * (total - 1) / (means / rates).sum(0)
    proposed = rng.standard_gamma(counts, rates.shape) / rates
    proposed /= proposed.sum(0)
    old, new = (rates * shares).sum(0), (rates * proposed).sum(0)
    return np.where(
        counts.sum() * np.log(new / old) - (new - old) > -rng.standard_exponential(CHAINS), proposed, shares
    )


def _priors(triangle: Triangle, settings: Settings, notes: list[Note]) -> tuple[Floats, Floats]:
    """The priors' means and standard deviations, both NaN where a prior is vague."""
    means, deviations = (
        by_origin(triangle, name, settings.in_force[name] or ((None,),), blanks=True) for name in ("prior", "prior_sd")
    )
    for name, wrong, limit in (("prior", means <= 0, "above 0"), ("prior_sd", deviations < 0, "0 or more")):
        if wrong.any():
            raise ReserveError(
                f'"{name}" of {triangle.origins[wrong.argmax()]} must be {limit}, or blank for a vague one.'
            )
    if settings.prior is None:
        settings.refuse(("prior_sd",), 'needs "prior" too.')
    if unused := named(triangle.origins, np.isfinite(means) & np.isnan(deviations)):
        notes.append(Note(f'The prior of {unused} has no "prior_sd", so it is vague and has no effect.', True))
    return means + 0 * deviations, deviations + 0 * means
