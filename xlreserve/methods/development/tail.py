"""Development beyond the last age: a given factor, or a curve fitted to the factors."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from xlreserve.base.arrays import Floats, Ints, Mask
from xlreserve.base.cells import Cell, shown
from xlreserve.base.errors import Note, ReserveError, listed
from xlreserve.triangle import Label, Triangle
from xlreserve.triangle.labels import same_label

CURVE_PERIODS = 100
NEGLIGIBLE, NEGLIGIBLE_SHARE = 0.001, 0.02
"""A factor is negligible if f − 1 is under the first, and under that share of the last one that is not."""
LEAST_TAIL, MOST_TAIL = 0.5, 50.0  # beyond these, a given tail is a percentage
MOST_FITTED_TAIL = 5.0


class Curve(NamedTuple):
    """A straight line through a height of each factor, which falls with age."""

    across: Callable[[Floats], Floats]  # of the step's number
    height: Callable[[Floats], Floats]  # of the factor
    factor: Callable[[Floats], Floats]  # of the height


CURVES = {
    "exponential": Curve(lambda k: k, lambda f: np.log(f - 1), lambda y: 1 + np.exp(y)),
    "inverse_power": Curve(np.log, lambda f: np.log(f - 1), lambda y: 1 + np.exp(y)),
    "weibull": Curve(np.log, lambda f: -np.log(np.log(f / (f - 1))), lambda y: -1 / np.expm1(-np.exp(-y))),
    "bondy": Curve(lambda k: k, lambda f: np.log(np.log(f)), lambda y: np.exp(np.exp(y))),
}


def straight_line(x: Floats, y: Floats) -> tuple[float, float]:
    """The intercept and slope by least squares."""
    slope = float((x - x.mean()) @ (y - y.mean()) / ((x - x.mean()) ** 2).sum())
    return float(y.mean() - slope * x.mean()), slope


def tail_factors(
    factors: Floats, tail: float | str | None, first_age: Cell, triangle: Triangle, notes: list[Note], whole: int
) -> Floats:
    """A factor for each period after the last age. A given tail is one period; no tail is none.

    A curve is fitted to the first `whole` factors, which are those of whole periods.
    """
    if not isinstance(tail, str):
        return _given(tail, notes)
    if tail == "bondy" and first_age is None:
        return _repeated(factors[-1], notes)
    ages = triangle.ages
    start = _step_from(first_age, ages)
    fitted = start + telling(factors[start:whole]).nonzero()[0]
    if len(fitted) < 2:
        raise ReserveError(
            f'A tail curve needs two factors above 1, and there are {len(fitted)}. Give "tail" as a number.'
        )
    if negligible := [ages[j] for j in range(start, whole) if factors[j] > 1 and j not in fitted]:
        text = f"The tail curve leaves out the factor from age {listed(negligible)}"
        notes.append(Note(f"{text}, which is negligible beside its neighbours."))
    if np.ptp(np.diff(triangle.age_places)[fitted[0] :]):
        text = "The ages are unevenly spaced, and the tail curve takes each step as equally long."
        notes.append(Note(f'{text} Give "tail_from" as the age from which they are even, or "tail" as a number.', True))
    curve = CURVES[tail]
    x = curve.across(np.arange(1.0, len(factors) + CURVE_PERIODS + 1))

    def through(steps: Ints) -> Floats | None:
        intercept, slope = straight_line(x[steps], curve.height(factors[steps]))
        return curve.factor(intercept + slope * x[len(factors) :]) if slope < 0 else None

    beyond = through(fitted)
    if beyond is None:
        raise ReserveError('The factors do not fall with age, so no tail curve fits them. Give "tail" as a number.')
    total = beyond.prod()
    notes.append(
        Note(f"The {tail} tail is {total:.6g}, fitted to {len(fitted)} factors and run for {CURVE_PERIODS} periods.")
    )
    _check_decay(beyond, notes)
    others = ((j, through(fitted[fitted != j])) for j in fitted.tolist() if len(fitted) > 2)
    if deciding := [ages[j] for j, other in others if _differs(total, other)]:
        text = f"The factor from age {listed(deciding)} decides the tail: without it, the tail's part would be"
        notes.append(Note(f'{text} under half or over twice as large. Check that factor, or give "tail".', True))
    return beyond


def _step_from(first_age: Cell, ages: Sequence[Label]) -> int:
    found = next((j for j, age in enumerate(ages) if first_age is None or same_label(first_age, age)), None)
    if found is None:
        raise ReserveError(f'"tail_from" is {shown(first_age)}. Give one of the ages, from {ages[0]} to {ages[-1]}.')
    return found


def _repeated(last: float, notes: list[Note]) -> Floats:
    """Bondy's rule: each factor is the square root of the one before, so together they repeat the last."""
    if not LEAST_TAIL < last <= MOST_FITTED_TAIL:
        raise ReserveError(f'The last factor, {last:.4g}, cannot serve as the tail. Give "tail" as a number.')
    notes.append(Note(f"The bondy tail repeats the last factor, {last:.6g}."))
    return np.array([] if last == 1 else last ** (0.5 ** np.arange(1.0, CURVE_PERIODS + 1)))


def telling(factors: Floats) -> Mask:
    """The factors that a line through ln(f − 1) is fitted to: those above 1, less the negligible if two remain.

    The logarithm would give a factor of 1.0000003 more say than all the others together.
    """
    kept, before = np.zeros(len(factors), dtype=bool), factors.max(initial=1) - 1
    for j, excess in enumerate((factors - 1).tolist()):
        if excess > 0 and excess >= min(NEGLIGIBLE, before * NEGLIGIBLE_SHARE):
            kept[j], before = True, excess
    return kept if kept.sum() > 1 else factors > 1


def _given(tail: float | None, notes: list[Note]) -> Floats:
    if tail is not None and not LEAST_TAIL < tail < MOST_TAIL:
        raise ReserveError(f'"tail" multiplies every ultimate, so {tail:g} cannot be meant. To add 5%, give 1.05.')
    if tail is not None and tail >= 2:
        notes.append(Note(f"Every ultimate is multiplied by the tail, {tail:g}. To add 5%, give 1.05.", True))
    return np.array([] if tail in (None, 1) else [tail], dtype=float)


def _check_decay(beyond: Floats, notes: list[Note]) -> None:
    """A curve that has not died away gives a tail that is set by where it is cut off."""
    total = beyond.prod()
    unsettled = beyond[CURVE_PERIODS // 2 :].prod() - 1 > max(0.1 * (total - 1), 0.005)
    if total > MOST_FITTED_TAIL:
        raise ReserveError(
            f'The factors fall too slowly for this curve, whose tail would be {total:.4g}. Give "tail" as a number.'
        )
    if total > 2 or unsettled:
        text = f"The tail curve decays slowly, so its {total:.4g} is poorly determined."
        notes.append(Note(f'{text} Consider giving "tail".', True))


def _differs(tail: float, other: Floats | None) -> bool:
    if other is None:
        return True
    low, high = sorted([tail - 1, other.prod() - 1])
    return bool(high > 2 * low and high - low > 0.005)
