"""A column of long data, held as its distinct cells, so that each is interpreted once however often it occurs."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from itertools import compress, count
from typing import Any, NamedTuple, cast

import numpy as np

from xlreserve.base.arrays import Floats, Ints, Mask
from xlreserve.base.cells import Cell, as_cell, shown
from xlreserve.base.errors import Note
from xlreserve.reading.grid import LARGEST_AMOUNT, is_placeholder
from xlreserve.reading.numbers import read_numbers


@dataclass(frozen=True)
class Column:
    cells: list[Cell]
    codes: Ints  # each row's index in `cells`

    def cell(self, index: int) -> Cell:
        return self.cells[self.codes[index]]

    def shown(self, index: int) -> str:
        cell = self.cell(index)
        return f'"{shown(cell)}"' if isinstance(cell, str) else shown(cell)

    def where(self, test: Callable[[Cell], object]) -> Mask:
        return np.array([bool(test(cell)) for cell in self.cells], dtype=bool)[self.codes]

    def blank(self) -> Mask:
        return np.array([cell is None for cell in self.cells], dtype=bool)[self.codes]

    def take(self, rows: Mask) -> "Column":
        if rows.all():
            return self
        codes = self.codes[rows]
        used = np.bincount(codes, minlength=len(self.cells)) > 0
        return Column(list(compress(self.cells, used.tolist())), (used.cumsum() - 1)[codes])

    def map(self, change: Callable[[Cell], Cell]) -> "Column":
        """Cells that become equal are merged."""
        merged = encode(list(map(change, self.cells)))
        return Column(merged.cells, merged.codes[self.codes])


class Columns(NamedTuple):
    rows: Ints  # each one's number in its file or range
    origin: Column
    development: Column
    amount: Column


class Encoder:
    """Builds a Column from one batch of rows after another. Amounts seldom repeat, and are quicker not `merged`."""

    def __init__(self, merged: bool = True) -> None:
        self._index: dict[Any, int] | None = defaultdict(count().__next__) if merged else None
        self._items: list[Any] = []  # codes if merged, and else values

    def add(self, values: Sequence[Any], only_text: bool = False) -> None:
        if self._index is None:  # fresh copies lie together in memory, and let the next batch reuse this one's place
            copies = "\0".join(values).split("\0") if only_text else values
            self._items += copies if len(copies) == len(values) else values
            return
        if not only_text and any(
            kind in (bool, np.bool_) or not issubclass(kind, Hashable) for kind in set(map(type, values))
        ):
            values = [shown(it) if isinstance(it, bool) else it for it in map(as_cell, values)]  # or TRUE would be 1
        self._items += map(self._index.__getitem__, values)

    def column(self) -> Column:
        values = self._items if self._index is None else self._index
        cells = [it.strip() or None if type(it) is str else as_cell(it) for it in values]
        return Column(cells, np.arange(len(cells)) if self._index is None else np.array(self._items, dtype=np.intp))


def encode(values: Sequence[Any], merged: bool = True) -> Column:
    encoder = Encoder(merged)
    encoder.add(values)
    return encoder.column()


class Fault(NamedTuple):
    """Rows that cannot be used. `describe` completes "Row 7 …" for one of them."""

    rows: Mask
    describe: Callable[[int], str]


def read_amounts(column: Column, decimal: str | None, separator: str | None, notes: list[Note]) -> tuple[Floats, Mask]:
    """Each row's amount or NaN, and the rows that hold neither a number nor a blank."""
    cells = column.cells
    if set(map(type, cells)) == {str}:
        numbers = read_numbers(cast(list[str], cells), decimal, separator, notes)
    else:
        are_text = [type(cell) is str for cell in cells]
        texts = cast(list[str], list(compress(cells, are_text)))
        numbers = np.array([cell if type(cell) is float else np.nan for cell in cells], dtype=float)
        numbers[np.array(are_text, dtype=bool)] = read_numbers(texts, decimal, separator, notes)
    bad = ~(np.abs(numbers) <= LARGEST_AMOUNT)
    for index in np.flatnonzero(bad).tolist():
        numbers[index], bad[index] = np.nan, not (cells[index] is None or is_placeholder(cells[index]))
    return numbers[column.codes], bad[column.codes]


def combined(codes: Iterable[Any], rows: int) -> Ints:
    """A number for each row, from 0, which is equal where all these arrays are. It keeps their order of sorting."""
    result = np.zeros(rows, dtype=np.intp)
    for values in codes:
        distinct, ranks = np.unique(values, return_inverse=True)
        result = np.unique(result * len(distinct) + ranks, return_inverse=True)[1] if result.any() else ranks
    return result
