"""A range split into its numbers and everything else, before anything is known of its layout."""

import re
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from xlreserve.cells import Cell, as_cell, as_rows, check_size, decimal_mark, parse_number

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]

_PLACEHOLDER = re.compile(r"[$€£]?\s*[-–—]+\s*[$€£]?|#N/A|N/?A|n/?a|NaN|nan")
_PLAIN_TYPES = {float, int, type(None)}


def is_placeholder(cell: Cell) -> bool:
    """Text that stands for "not yet known" when it lies below the latest diagonal."""
    return isinstance(cell, str) and _PLACEHOLDER.fullmatch(cell) is not None


def occupied(mask: Mask, axis: int) -> list[int]:
    """The rows (axis 1) or columns (axis 0) that hold a true cell."""
    return np.logical_or.reduce(mask, axis).nonzero()[0].tolist()


@dataclass(frozen=True)
class Grid:
    numbers: Floats  # NaN where the cell holds no number
    others: dict[tuple[int, int], Cell]  # text that is no number, dates, TRUE and FALSE
    written: dict[tuple[int, int], str]  # the text of numbers that came as text

    def cell(self, row: int, column: int) -> Cell:
        number = self.numbers.item(row, column)
        return number if number == number else self.others.get((row, column))

    def row(self, row: int, columns: list[int]) -> list[Cell]:
        line = self.numbers[row].tolist()
        return [line[c] if line[c] == line[c] else self.others.get((row, c)) for c in columns]

    def column(self, column: int, rows: list[int]) -> list[Cell]:
        line = self.numbers[:, column].tolist()
        return [line[r] if line[r] == line[r] else self.others.get((r, column)) for r in rows]

    def filled(self) -> Mask:
        filled = self.numbers == self.numbers
        for place, cell in self.others.items():
            filled[place] = not is_placeholder(cell)
        return filled


def read_grid(source: Any, decimal: str | None = None) -> Grid:
    if type(source) is np.ndarray and source.ndim == 2 and source.dtype.kind in "fiu":
        check_size(*source.shape)
        return Grid(source.astype(float), {}, {})
    rows = as_rows(source)
    numbers = np.full((len(rows), len(rows[0]) if rows else 0), np.nan)
    others: dict[tuple[int, int], Cell] = {}
    for r, row in enumerate(rows):
        if not _PLAIN_TYPES.issuperset(map(type, row)) or not _copied(row, numbers[r]):
            for c, cell in enumerate(map(as_cell, row)):
                if isinstance(cell, float):
                    numbers[r, c] = cell
                elif cell is not None:
                    others[r, c] = cell
    texts = {place: cell for place, cell in others.items() if isinstance(cell, str)}
    mark = decimal or decimal_mark(texts.values())
    written = {}
    for place, text in texts.items():
        if (number := parse_number(text, mark)) is not None:
            numbers[place], written[place] = number, text
            del others[place]
    return Grid(numbers, others, written)


def _copied(row: list[Any], into: Floats) -> bool:
    try:
        into[:] = row
    except OverflowError:
        return False
    return True
