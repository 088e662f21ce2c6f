"""One segment's records, and the triangle that they make. Movements add up over time, and amounts to date do not."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from xlreserve.base.arrays import Floats, Ints, Mask, without_rounding
from xlreserve.base.cells import Rows
from xlreserve.base.errors import Note, ReserveError, listed
from xlreserve.reading.grid import MAX_SIDE
from xlreserve.reading.long.columns import combined
from xlreserve.reading.long.records import Axes, Records
from xlreserve.reading.wide.cumulative import check_cumulative
from xlreserve.reading.wide.reader import TriangleOptions
from xlreserve.triangle.labels import Label
from xlreserve.triangle.short import corner

Key = tuple[str, ...]

READING: TriangleOptions = {"incremental": False, "labels": "both"}
"""The options to read a segment's rows with: nothing is left to recognise."""


@dataclass(frozen=True, eq=False)
class Segment:
    """The records that share a key. It holds only arrays and text, so that it travels cheaply to another process."""

    key: Key
    axes: Axes
    numbers: Ints  # of the rows in their file or range
    start: Ints
    end: Ints
    amounts: Floats
    premiums: Floats | None = None
    fault: str | None = None  # why no triangle can be made

    def rows(self, notes: list[Note]) -> Rows:
        """The cumulative triangle, labelled, with ages in months. Adds to `notes`, and may refuse."""
        axes, periods = self.axes, self.axes.periods
        if self.fault or not len(self.amounts):
            raise ReserveError(self.fault or f"It has no rows by {periods.moment(axes.valuation)}.")
        starts = periods.start(self.start)
        first = int(starts.min())
        newest = axes.valuation if axes.are_claims and axes.incremental else int(starts.max())
        origins = np.arange(first, newest + 1, periods.span)
        ages = np.arange(axes.first_age, min(axes.last_age + axes.step - 1, axes.last_end - first + 1) + 1, axes.step)
        if max(len(origins), len(ages)) > MAX_SIDE:
            raise ReserveError(
                f"The rows span {len(origins):,} origins, from {periods.label(first)}, and {len(ages):,} ages. "
                f"The limit is {MAX_SIDE:,} of each: look for a stray date, or give a longer grain."
            )
        if not len(ages):
            raise ReserveError('No origin has reached its first age. Give a shorter "development_grain".')
        origin, age = (starts - first) // periods.span, axes.reached(self.end) - starts + 1
        values = (self._added if axes.incremental else self._picked)(origins, ages, origin, age, notes)

        last = int(self.end[self.amounts == self.amounts].max(initial=0))
        if last < axes.valuation and not axes.are_claims:
            moments = map(axes.periods.moment, (last, axes.valuation))
            notes.append(Note("The amounts stop at {}, before the valuation at {}.".format(*moments), True))
        absent = np.bincount(origin, minlength=len(origins)) == 0
        if absent.any():
            labels = listed([periods.label(it) for it in origins[absent].tolist()])
            treatment = "taken to have had no claims" if axes.incremental else "left out"
            notes.append(Note(f"Origins with no rows were {treatment}: {labels}.", True))
        if not axes.incremental:
            filled = (values == values).any(0)
            if not filled.any():
                raise ReserveError("None of its amounts is known at the end of a development period.")
            origins, ages, values = origins[~absent], ages[filled], values[~absent][:, filled]
            if self.key and not axes.may_repeat:  # the file as a whole passed for cumulative
                with np.errstate(all="ignore"):
                    check_cumulative(values, notes, refuse=False)
        body = zip(origins.tolist(), values.tolist(), strict=True)
        return [
            [corner(axes.last_months if axes.incremental or last == axes.valuation else None), *ages.tolist()],
            *([periods.label(start), *(it if it == it else None for it in row)] for start, row in body),
        ]

    def by_origin(self, option: str) -> Rows:
        """Each origin's label and `premium` or `loss_ratio`, as its latest rows give it.

        Where shorter origins are grouped, their premiums add up, and their loss ratios must be the same.
        """
        periods, figures = self.axes.periods, dict[Label, float]()
        for start in np.unique(self.start).tolist():
            own = self.start == start
            found = np.empty(0) if self.premiums is None else self.premiums[own & (self.end == self.end[own].max())]
            label = periods.label(int(periods.start(start)))
            is_one = len(np.unique(found)) == 1 and not np.isnan(found[0])
            if is_one and option == "premium":
                figures[label] = figures.get(label, 0.0) + found.item(0)
            elif not is_one or figures.setdefault(label, found.item(0)) != found[0]:
                what = option.replace("_", " ")
                raise ReserveError(f"The latest rows of {label} do not hold one {what}. Enter the same on each.")
        return [[label, figure] for label, figure in figures.items()]

    def _added(self, origins: Ints, ages: Ints, origin: Ints, age: Ints, notes: list[Note]) -> Floats:
        past = origins[:, None] + ages - 1 <= self.axes.last_end
        column = -((ages[0] - age) // self.axes.step)
        inside = column < past.sum(1)[origin]
        if not inside.all():
            notes.append(Note(f"{(~inside).sum():,} rows fall in an unfinished development step: left out.", True))
        cell, amounts = (origin * len(ages) + column)[inside], self.amounts[inside]
        counts, sums, sizes = (
            np.bincount(cell, it, past.size).reshape(past.shape) for it in (None, amounts, np.abs(amounts))
        )
        if empty := np.count_nonzero(past & (counts == 0)):
            notes.append(Note(f"A cell with no rows was taken as no movement, {empty:,} in all."))
        self._warn_of_copies(notes)
        return np.where(past, without_rounding(sums.cumsum(1), sizes.cumsum(1)), np.nan)

    def _picked(self, origins: Ints, ages: Ints, origin: Ints, age: Ints, notes: list[Note]) -> Floats:
        axes, shape = self.axes, (len(origins), len(ages))
        snapshot = combined((self.start, self.end), len(age))
        sizes = np.bincount(snapshot)
        if sizes.max() > 1:
            self._check_repeats(snapshot, sizes, notes)
        column, between = np.divmod(age - ages[0], axes.step)
        on = between == 0
        if not on.all():
            notes.append(Note(f"{(~on).sum():,} amounts to date fall between two ages, and were not needed."))
        cell = origin * len(ages) + column
        sums = np.bincount(cell[on], self.amounts[on], shape[0] * shape[1]).reshape(shape)
        found = np.bincount(cell[on], 1 / sizes[snapshot[on]], sums.size).reshape(shape)
        due = np.zeros(shape)  # the shorter origins that have begun, of which each must be there
        for start in np.unique(self.start).tolist():
            index = (start - origins[0]) // axes.periods.span
            due[index] += origins[index] + ages > start
        values = np.where((found > 0) & (found > due - 0.5), sums, np.nan)
        if partial := np.count_nonzero((found > 0) & (found < due - 0.5)):
            notes.append(Note(f"{partial:,} cells lack the amount of a part of their origin, and are unknown.", True))
        return values

    def _check_repeats(self, snapshot: Ints, sizes: Ints, notes: list[Note]) -> None:
        if not self.axes.may_repeat:
            first, second = self.numbers[snapshot == snapshot[(sizes[snapshot] > 1).argmax()]][:2]
            raise ReserveError(
                f"Rows {first:,} and {second:,} share an origin and development. Take one segment, remove a copy, "
                'or give "incremental" as TRUE to add up transactions, or as FALSE to add cumulative parts.'
            )
        notes.append(Note("Amounts to date with the same origin and development were added together."))
        starts = np.zeros(len(sizes), dtype=np.intp)
        starts[snapshot] = self.start
        if (fewer := (np.diff(starts) == 0) & (np.diff(sizes) < 0)).any():
            label = self.axes.periods.label(int(self.axes.periods.start(starts[1:][fewer])[0]))
            text = f"{label} has fewer rows at one age than at the age before."
            falls = np.diff(np.bincount(snapshot, np.nan_to_num(self.amounts))) < 0
            if np.count_nonzero(falls & fewer) > max(2, np.count_nonzero(fewer) / 2):
                raise ReserveError(
                    f"{text} Amounts fall as rows drop out, as when closed claims are no longer listed. "
                    'Give every part at every age, even if 0, or give the movements, with "incremental" as TRUE.'
                )
            notes.append(Note(f"{text} If closed claims or other parts drop out, its amounts are too low.", True))
        self._warn_of_copies(notes)

    def _warn_of_copies(self, notes: list[Note]) -> None:
        if self.axes.are_claims:
            return
        moving = np.nan_to_num(self.amounts) != 0
        alike = combined((it[moving] for it in (self.start, self.end, self.amounts)), int(moving.sum()))
        if len(alike) and (copies := len(alike) - alike.max() - 1):
            first, second = self.numbers[moving][alike == np.bincount(alike).argmax()][:2]
            text = f"{copies:,} rows repeat another's origin, development and amount, as rows {first:,} and {second:,}"
            notes.append(Note(f"{text} do. All were added: remove any that are copies.", True))


def split(records: Records, groups: Ints, keys: Sequence[Key], premiums: Floats | None = None) -> Iterator[Segment]:
    """A segment for each key. `groups` gives each row's index in `keys`, or -1 to leave it out."""
    faults = _first_faults(records, groups)
    rows = np.flatnonzero(records.kept & (groups >= 0))
    rows = rows[np.argsort(groups[rows], kind="stable")]
    parts = np.split(rows, np.searchsorted(groups[rows], np.arange(1, len(keys))))
    for index, (key, own) in enumerate(zip(keys, parts, strict=True)):
        columns = records.numbers[own], records.start[own], records.end[own], records.amounts[own]
        yield Segment(key, records.axes, *columns, None if premiums is None else premiums[own], faults.get(index))


def _first_faults(records: Records, groups: Ints) -> Mapping[int, str]:
    faulty: Mask = np.logical_or.reduce([fault.rows for fault in records.faults])
    rows, messages = np.flatnonzero(faulty), {}
    for group, first, count in zip(*np.unique(groups[rows], return_index=True, return_counts=True), strict=True):
        row = int(rows[first])
        cause = next(fault.describe(row) for fault in records.faults if fault.rows[row])
        more = f" {count - 1:,} more rows are faulty." if count > 1 else ""
        messages[int(group)] = f"Row {records.numbers[row]:,} {cause}{more}"
    return messages
