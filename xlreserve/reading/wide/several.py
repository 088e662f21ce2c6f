"""Telling apart the triangles of a sheet that holds several, and finding their titles."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from xlreserve.base.cells import Cell, Rows, as_cell, as_rows, parse_either
from xlreserve.base.errors import ReserveError, listed
from xlreserve.reading.grid import is_placeholder, occupied
from xlreserve.reading.wide.layout.signs import is_text, numbers_in
from xlreserve.triangle.labels import age, look_like_ages
from xlreserve.triangle.periods import is_run, months

MOST_SEARCHED = 100_000  # cells; more would make a refusal slow
_MOST_TITLE_ROWS = 6


class Part(NamedTuple):
    """Rows and columns of the cells, counted from 0, and the lines that title them, nearest first."""

    rows: range
    columns: range
    titles: tuple[str, ...] = ()

    def is_called(self, title: str) -> bool:
        return any(_plain(title) == _plain(it) for it in self.titles)


class SeveralTriangles(ReserveError):
    def __init__(self, message: str, parts: Sequence[Part] = ()) -> None:
        super().__init__(message)
        self.parts = parts


def refuse_several(source: Any) -> None:
    if len(parts := find_triangles(source)) < 2:
        return
    places = [
        f"rows {rows.start + 1} to {rows.stop}, columns {columns.start + 1} to {columns.stop}"
        for rows, columns, _ in parts
    ]
    raise SeveralTriangles(f"The range holds several triangles: {by_title(parts, places)}. Select one.", parts)


def by_title(parts: Sequence[Part], places: Sequence[str]) -> str:
    """A list of the triangles, each with its place and with the nearest title that no other has."""
    names = []
    for part, place in zip(parts, places, strict=True):
        own = (title for title in part.titles if sum(it.is_called(title) for it in parts) == 1)
        names.append(f'"{title[:80]}" ({place})' if (title := next(own, None)) else f"one at {place}")
    return listed(names, 12)


def find_triangles(source: Any) -> list[Part]:
    """The staircases of numbers that blank lines, titles or a new row of ages keep apart."""
    cells = as_rows(source)
    if not cells or len(cells) * len(cells[0]) > MOST_SEARCHED:
        return []
    sheet = _Sheet(cells)
    parts: list[Part] = []
    for part in sheet.split(Part(range(len(cells)), range(len(cells[0])))):
        if sheet.is_staircase(part) and not (parts and sheet.is_foot(part, parts[-1])):
            parts.append(part)
    parts.sort(key=lambda part: (part.rows.start, part.columns.start))
    return [part._replace(titles=tuple(sheet.titles(part, parts))) for part in parts]


class _Sheet:
    def __init__(self, cells: Rows) -> None:
        self.cells = [[_read(as_cell(cell)) for cell in row] for row in cells]
        self.amounts = np.array([[isinstance(it, float) and it != 0 for it in row] for row in self.cells], dtype=bool)

    def line(self, row: int, columns: range) -> list[Cell]:
        return self.cells[row][columns.start : columns.stop]

    def split(self, part: Part) -> Iterator[Part]:
        """Cut a part into columns, or else into rows, and each piece likewise, until none can be cut."""
        lines = {row: self.line(row, part.columns) for row in part.rows}
        ages = {row: ends for row, line in lines.items() if (ends := _ends_of_ages(line))}
        rows = [row for row, line in lines.items() if row in ages or numbers_in(line)]
        if not rows:
            return
        filled = np.array([[cell is not None for cell in lines[row]] for row in rows])
        columns = [part.columns.start + column for column in occupied(filled, 0)]
        restarts = {part.columns.start + end for ends in ages.values() for end in ends[:-1]}
        across = _runs(columns, lambda before, after: after > before + 1 or after in restarts)
        down = _runs(rows, lambda before, after: before not in ages and (after > before + 1 or after in ages))
        if len(across) == len(down) == 1:
            yield Part(down[0], across[0])
            return
        by_gaps = _runs(columns, lambda before, after: after > before + 1)
        if len(by_gaps) > 1 or len(down) == 1:
            pieces = [Part(part.rows, it) for it in (by_gaps if len(by_gaps) > 1 else across)]
        else:
            pieces = [Part(it, part.columns) for it in down]
        for piece in pieces:
            yield from self.split(piece)

    def has_ages(self, part: Part) -> bool:
        return bool(_ends_of_ages(self.line(part.rows[0], part.columns)))

    def is_staircase(self, part: Part) -> bool:
        has_ages = self.has_ages(part)
        counts = self.amounts[part.rows.start + has_ages : part.rows.stop, part.columns.start : part.columns.stop]
        return len(set(counts.sum(1).tolist()) - {0}) >= (2 if has_ages else 3)

    def is_foot(self, part: Part, above: Part) -> bool:
        """Whether a part is only the newest origins of the one above, under a blank row."""
        is_narrower = part.columns.start == above.columns.start and len(part.columns) < len(above.columns)
        return is_narrower and not self.has_ages(part) and not any(self.line(part.rows.start - 1, part.columns))

    def titles(self, part: Part, parts: list[Part]) -> Iterator[str]:
        """The lines of text above a part, as far left as its neighbour, and then the heading in its corner."""
        beside = [it for it in parts if _overlap(it.rows, part.rows)]
        left = max((it.columns.stop for it in beside if it.columns.stop <= part.columns.start), default=0)
        columns, has_title = range(left, part.columns.stop), False
        for row in range(part.rows.start - 1, max(part.rows.start - _MOST_TITLE_ROWS, 0) - 1, -1):
            line = self.line(row, columns)
            texts = [cell for cell in line if isinstance(cell, str) and is_text(cell)] * (len(numbers_in(line)) < 2)
            is_taken = any(row in it.rows and _overlap(it.columns, columns) for it in parts)
            if is_taken or (has_title and not any(line)):
                break
            has_title |= bool(texts)
            yield from texts[:1]
        if self.has_ages(part) and isinstance(corner := self.cells[part.rows.start][part.columns.start], str):
            yield corner


def _read(cell: Cell) -> Cell:
    """A number in text, by either decimal mark, as that number, and a placeholder as a blank."""
    if isinstance(cell, str) and (number := parse_either(cell)) is not None:
        return number
    return None if is_placeholder(cell) else cell


def _ends_of_ages(line: list[Cell]) -> list[int]:
    """Where each run of three or more ages, or of valuation periods, ends in a line."""
    ends, start, covered = [], 0, 0
    while start < len(line) - 2:
        stop = start + 2
        while stop < len(line) and _are_headings(line[start : stop + 1]):
            stop += 1
        if stop - start > 2:
            ends.append(stop)
            covered, start = covered + stop - start, stop
        else:
            start += 1
    is_mostly_ages = 2 * covered > len(numbers_in(line))  # small amounts may run 1, 2, 3 for a while
    return ends if is_mostly_ages else []


def _are_headings(cells: list[Cell]) -> bool:
    if None in cells:
        return False
    ages = [number for cell in cells if (number := age(cell)) is not None]
    return (len(ages) == len(cells) and look_like_ages(ages)) or (
        None not in (found := months(cells)) and is_run(found)
    )


def _runs(places: list[int], are_apart: Callable[[int, int], bool]) -> list[range]:
    cuts = [0, *(i + 1 for i, pair in enumerate(pairwise(places)) if are_apart(*pair)), len(places)]
    return [range(places[start], places[stop - 1] + 1) for start, stop in pairwise(cuts)]


def _overlap(first: range, second: range) -> bool:
    return first.start < second.stop and second.start < first.stop


def _plain(title: str) -> str:
    return " ".join(title.casefold().split()).rstrip(":")
