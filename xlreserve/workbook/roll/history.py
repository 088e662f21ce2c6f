"""Two reviews' triangles side by side: whether one follows the other, and what has been restated."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from xlreserve.base.arrays import Floats, Ints, Mask, last_true
from xlreserve.base.cells import Rows, as_rows, shown
from xlreserve.base.errors import ReserveError, listed
from xlreserve.base.options import FLAG
from xlreserve.functions.families.block import fitted
from xlreserve.reading import read_triangle
from xlreserve.triangle import Triangle
from xlreserve.triangle.labels import as_label, same_label
from xlreserve.triangle.periods import GRAIN_MONTHS
from xlreserve.triangle.short import months_in
from xlreserve.workbook.model import Side
from xlreserve.workbook.sheets.case import Case, Inputs
from xlreserve.workbook.sheets.restated import ROUNDING
from xlreserve.workbook.sources import blanked

FAR, MOST_FAR = 0.05, 0.5
"""Data is taken for another line's if more than the second share of its history differs by more than the first."""


def grid(value: Any, height: int, width: int) -> Rows:
    """An input cut or padded to that size."""
    return fitted(as_rows(value), height, width)[0]


@dataclass(frozen=True)
class Review:
    """A workbook's inputs, with the triangles as the sheets read them. `name` is the file's."""

    inputs: Inputs
    name: str

    @cached_property
    def _rows(self) -> Rows:
        if not self.inputs.triangle:
            raise ReserveError(f"{self.name} has no triangle. Fill it in, or start with xlreserve new.")
        return as_rows(self.inputs.triangle)

    @cached_property
    def origins(self) -> list[Any]:
        return [as_label(row[0]) if isinstance(row[0], float) else row[0] for row in self._rows[1:]]

    @cached_property
    def ages(self) -> list[Any]:
        return [as_label(it) if isinstance(it, float) else it for it in self._rows[0][1:]]

    @property
    def sides(self) -> tuple[Side, ...]:
        return Case(self.inputs).sides

    def cell(self, name: str) -> Any:
        return as_rows(self.inputs.ranges.get(name))[0][0]

    def by_origin(self, name: str, width: int = 1) -> Rows:
        return grid(self.inputs.ranges.get(name), len(self.origins), width)

    def has(self, name: str) -> bool:
        return Case(self.inputs).has(name)

    @property
    def months(self) -> float:
        """That the last diagonal covers."""
        given = self.cell("Setting_last_months")
        return given if isinstance(given, int | float) and given else months_in(self._rows[0][0]) or self._whole

    @property
    def is_short(self) -> bool:
        return self.months < self._whole

    @property
    def _whole(self) -> int:
        return GRAIN_MONTHS.get(self.cell("Setting_origin_grain"), 12)

    @property
    def has_increments(self) -> bool:
        given = self.cell("Setting_incremental")
        return given is not None and bool(FLAG.read(((given,),)))

    @cached_property
    def amounts(self) -> dict[Side, Floats]:
        """Cumulative, with NaN for a blank."""
        amounts = {side: self._numbers(side) for side in self.sides}
        return {side: it.cumsum(1) if self.has_increments else it for side, it in amounts.items()}

    @cached_property
    def reached(self) -> Ints:
        """The number of each origin's latest age."""
        return last_true(~np.isnan(self.amounts[self.sides[0]])) + 1

    @cached_property
    def triangle(self) -> Triangle:
        """The first one, for the timing of its cells."""
        rows, grain = self.with_amounts(self.amounts).inputs.triangle, self.cell("Setting_origin_grain")
        return read_triangle(rows, labels="both", incremental=False, origin_grain=grain)

    def with_amounts(self, amounts: dict[Side, Floats]) -> "Review":
        """With these cumulative triangles, which may lack the newest origins and the last ages."""
        ranges = {**self.inputs.ranges, "Setting_incremental": "no", "Setting_last_months": self.months}
        for side, values in amounts.items():
            body = ([origin, *row] for origin, row in zip(self.origins, blanked(values), strict=False))
            ranges[side.triangle] = [["Origin", *self.ages[: values.shape[1]]], *body]
        return replace(self, inputs=replace(self.inputs, triangle=ranges.pop("Triangle"), ranges=ranges))

    def _numbers(self, side: Side) -> Floats:
        given = self._rows if side.triangle == "Triangle" else self.inputs.ranges[side.triangle]
        rows = [row[1:] for row in grid(given, len(self.origins) + 1, len(self.ages) + 1)[1:]]
        for origin, row in zip(self.origins, rows, strict=True):
            for age, cell in zip(self.ages, row, strict=True):
                if not isinstance(cell, int | float | None):
                    place = f"{side.title} {origin} at age {age}".strip()
                    raise ReserveError(f'In {self.name}, {place} holds "{shown(cell)}". Enter a number, or clear it.')
        return np.array(rows, dtype=float)


class Restated(NamedTuple):
    side: Side
    origin: Any
    age: Any
    before: float  # 0 for a blank
    after: float


@dataclass(frozen=True)
class History:
    last: Review
    now: Review

    @cached_property
    def earlier(self) -> list[int | None]:
        """For each of this time's origins, its place among last time's."""
        last, now = self.last.origins, self.now.origins
        if all(it == list(range(len(it), 0, -1)) for it in (last, now)):  # numbered by row, from the newest
            last, now = last[::-1], now[::-1]
        return [next((place for place, it in enumerate(last) if is_same(it, origin)), None) for origin in now]

    @cached_property
    def shared(self) -> list[tuple[int, int]]:
        """The origins that both have, each by its place last time and its place now."""
        return [(before, place) for place, before in enumerate(self.earlier) if before is not None]

    @property
    def dropped(self) -> list[int]:
        return [place for place in range(len(self.last.origins)) if place not in self.earlier]

    def moved(self, rows: Rows) -> Rows:
        """Rows by last time's origins, as rows by this time's."""
        return [[None] * len(rows[0]) if before is None else list(rows[before]) for before in self.earlier]

    @cached_property
    def advance(self) -> int:
        """1 if this time's data is later than last time's, 0 if it has the same date, and -1 if it is older."""
        if not self.shared or self.shared[-1][0] < len(self.last.origins) - 1:
            return -1
        before, place = self.shared[-1]
        then = (int(self.last.reached[before]), self.last.months)
        now = (int(self.now.reached[place]), self.now.months)
        has_newer = place < len(self.now.origins) - 1
        return -1 if now < then else int(now > then or has_newer)

    def require_sequel(self, however_restated: bool) -> None:
        """Refuse data that is older than last time's, or is plainly not the same business."""
        last, now = self.last, self.now
        afresh = "Check the file, or start afresh with xlreserve new."
        if len(last.sides) > len(now.sides):
            raise ReserveError(f"{last.name} has two triangles. Give the other too: incurred=FILE or incurred=COLUMN.")
        if len(last.sides) < len(now.sides):
            raise ReserveError(f"{last.name} has one triangle, and two cannot be compared with it. {afresh}")
        if not self.shared:
            spans = (f"{it.name} has {it.origins[0]} to {it.origins[-1]}" for it in (last, now))
            raise ReserveError(f"No origin is in both reviews: {', and '.join(spans)}. {afresh}")
        behind = [now.origins[place] for before, place in self.shared if now.reached[place] < last.reached[before]]
        if self.advance < 0 or behind:
            cause = f"its last diagonal covers {now.months:g} months, and last time's {last.months:g}"
            if len(last.origins) - 1 in self.dropped:
                cause = f"it lacks the origin {last.origins[-1]}"
            elif behind:
                cause = f"it stops at an earlier age for {listed(behind)}"
            raise ReserveError(f"{now.name} is older than {last.name}: {cause}. Give the earlier review first.")
        if not all(map(is_same, last.ages, now.ages)):
            ages = (f"{it.name} has {listed(it.ages)}" for it in (last, now))
            raise ReserveError(f"The ages differ: {', and '.join(ages)}. Give the same ages as last time.")
        far = [it for it in self.restated if abs(it.after - it.before) > FAR * abs(it.before)]
        for side in () if however_restated else last.sides:
            own = [it for it in far if it.side == side]
            count = int((self.compared & (np.nan_to_num(last.amounts[side]) != 0)).sum())
            if len(own) > MOST_FAR * count:
                raise ReserveError(
                    f"{now.name} does not look like the business in {last.name}: {len(own)} of {count} earlier amounts "
                    f"differ by over {FAR:.0%}, as in {described(own[0])}. Check the file, its line, its units, and "
                    "whether it is cumulative. If the history has really changed so much, add --restated."
                )

    @cached_property
    def _replaced(self) -> Mask:
        """Last time's short diagonal, once a later one has taken its place."""
        last = self.last
        times = np.add(last.inputs.places or range(len(last.origins)), last.reached)
        is_latest = np.arange(1, len(last.ages) + 1) == last.reached[:, None]
        return is_latest & (times == times.max())[:, None] & (last.is_short and self.advance > 0)

    @cached_property
    def compared(self) -> Mask:
        """Last time's cells that this time's data gives again."""
        cells = (np.arange(len(self.last.ages)) < self.last.reached[:, None]) & ~self._replaced
        cells[self.dropped] = False
        return cells

    @cached_property
    def known_now(self) -> dict[Side, Floats]:
        """Last time's triangles as they would be written today. A short diagonal keeps its own movement."""
        triangles = {}
        for side, old in self.last.amounts.items():
            given = np.full(old.shape, np.nan)
            for before, place in self.shared:
                row = self.now.amounts[side][place, : old.shape[1]]
                given[before, : len(row)] = row
            new = np.where(self.compared, given, old)
            new[:, 1:] += self._replaced[:, 1:] * np.nan_to_num(new - old)[:, :-1]
            triangles[side] = new
        return triangles

    @cached_property
    def restated(self) -> list[Restated]:
        found = []
        for side, new in self.known_now.items():
            before, after = np.nan_to_num(self.last.amounts[side]), np.nan_to_num(new)
            for i, j in np.argwhere(self.compared & (abs(after - before) > ROUNDING * abs(before))):
                found.append(Restated(side, self.last.origins[i], self.last.ages[j], before[i, j], after[i, j]))
        return found


def described(cell: Restated) -> str:
    place = f"{cell.side.title.lower()} {cell.origin} at age {cell.age}".strip()
    return f"{place}, from {cell.before:,.12g} to {cell.after:,.12g}"


def is_same(first: Any, second: Any) -> bool:
    """Whether two labels are one, though a workbook may hold it as text, a number or a date."""
    first, second = (float(it) if isinstance(it, int) else it for it in (first, second))
    return same_label(first, as_label(second)) or same_label(second, as_label(first))
