"""The cells of a triangle that fall in calendar periods which a user has named."""

import numpy as np

from xlreserve.base.arrays import Floats, Mask
from xlreserve.base.cells import Cell, Cells, as_cell, as_number, shown
from xlreserve.base.errors import ReserveError
from xlreserve.triangle import dates
from xlreserve.triangle.model import Triangle
from xlreserve.triangle.periods import months, origin_months


def in_periods(triangle: Triangle, name: str, periods: Cells) -> Mask:
    """By origin and age. A period may be longer than a development step, as a year holds four quarterly diagonals.

    Where the origins are only counted, so are the calendar periods: origin 3 begins in period 3.
    """
    first = first_month(triangle)
    length = 12 * (triangle.origin_years or 1) if first is not None else 1
    counted = triangle.origins[0] if isinstance(triangle.origins[0], int) else 1
    elapsed = triangle.origin_places[:, None] + triangle.age_places / triangle.step
    begins: Floats = (counted if first is None else first) + length * elapsed + 1e-9
    found = np.zeros(triangle.shape, dtype=bool)
    for period in (cell for row in periods for cell in row if cell is not None):
        start, span = (as_number(period), 1) if first is None else _dated(period)
        if start is None or start + span < begins.min():
            raise ReserveError(
                f'"{name}" holds {shown(period)}, which is no calendar period of this triangle. '
                f"Write it as an origin is written, from {triangle.origins[0] if first is not None else counted} on."
            )
        found |= (begins < start + span) & (begins + length / triangle.step - 2e-9 > start)
    return found


def first_month(triangle: Triangle) -> float | None:
    """In which the oldest origin begins. A label may be the date on which it ends."""
    labels = [as_cell(it) for it in triangle.origins]
    known = [(it, place) for it, place in zip(origin_months(labels), triangle.origin_places, strict=True) if it]
    if not known:
        return None
    length, time = 12 * (triangle.origin_years or 1), dates.read_time(dates.respelled(labels[-1]), None, False)
    return known[0][0] - length * known[0][1] - (length - 1) * bool(time and time.ends_month)


def _dated(period: Cell) -> tuple[float | None, float]:
    number = as_number(period)
    if number is not None and 1900 <= number <= 2200 and number.is_integer():
        return 12 * number, 12
    time = dates.read_time(dates.respelled(period), None, False)
    return months([period])[0], (time.span if time else 0) or 1
