"""Long data whose diagonals fall at the ends of origin periods, but for the last."""

import numpy as np

from xlreserve.base.arrays import Ints
from xlreserve.base.errors import ReserveError
from xlreserve.base.options import Settings
from xlreserve.reading.long.origins import GRAIN_NAMES, Periods
from xlreserve.triangle.periods import GRAIN_MONTHS


def shown_months(ends: Ints, periods: Periods) -> int | None:
    """The months of the last diagonal, if it is short and the rows of two or more earlier periods fall at the ends."""
    dates = np.unique(ends)
    months = periods.months_into(int(dates[-1]))
    earlier = dates[dates <= dates[-1] - months]
    return months if months and len(earlier) > 1 and not ((earlier + 1 - periods.offset) % periods.span).any() else None


def asked_months(valuation: int, periods: Periods, settings: Settings) -> int | None:
    """The option `last_months`, which must agree with the valuation. None is a whole period."""
    months, name = periods.months_into(valuation) or periods.span, GRAIN_NAMES[periods.span]
    if settings.last_months != months:
        raise ReserveError(
            f'"last_months" is {settings.last_months}, and the data stands at {periods.moment(valuation)}, '
            f'{months} months into a {name}. Correct it, or give "valuation".'
        )
    if months < periods.span != GRAIN_MONTHS.get(settings.development_grain, periods.span):
        raise ReserveError(f'With "last_months" the ages are a {name} apart. Leave "development_grain" out.')
    return months % periods.span or None
