"""Development beyond the last age: a given factor, or a curve fitted to the factors."""

import numpy as np

from xlreserve.errors import Note, ReserveError
from xlreserve.triangle import Floats

CURVE_PERIODS = 100


def straight_line(x: Floats, y: Floats) -> tuple[float, float]:
    """The intercept and slope by least squares."""
    slope = float((x - x.mean()) @ (y - y.mean()) / ((x - x.mean()) ** 2).sum())
    return float(y.mean() - slope * x.mean()), slope


def tail_factors(factors: Floats, tail: float | str | None, notes: list[Note]) -> Floats:
    """A factor for each period after the last age. A given tail is one period; no tail is none."""
    if not isinstance(tail, str):
        if tail is not None and tail <= 0.5:
            notes.append(Note(f"A tail of {tail:g} cuts every ultimate. To add {tail:.1%}, give {1 + tail:g}.", True))
        elif tail is not None and tail >= 2:
            notes.append(Note(f"Every ultimate is multiplied by the tail, {tail:g}. To add 5%, give 1.05.", True))
        return np.array([] if tail in (None, 1) else [tail], dtype=float)
    ages = np.arange(1.0, len(factors) + CURVE_PERIODS + 1)
    x = ages if tail == "exponential" else np.log(ages)
    rising = (factors > 1).nonzero()[0]
    if len(rising) < 2:
        raise ReserveError(
            f'A tail curve needs two factors above 1, and there are {len(rising)}. Give "tail" as a number.'
        )
    intercept, slope = straight_line(x[rising], np.log(factors[rising] - 1))
    if slope >= 0:
        raise ReserveError('The factors do not fall with age, so no tail curve fits them. Give "tail" as a number.')
    steps = 1 + np.exp(intercept + slope * x[len(factors) :])
    total = steps.prod()
    notes.append(
        Note(f"The {tail} tail is {total:.6g}, fitted to {len(rising)} factors and run for {CURVE_PERIODS} periods.")
    )
    if total > 2 or steps[CURVE_PERIODS // 2 :].prod() - 1 > max(0.1 * (total - 1), 0.005):
        notes.append(
            Note(
                f'The tail curve decays slowly, so its {total:.4g} is poorly determined. Consider giving "tail".', True
            )
        )
    return steps
