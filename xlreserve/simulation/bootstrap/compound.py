"""The compound bootstrap of payments per claim (Taylor and McGuire, 2016, section 7.9.1).

Each sub-model is bootstrapped by itself, and a simulation puts together one run of each. Their estimates are linear
in the pseudo-data and their denominators are fixed, so no simulation can divide by next to nothing.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from xlreserve.base.arrays import Floats, Mask
from xlreserve.base.errors import Note, ReserveError
from xlreserve.base.options import Settings
from xlreserve.methods.chain_ladder import PatternEstimate
from xlreserve.methods.glm.fitter import estimate_dispersion
from xlreserve.methods.ppcf import Ppcf, cost_up_to, operational_time
from xlreserve.methods.ppci import Ppci
from xlreserve.results.notes import refusing_as, titled
from xlreserve.simulation.bootstrap import projection
from xlreserve.simulation.bootstrap.first_order import steadied
from xlreserve.simulation.bootstrap.odp import OdpBootstrap
from xlreserve.simulation.bootstrap.pseudo_data import Fitted, PseudoErrors, dispersions_by_age
from xlreserve.simulation.core import Block
from xlreserve.simulation.process import process_for

_LEAST_COST = 0.1  # as a share of the average, in a variance: a cost near zero would make any residual huge


@contextmanager
def _part(title: str, notes: list[Note]) -> Iterator[list[Note]]:
    """Marks a sub-model's notes and refusal as its own."""
    own: list[Note] = []
    with refusing_as(title):
        yield own
    notes += titled(title, own)


def _for_counts(settings: Settings) -> Settings:
    """The options about dispersion are for the payments alone."""
    return settings.replace(dispersion="pearson", dispersion_by_age=False)


class _Claims:
    """Ultimate numbers of claims, by the ODP bootstrap of those reported."""

    def __init__(self, counts: PatternEstimate, least: Floats, settings: Settings, notes: list[Note]) -> None:
        self.reported, self.least = counts.latest[:, None], least[:, None]
        with _part("Reported counts", notes) as own:
            try:
                self.simulator = steadied(OdpBootstrap(counts, _for_counts(settings), own), own, False)
            except ReserveError as refusal:
                raise ReserveError(f"{str(refusal).partition('. ')[0]}. Use a larger triangle.") from None

    def draw(self, block: Block) -> Floats:
        return np.maximum(self.reported + self.simulator.reserves(block), self.least)


class _Noise:
    """The errors of a sub-model whose cells have variance φ |mean| / weight, in the past and in the future."""

    def __init__(self, fitted: Fitted, settings: Settings, notes: list[Note]) -> None:
        """`fitted` has yet to be given its dispersion."""
        amounts, means, weights = map(fitted.of, (fitted.amounts, fitted.means, fitted.weights))
        dispersion = estimate_dispersion(amounts, means, fitted.parameters, settings.dispersion, weights)
        fitted = replace(fitted, dispersion=dispersion)
        notes.append(Note(f"{len(amounts):,} residuals, {fitted.parameters} parameters, dispersion {dispersion:.6g}."))
        by_age = dispersions_by_age(fitted, settings, notes)
        self.errors, self.dispersions = PseudoErrors(fitted, by_age, settings, notes), dispersion * by_age
        self.process = process_for(settings.process if dispersion else "none", settings)

    def past(self, block: Block, used: Mask) -> Iterator[Floats]:
        """For each age, the errors of the cells that are used."""
        draw = self.errors.drawing(block.rng)
        for j, column in enumerate(used.T):
            rows = column.nonzero()[0]
            yield draw((rows, j), np.empty((len(rows), block.size)))

    def future(self, block: Block, age: int, means: Floats, scales: Floats | float = 1.0) -> Floats:
        dispersion = self.dispersions[min(age, len(self.dispersions) - 1)]
        return self.process.around(block.rng, means, np.abs(means) * scales * dispersion)


class _RatesByAge:
    """A sub-model in which each age has one rate: the sum of its amounts over the sum of their exposures."""

    def __init__(
        self,
        amounts: Floats,
        exposures: Floats,
        used: Mask,
        rates: Floats,
        weights: Floats | float,
        settings: Settings,
        notes: list[Note],
    ) -> None:
        exposures = np.where(used, exposures, 0.0)
        self.used, self.rates, self.volumes = used, rates, np.where(used.any(0), exposures.sum(0), 1.0)
        means, leverages = exposures * rates, exposures / self.volumes
        informative = (means != 0) & np.isfinite(weights)
        parameters = int(informative.any(0).sum())
        fitted = Fitted(amounts, means, informative, parameters, 0.0, lambda: leverages, weights=weights)
        self.noise = _Noise(fitted, settings, notes)

    def draw(self, block: Block) -> Floats:
        errors = np.array([it.sum(0) for it in self.noise.past(block, self.used)])
        return np.asarray(self.rates[:, None] + errors / self.volumes[:, None])


class PpciBootstrap:
    def __init__(self, estimate: Ppci, settings: Settings, notes: list[Note]) -> None:
        paid, claims = estimate.triangle, estimate.counts.ultimate
        self.width, self.block_size = len(paid.ages), projection.block_size(paid)
        self.last, self.prices = paid.last.tolist(), estimate.prices
        self.claims = _Claims(estimate.counts, np.zeros(len(claims)), settings, notes)
        with _part("Payments", notes) as own:
            amounts = paid.increments / estimate.prices
            self.payments = _RatesByAge(amounts, claims[:, None], estimate.used, estimate.per_claim, 1.0, settings, own)

    def reserves(self, block: Block) -> Floats:
        return np.array([cells.sum(0) for cells in self.increments(block)])

    def increments(self, block: Block) -> Iterator[Floats]:
        claims, per_claim = self.claims.draw(block), self.payments.draw(block)
        for i, last in enumerate(self.last):
            cells = np.zeros((self.width, block.size))
            for j in range(last + 1, self.width):
                cells[j] = self.payments.noise.future(block, j, claims[i] * per_claim[j]) * self.prices[i, j]
            yield cells


class PpcfBootstrap:
    """Closures have a binomial variance, and payments that of a sum of claims with one coefficient of variation."""

    def __init__(self, estimate: Ppcf, settings: Settings, notes: list[Note]) -> None:
        paid, curve, (numbers, at_risk, used, rates) = estimate.triangle, estimate.curve, estimate.closures
        self.width, self.block_size = len(paid.ages) + 1, projection.block_size(paid)
        self.last, self.prices, self.closed, self.curve = paid.last.tolist(), estimate.prices, estimate.closed, curve
        self.claims = _Claims(estimate.counts, estimate.closed, settings, notes)
        with _part("Closures", notes) as own:
            weights = 1 / (1 - rates[:-1])
            self.closures = _RatesByAge(numbers, at_risk, used, rates[:-1], weights, _for_counts(settings), own)
        costs, means, leverages = np.zeros((3, *paid.shape))
        costs[curve.used] = curve.shares @ curve.costs
        means[curve.used] = (numbers * costs)[curve.used]
        leverages[curve.used] = numbers[curve.used] * (curve.shares * curve.effects).sum(1)
        self.average = means.sum() / numbers[curve.used].sum() or 1.0
        self.effects = [curve.effects[curve.used.nonzero()[1] == j].T for j in range(len(paid.ages))]
        with _part("Payments", notes) as own:
            amounts, informative = paid.increments / estimate.prices[:, :-1], means > 1e-9 * means.max()
            if (ignored := curve.used & ~informative & (amounts != 0)).any():
                own.append(Note(f"Without a closure there is no residual: {paid.places(ignored)}.", True))
            weights = 1 / self._relative(costs)
            fitted = Fitted(amounts, means, informative, len(curve.knots), 0.0, lambda: leverages, weights=weights)
            self.payments = _Noise(fitted, settings, own)

    def _relative(self, costs: Floats) -> Floats:
        return np.asarray(np.fmax(np.abs(costs) / self.average, _LEAST_COST))

    def reserves(self, block: Block) -> Floats:
        return np.array([cells.sum(0) for cells in self.increments(block)])

    def increments(self, block: Block) -> Iterator[Floats]:
        all_claims, rates, knots = self.claims.draw(block), self.closures.draw(block).clip(0, 1), self.curve.knots
        costs = np.repeat(self.curve.costs[:, None], block.size, axis=1)
        for effects, errors in zip(self.effects, self.payments.past(block, self.curve.used), strict=True):
            costs += np.einsum("kc,cs", effects, errors)
        for i, (last, claims) in enumerate(zip(self.last, all_claims, strict=True)):
            unclosed = np.zeros((self.width - last, block.size))  # now and at each age to come; none outlasts the tail
            unclosed[0] = claims - self.closed[i]
            for step, j in enumerate(range(last + 1, self.width - 1)):
                closing = self.closures.noise.future(block, j, unclosed[step] * rates[j], 1 - rates[j])
                unclosed[step + 1] = unclosed[step] - closing.clip(0, unclosed[step])
            means = claims * np.diff(cost_up_to(knots, costs, operational_time(claims - unclosed, claims)), axis=0)
            numbers = -np.diff(unclosed, axis=0)
            scales = self._relative(means / np.where(numbers > 0, numbers, 1.0))
            cells = np.zeros((self.width, block.size))
            for step, j in enumerate(range(last + 1, self.width)):
                cells[j] = self.payments.future(block, j, means[step], scales[step]) * self.prices[i, j]
            yield cells
