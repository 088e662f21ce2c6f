"""Xia's mixture model for increments that may be negative, zero or positive (Xia, 2007, chapters 6 and 7).

A multinomial logit gives each increment's sign, and a log-normal regression its size. With no zeros, or no negatives,
it is one of Kunkler's two models.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Unpack

import numpy as np

from xlreserve.base.arrays import Floats, Ints, Mask
from xlreserve.base.errors import Note, ReserveError
from xlreserve.base.options import Option, Settings, number
from xlreserve.reading import TriangleLike, TriangleOptions, prepare
from xlreserve.results.notes import hole_notes, named
from xlreserve.results.result import PaidOptions
from xlreserve.simulation.bayes.chains import Chains, Posterior, chain_stream, collect, predict
from xlreserve.simulation.bayes.mixture_terms import MixtureTermOptions, sign_part, size_parts
from xlreserve.simulation.bayes.signs import SignRegression, sign_probabilities
from xlreserve.simulation.bayes.sizes import SizeRegression
from xlreserve.simulation.core import Block, SimulationOptions
from xlreserve.triangle import Triangle

NEGATIVE, ZERO, POSITIVE = range(3)
_FEWEST_SIZES = 5
_CAP = 10  # times the largest increment in the data: without a cap, the predictive distribution has no mean
_CAPPED = f"an increment was held to {_CAP} times the largest in the data"
_WEIGHT = number(0, 1e9, above=True)


class MixtureOptions(TriangleOptions, PaidOptions, SimulationOptions, MixtureTermOptions, total=False):
    positive_weight: Annotated[
        float | None, Option(_WEIGHT, None, "The relative precision of positive sizes. Unset, it is estimated.")
    ]
    negative_weight: Annotated[
        float | None, Option(_WEIGHT, None, "The relative precision of negative sizes. Unset, it is estimated.")
    ]


def mixture(triangle: TriangleLike, **options: Unpack[MixtureOptions]) -> Posterior:
    """The reserve's distribution for a triangle with zero or negative increments, such as an incurred one.

    >>> from xlreserve import datasets
    >>> mixture(datasets.load("xia_incremental"), incremental=True).chains.converged
    True
    """
    return fit(*prepare(triangle, MixtureOptions, options))


@np.errstate(all="ignore")
def fit(triangle: Triangle, settings: Settings) -> Posterior:
    notes = hole_notes(triangle)
    return predict(Mixture(triangle, settings, notes), triangle, settings, notes)


class Mixture:
    """Arrays by origin cover the `active` ones: those with an increment that is not zero."""

    block_size = 1000

    def __init__(self, triangle: Triangle, settings: Settings, notes: list[Note]) -> None:
        self.count, self.width = triangle.shape
        self.active, modelled = _with_losses(triangle, notes)
        amounts, self.future = modelled.increments, modelled.future
        self.ceiling = np.log(_CAP * np.nanmax(np.abs(amounts)))
        size_names, size_draws = self._sample_sizes(modelled, settings, notes)
        sign_names, sign_draws = self._sample_signs(modelled, settings, notes)
        self.chains = Chains([*size_names, *sign_names], np.concatenate([size_draws, *sign_draws]))
        draws = self.chains.draws.reshape(len(self.chains.names), -1)
        self.coefficients, (self.sigma,), self.logit_coefficients = np.split(
            draws, [len(size_names) - 1, len(size_names)]
        )

    def _sample_sizes(self, triangle: Triangle, settings: Settings, notes: list[Note]) -> tuple[list[str], Floats]:
        amounts = triangle.increments
        positive, negative = amounts > 0, amounts < 0
        parts, moved = size_parts(triangle, settings, positive, negative, notes), positive | negative
        # The design of a positive cell, and then of a negative one.
        self.sizes = np.array(
            [
                np.dstack([it.values * (name != other) for name, it in parts.items()])
                for other in ("negative", "positive")
            ]
        )
        design = np.where(negative[..., None], self.sizes[1], self.sizes[0])[moved]
        if (spare := len(design) - design.shape[1]) < 3:
            raise ReserveError(
                f"{len(design)} increments that are not zero leave {spare} to estimate the spread of their sizes, "
                "and that takes 3. Use fewer terms."
            )
        regression = SizeRegression(
            design, np.log(np.abs(amounts[moved])), np.hstack([it.prior_sd for it in parts.values()])
        )
        estimated = regression.estimate_weights(negative[moved])
        self.weights = np.array([settings.positive_weight or estimated[0], settings.negative_weight or estimated[1]])
        if positive.any() and negative.any():
            notes.append(Note("The positive and negative sizes have weights {:.5g} and {:.5g}.".format(*self.weights)))
        names = [*(name for it in parts.values() for name in it.names), "Sigma"]
        steps = regression.steps(chain_stream(settings), self.weights[negative[moved].astype(int)])
        return names, collect(steps, len(names), settings)

    def _sample_signs(
        self, triangle: Triangle, settings: Settings, notes: list[Note]
    ) -> tuple[list[str], list[Floats]]:
        known = np.isfinite(triangle.increments)
        self.signs, observed = np.unique(np.sign(triangle.increments[known]).astype(int) + 1, return_inverse=True)
        if absent := [name for sign, name in enumerate(("negative", "zero", "positive")) if sign not in self.signs]:
            notes.append(
                Note(f"No increment is {' or '.join(absent)}, so no future one is, and its terms are not used.")
            )
        base = POSITIVE if POSITIVE in self.signs else NEGATIVE
        parts = {
            sign: sign_part(triangle, settings, "p_zero" if sign == ZERO else "p_negative", known, notes)
            for sign in self.signs.tolist()
            if sign != base
        }
        none = np.empty((*triangle.shape, 0))
        self.logits = np.array(
            [np.dstack([none, *(it.values * (own == sign) for own, it in parts.items())]) for sign in self.signs]
        )
        if not parts:
            return [], []
        names = [name for it in parts.values() for name in it.names]
        regression = SignRegression(self.logits[:, known], observed, np.hstack([it.prior_sd for it in parts.values()]))
        return names, [collect(regression.steps(chain_stream(settings, 1)), len(names), settings)]

    def _probabilities(self, origin: int, ages: Mask | slice, sims: slice) -> Floats:
        """By sign, age and simulation."""
        logits = np.einsum("cjp,ps->cjs", self.logits[:, origin, ages], self.logit_coefficients[:, sims])
        shares = np.zeros((3, *logits.shape[1:]))
        shares[self.signs] = sign_probabilities(logits)
        return shares

    def signs_by_age(self) -> Floats:
        """The posterior mean probability of a negative, a zero and a positive increment, averaged over the origins."""
        every = slice(None, None, max(len(self.sigma) // 10_000, 1) | 1)
        return np.mean([self._probabilities(i, slice(None), every).mean(2) for i in range(len(self.active))], axis=0)

    def reserves(self, block: Block) -> Floats:
        return np.array([cells.sum(0) for cells in self.increments(block)])

    def increments(self, block: Block) -> Iterator[Floats]:
        places = {origin: place for place, origin in enumerate(self.active.tolist())}
        capped = np.zeros(block.size, dtype=bool)
        for origin in range(self.count):
            cells = np.zeros((self.width, block.size))
            if (i := places.get(origin)) is not None and (ahead := self.future[i]).any():
                shares = self._probabilities(i, ahead, block.sims)
                chance = block.rng.random(shares.shape[1:])
                signs = np.where(chance < shares[NEGATIVE], -1.0, chance >= shares[NEGATIVE] + shares[ZERO])
                means = np.einsum("cjp,ps->cjs", self.sizes[:, i, ahead], self.coefficients[:, block.sims])
                spreads = self.sigma[block.sims] * np.where(signs < 0, *self.weights[::-1] ** -0.5)
                sizes = np.where(signs < 0, means[1], means[0]) + spreads * block.rng.standard_normal(signs.shape)
                capped |= ((sizes > self.ceiling) & (signs != 0)).any(0)
                cells[ahead] = signs * np.exp(np.minimum(sizes, self.ceiling))
            yield cells
        block.count(_CAPPED, capped)


def _with_losses(triangle: Triangle, notes: list[Note]) -> tuple[Ints, Triangle]:
    """The origins that have an increment other than zero, and the triangle of their increments."""
    moved = np.abs(triangle.increments) > 0
    if np.count_nonzero(moved) < _FEWEST_SIZES or len(triangle.ages) < 2:
        raise ReserveError(
            f"The mixture needs two ages and {_FEWEST_SIZES} increments that are not zero, and there are "
            f"{np.count_nonzero(moved)}. Use CL_ or BF_."
        )
    active = np.flatnonzero(moved.any(1))
    if idle := named(triangle.origins, ~moved.any(1)):
        notes.append(Note(f"With no increment other than zero, there is no reserve for {idle}.", True))
    origins = tuple(triangle.origins[i] for i in active)
    return active, replace(
        triangle, values=triangle.values[active], origins=origins, origin_places=triangle.origin_places[active]
    )
