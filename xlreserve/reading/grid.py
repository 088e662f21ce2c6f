"""A range split into its numbers and everything else, before anything is known of its layout."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from xlreserve.base.arrays import Floats, Mask
from xlreserve.base.cells import Cell, as_cell, as_rows, check_size, decimal_mark, narrowed, parse_number
from xlreserve.base.errors import ReserveError
from xlreserve.reading.lists import refuse_records

LARGEST_AMOUNT = 1e100
MAX_SIDE = 1000
_MARGIN = 50  # rows or columns of a range, beyond MAX_SIDE, that may hold labels and the like

_PLACEHOLDER = re.compile(r"(?i)[$€£]?\s*[-–—\uff0d]+\s*[$€£]?|#N/[ABD]|#NV|N[/.]?A\.?|NaN|NULL|XXX+|\.")
_DIGIT = re.compile(r"\d")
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
    decimal: str | None = None  # their decimal mark, if it was given or shown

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


def check_sides(origins: int, ages: int) -> None:
    if max(origins, ages) > MAX_SIDE:
        raise ReserveError(
            f"The data has more than {MAX_SIDE:,} {'rows' if origins > ages else 'columns'}, which is the limit of a "
            "triangle. Select only the triangle; for a list of records use TRI_FROM_LONG."
        )


def read_grid(source: Any, decimal: str | None = None) -> Grid:
    if type(source) is np.ndarray and source.ndim == 2 and source.dtype.kind in "fiu":
        check_size(*source.shape)
        return Grid(source.astype(float), {}, {}, decimal)
    rows = as_rows(source)
    numbers = np.full((len(rows), len(rows[0]) if rows else 0), np.nan)
    others: dict[tuple[int, int], Cell] = {}
    used: Iterable[tuple[int, list[Any]]] = enumerate(rows)
    if max(numbers.shape) > MAX_SIDE:  # perhaps mostly margin, but too much to go through cell by cell
        used = list(islice(((r, row) for r, row in used if any(map(_is_filled, row))), MAX_SIDE + _MARGIN + 1))
        width = max((sum(map(_is_filled, row)) for _, row in used[:_MARGIN]), default=0)
        if len(used) - _MARGIN > MAX_SIDE:
            refuse_records([row for _, row in used])
        check_sides(len(used) - _MARGIN, width - _MARGIN)
    for r, row in used:
        if not _PLAIN_TYPES.issuperset(map(type, row)) or not _copied(row, numbers[r]):
            for c, cell in enumerate(map(as_cell, row)):
                if isinstance(cell, float):
                    numbers[r, c] = cell
                elif cell is not None:
                    others[r, c] = narrowed(cell) if isinstance(cell, str) else cell
    texts = {place: cell for place, cell in others.items() if isinstance(cell, str)}
    distinct = dict.fromkeys(text for text in texts.values() if _DIGIT.search(text))
    mark = decimal or decimal_mark(distinct)
    written = {}
    for place, text in texts.items():
        if text in distinct and (number := parse_number(text, mark or "point")) is not None:
            numbers[place], written[place] = number, text
            del others[place]
    return Grid(numbers, others, written, mark)


def _copied(row: list[Any], into: Floats) -> bool:
    try:
        into[:] = row
    except OverflowError:
        return False
    return True


def _is_filled(value: Any) -> bool:
    return value is not None and as_cell(value) is not None
