"""From columns to records placed in time. What is decided here is decided once, for every segment alike."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xlreserve.base.arrays import Floats, Ints, Mask
from xlreserve.base.errors import Note, ReserveError
from xlreserve.base.options import Settings
from xlreserve.reading.grid import MAX_SIDE
from xlreserve.reading.long.agreement import Candidate, agreed_development
from xlreserve.reading.long.columns import Column, Columns, Fault, read_amounts
from xlreserve.reading.long.dates import Times, date_order, read_times, refuse_half_converted, respelled
from xlreserve.reading.long.development import Development
from xlreserve.reading.long.origins import GRAIN_NAMES, Origins, Periods, read_origins, widest_step
from xlreserve.reading.long.short import asked_months, shown_months
from xlreserve.reading.long.silence import check_silence
from xlreserve.reading.long.valuation import given_valuation, last_month, period_end
from xlreserve.reading.wide.cumulative import check_cumulative, check_increments
from xlreserve.triangle.periods import GRAIN_MONTHS


class Axes(NamedTuple):
    """The frame that all segments' triangles share. Times and lengths are in months."""

    periods: Periods
    step: int  # from one age to the next
    first_age: int
    last_age: int
    valuation: int
    incremental: bool
    may_repeat: bool  # several rows may be added into one cell
    are_claims: bool  # rows are claims, so that an origin or a claim with no row has nothing yet
    last_months: int | None = None  # that the last diagonal covers, if it is short

    @property
    def last_end(self) -> int:
        """The month at which the last diagonal's ages are reached."""
        return self.valuation + (self.step - self.last_months if self.last_months else 0)

    def reached(self, ends: Ints) -> Ints:
        """The month at which each row's age is reached: its own, but for the rows of a short last diagonal."""
        return np.where(ends == self.valuation, self.last_end, ends)


class Records(NamedTuple):
    axes: Axes
    numbers: Ints  # of the rows in their file or range
    kept: Mask
    start: Ints
    end: Ints
    amounts: Floats
    faults: list[Fault]


def read_records(
    columns: Columns,
    settings: Settings,
    separator: str | None,
    notes: list[Note],
    developments: Sequence[tuple[str, Column]] = (),
) -> Records:
    """`developments` are the headings and columns of all that could be the development, where a file has several."""
    amounts, not_amounts = read_amounts(columns.amount, settings.decimal, separator, notes)
    moving = np.nan_to_num(amounts) != 0
    developments = developments or [("", columns.development)]
    dated = [respelled(columns.origin), *(respelled(column) for _, column in developments)]
    for column in dated:
        refuse_half_converted(column)
    order = settings.date_order or date_order(dated)
    origin_times = read_times(dated[0], order)
    origins = read_origins(dated[0], origin_times, settings, notes)
    candidates = [
        Candidate(name, it, read_times(it, order)) for (name, _), it in zip(developments, dated[1:], strict=True)
    ]
    index, development = agreed_development(candidates, columns.rows, origins, moving, settings, notes)
    columns, development_times = columns._replace(development=developments[index][1]), candidates[index].times

    placed = origins.valid & development.valid
    usable = placed & (development.end >= origins.start)
    early = placed & ~usable & (moving | not_amounts)
    cure = "Correct it, or leave the row out."
    swapped = "Correct it, or see that the two columns are not swapped."
    origin, age, amount = columns.origin.shown, columns.development.shown, columns.amount.shown
    faults = [
        Fault(~origins.valid, lambda i: f"has {origin(i)} for its origin, {_unlike(origin_times)}. {cure}"),
        Fault(~development.valid, lambda i: f"has {age(i)} for its development, {_unlike(development_times)}. {cure}"),
        Fault(early, lambda i: f"has the development {age(i)}, before its origin {origin(i)}. {swapped}"),
    ]
    wrong_amount = Fault(not_amounts, lambda i: f"has {amount(i)} for its amount. Enter a number.")
    if not (usable & (amounts == amounts)).any():
        for fault in (it for it in (*faults, wrong_amount) if it.rows.any()):
            raise ReserveError(f"Row {columns.rows[fault.rows.argmax()]:,} {fault.describe(int(fault.rows.argmax()))}")
        raise ReserveError("No row holds an amount. Give rows of origin, development and amount.")

    incremental = _is_incremental(origins, development, settings, notes)
    if settings.valuation is None:
        valuation = last_month(origins, development, np.where(not_amounts, 1.0, amounts), usable)
        late = development.end > valuation
    else:
        valuation, late = given_valuation(settings, order, origins.periods, development, notes)
    kept = usable & ~late
    known = kept & (amounts == amounts)
    if not known.any():
        raise ReserveError(f'No row falls by {origins.periods.moment(valuation)}. Give a later "valuation".')
    if count := np.count_nonzero(usable & late):
        notes.append(Note(f"{count:,} rows after {origins.periods.moment(valuation)} were left out."))
    faults.append(wrong_amount._replace(rows=not_amounts & kept))
    if incremental:
        blank = kept & np.isnan(amounts)
        faults.append(Fault(blank, lambda i: f"has {amount(i)} for its amount. Enter 0 if none moved."))
    if origins.are_claim_dates and origin_times:
        if development.day is not None:
            before = development.end * 32 + development.day < origin_times.month * 32 + origin_times.day
            _warn_of_early(kept & before, columns.rows, notes)
        if not development_times:
            _refuse_own_lags(kept & moving & (development.end < origin_times.month), kept, columns.rows)

    axes = _axes(origins, development, kept, usable, valuation, incremental, settings, notes)
    _check_kind(axes, origins.start[known], axes.reached(development.end[known]), amounts[known], settings, notes)
    return Records(axes, columns.rows, kept, origins.start, development.end, amounts, faults)


def _unlike(times: Times | None) -> str:
    kind = "date, a period or a whole number" if times is None else GRAIN_NAMES.get(times.span, "date")
    return f"which is not a {kind}"


def _warn_of_early(early: Mask, rows: Ints, notes: list[Note]) -> None:
    if early.any():
        text = f"{early.sum():,} rows, from row {rows[early.argmax()]:,}, are dated before their origin"
        notes.append(Note(f"{text} but within its period. They were kept.", True))


def _refuse_own_lags(early: Mask, kept: Mask, rows: Ints) -> None:
    """Lags are counted from the start of the origin period. Many that then end before their claim were not meant so."""
    if 50 * early.sum() > kept.sum():
        raise ReserveError(
            f"The lag in row {rows[early.argmax()]:,} seems to run from the claim's own date, and not from the start "
            "of its origin period, so its diagonal is unknown. Give the dates of the transactions instead."
        )


def _is_incremental(origins: Origins, development: Development, settings: Settings, notes: list[Note]) -> bool:
    if settings.incremental is False and development.scattered:
        raise ReserveError(
            "Amounts to date need regular valuation dates, and these are scattered. "
            'Give the movements, with "incremental" as TRUE, or every amount at each period\'s end.'
        )
    if settings.incremental is not None:
        return bool(settings.incremental)
    if development.scattered:
        notes.append(Note("The dates are scattered, so the rows were taken to be transactions, and added up."))
    elif origins.are_claim_dates:
        raise ReserveError(
            'The rows are claims. Give "incremental" as TRUE if they hold movements, or FALSE if amounts to date.'
        )
    return development.scattered


def _axes(
    origins: Origins,
    development: Development,
    kept: Mask,
    usable: Mask,
    valuation: int,
    incremental: bool,
    settings: Settings,
    notes: list[Note],
) -> Axes:
    periods, end = origins.periods, development.end[kept]
    are_transactions = incremental and (development.day is not None or origins.are_claim_dates)
    are_claims = are_transactions or origins.are_claim_dates
    may_be_short = not development.scattered and GRAIN_MONTHS.get(settings.development_grain) in (None, periods.span)
    last_months = shown_months(end, periods) if may_be_short else None
    if may_be_short and shown_months(development.end[usable], periods):
        usable = kept  # a short diagonal after the valuation says nothing of the step
    ages = (development.end - origins.start + 1)[usable]
    own_step = 1 if are_transactions else widest_step(ages) if np.ptp(ages) else origins.span
    regrouped = are_claims or periods.span != origins.span
    step = GRAIN_MONTHS.get(settings.development_grain) or max(own_step, periods.span * regrouped)
    if step < own_step:
        raise ReserveError(f'The data moves a {GRAIN_NAMES[own_step]} at a time. Give a longer "development_grain".')

    last = int(end.max())
    if last_months or not are_transactions:
        asked = valuation
        valuation = valuation - (valuation - last) % own_step if incremental and not last_months else last
        if valuation != asked:
            notes.append(Note(f"The triangle stands at {periods.moment(valuation)}, the last date in the data.", True))
    elif settings.valuation is None:
        days = np.full(len(end), 31) if development.day is None else development.day[kept]
        valuation = period_end(valuation, end, days, periods, min(step, periods.span))
        notes.append(
            Note(f'The valuation was taken as the end of {periods.moment(valuation)}. If not, give "valuation".', True)
        )

    if settings.last_months:
        last_months = asked_months(valuation, periods, settings)
    step = periods.span if last_months else step
    starts = periods.start(origins.start[kept])
    first_age = step if last_months or step > periods.span else (valuation - periods.offset) % step + 1
    last_age = valuation - int(starts.min()) + 1 if are_transactions else int((end - starts).max()) + 1
    may_repeat = incremental or settings.incremental is not None
    axes = Axes(periods, step, first_age, last_age, valuation, incremental, may_repeat, are_claims, last_months)
    if incremental:
        check_silence(periods, starts, end, axes.last_end, min(step, periods.span), notes)
    return axes


def _check_kind(axes: Axes, start: Ints, end: Ints, amounts: Floats, settings: Settings, notes: list[Note]) -> None:
    """Judge all rows together, so that no segment is read as cumulative only because it is small or odd."""
    if settings.incremental is False or axes.are_claims:
        return
    origins, origin = np.unique(start, return_inverse=True)
    ages, age = np.unique(end - start, return_inverse=True)
    if max(len(origins), len(ages)) > MAX_SIDE:
        return
    cell, shape = origin * len(ages) + age, (len(origins), len(ages))
    counts, sums = (np.bincount(cell, it, shape[0] * shape[1]).reshape(shape) for it in (None, amounts))
    pooled = np.where(counts > 0, sums, np.nan)
    with np.errstate(all="ignore"):
        (check_increments if axes.incremental else check_cumulative)(pooled, notes)
