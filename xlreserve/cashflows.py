"""When the future cells of a triangle are paid."""

from typing import NamedTuple

import numpy as np

from xlreserve.errors import Note
from xlreserve.results import Result
from xlreserve.triangle import Floats, Ints


class Schedule(NamedTuple):
    periods: Ints  # by origin and age: the future calendar period of each cell, from 0. What is overdue falls in 0
    years: Floats  # from the valuation to the middle of each period
    notes: list[Note]

    def collect(self, amounts: Floats) -> Floats:
        """Amounts by origin and age, summed by calendar period."""
        return np.bincount(self.periods.ravel(), amounts.ravel()).astype(float)


def schedule(result: Result, width: int) -> Schedule:
    """The timing of `width` ages, of which those beyond the triangle's own are the tail."""
    triangle, notes = result.triangle, [result.require_paid_triangle()]
    periods = np.maximum(triangle.calendar(width - len(triangle.ages)), 1) - 1
    return Schedule(periods, (np.arange(periods.max() + 1) + 0.5) * triangle.period_years(notes), notes)
