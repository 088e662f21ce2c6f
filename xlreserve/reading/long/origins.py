"""The origin column: when each row's origin begins, and the periods that origins are grouped in."""

from typing import NamedTuple

import numpy as np

from xlreserve.base.arrays import Floats, Ints, Mask
from xlreserve.base.cells import Cell, as_number
from xlreserve.base.errors import Note, ReserveError
from xlreserve.base.options import Settings
from xlreserve.reading.long.columns import Column
from xlreserve.reading.long.dates import Times
from xlreserve.triangle.labels import Label, age
from xlreserve.triangle.periods import GRAIN_MONTHS

GRAIN_NAMES = {months: name for name, months in GRAIN_MONTHS.items()}


class Periods(NamedTuple):
    """The triangle's origin periods. Months are counted from year 0."""

    span: int
    offset: int  # the month of the year in which a period begins, from 0
    counted: bool  # origins are 1, 2, 3…, and not dates

    def start(self, months: Ints) -> Ints:
        return months - (months - self.offset) % self.span

    def months_into(self, month: int) -> int:
        """How far the end of a month lies into its period; 0 if it ends the period."""
        return (month + 1 - self.offset) % self.span

    def label(self, start: int) -> Label:
        year, month = divmod(start, 12)
        if self.counted or (self.span, month) == (12, 0):
            return start // self.span
        if self.span == 1 or month % self.span:
            return f"{year}-{month + 1:02}" + "-01" * (self.span > 1)
        return f"{year}{'Q' if self.span == 3 else 'H'}{month // self.span + 1}"

    def moment(self, month: int) -> str:
        """The end of a month, for a message."""
        return f"period {(month + 1) / self.span - 1:g}" if self.counted else f"{month // 12}-{month % 12 + 1:02}"


class Origins(NamedTuple):
    valid: Mask
    start: Ints  # of the row's own period, which may be shorter than the triangle's
    span: int  # of that period
    periods: Periods
    are_claim_dates: bool


def widest_step(months: Ints) -> int:
    """The longest of a year, half, quarter and month that all these lie apart by."""
    return int(max(it for it in GRAIN_NAMES if not ((months - months[:1]) % it).any()))


def read_counts(column: Column) -> Floats:
    """The number in each row's 3, `12m` or `Dev 1`, or NaN."""

    def count(cell: Cell) -> float | None:
        number = as_number(cell)
        if number is None and isinstance(cell, str):
            number = as_number(cell.replace(",", ".")) or (age(cell) if "-" not in cell else None)
        return number if number is not None and abs(number) < 1e6 else None

    return np.array([count(cell) for cell in column.cells], dtype=float)[column.codes]


def read_origins(column: Column, times: Times | None, settings: Settings, notes: list[Note]) -> Origins:
    wanted = GRAIN_MONTHS.get(settings.origin_grain)
    if times is None:
        counts, span = read_counts(column), wanted or 12
        valid = counts == np.floor(counts)
        return Origins(valid, np.where(valid, counts, 0).astype(np.intp) * span, span, Periods(span, 0, True), False)

    offset, valid = (settings.year_start or 1) - 1, times.valid
    if times.span == 0 and not ((times.day[valid] == 1).all() or times.ends_month[valid].all()):
        periods = Periods(wanted or 12, offset, False)
        return Origins(valid, periods.start(times.month), periods.span, periods, True)
    if times.span > 1:
        span, start = times.span, times.month + offset * (times.span == 12)
    else:
        span = min(widest_step(times.month[valid]), wanted or 12)
        name_ends = times.ends_month[valid].all() or (times.month[valid][0] + 1 - offset) % span == 0
        start = times.month - (span - 1) * bool(name_ends)
        if span > 1:
            notes.append(
                Note(f"Each origin was read as the {'end' if name_ends else 'start'} of a {GRAIN_NAMES[span]}.")
            )
    own_offset = int(start[valid][0]) % span
    if (wanted or span) < span:
        raise ReserveError(f'Each origin is a {GRAIN_NAMES[span]}, and cannot be split. Give a longer "origin_grain".')
    if (wanted or span) == span and settings.year_start is None:
        offset = own_offset
    elif (offset - own_offset) % span:
        raise ReserveError(f'No origin begins in month {offset + 1}. Give "year_start" as a month in which one does.')
    return Origins(valid, start, span, Periods(wanted or span, offset, False), False)
