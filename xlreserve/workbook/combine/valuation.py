"""The date at which a triangle stands, which the lines of a group must share."""

import calendar

from xlreserve.base.cells import as_cell
from xlreserve.triangle import Triangle
from xlreserve.triangle.calendar import first_month
from xlreserve.triangle.labels import age


def valuation_of(triangle: Triangle, twelfths: float | None) -> str:
    """As text. `twelfths` is the part of a period that the last diagonal covers, as in `LastMonths`."""
    step = 12 * (triangle.origin_years or 1) / triangle.step
    first, *later = (age(as_cell(it)) for it in triangle.ages)
    in_months = first and later and later[0] and later[0] - first == step * triangle.age_places[1]
    youngest = first if first and in_months else step
    short = step * (1 - twelfths / 12) if twelfths and step == youngest else 0
    elapsed = youngest + triangle.now * step - short
    if (start := first_month(triangle)) is None:
        into = elapsed - triangle.origin_places[-1] * step * triangle.step
        return f"{into:g} months into origin {triangle.origins[-1]}"
    year, month = divmod(round(start + elapsed) - 1, 12)
    return f"{calendar.monthrange(year, month + 1)[1]} {calendar.month_name[month + 1]} {year}"
