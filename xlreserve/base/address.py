"""Rectangles of cells, and their A1 addresses."""

import re
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from itertools import product
from typing import NamedTuple

LAST_ROW, LAST_COLUMN = 1_048_575, 16_383

_CORNER = re.compile(r"\$?([A-Za-z]{1,3})?\$?(\d+)?")


class Area(NamedTuple):
    top: int
    left: int
    bottom: int
    right: int

    @staticmethod
    @lru_cache(16_384)
    def parse(address: str) -> "Area":
        """Read `B2`, `$B$2:K11`, `B:K` or `2:11`. Raises ValueError for anything else."""
        corners = [_CORNER.fullmatch(corner) for corner in address.split(":")]
        rows = [int(it[2]) - 1 for it in corners if it and it[2]] or [0, LAST_ROW]
        columns = [column_index(it[1]) for it in corners if it and it[1]] or [0, LAST_COLUMN]
        if not all(corners) or not address or min(rows) < 0 or max(rows) > LAST_ROW or max(columns) > LAST_COLUMN:
            raise ValueError(f"{address} is not an address")
        return Area(min(rows), min(columns), max(rows), max(columns))

    @classmethod
    def sized(cls, top: int, left: int, height: int = 1, width: int = 1) -> "Area":
        return cls(top, left, top + height - 1, left + width - 1)

    @classmethod
    def holding(cls, places: Iterable[tuple[int, int]]) -> "Area":
        rows, columns = zip(*places, strict=True)
        return cls(min(rows), min(columns), max(rows), max(columns))

    @property
    def height(self) -> int:
        return self.bottom - self.top + 1

    @property
    def width(self) -> int:
        return self.right - self.left + 1

    @property
    def size(self) -> int:
        return self.height * self.width

    def places(self) -> Iterator[tuple[int, int]]:
        return product(range(self.top, self.bottom + 1), range(self.left, self.right + 1))

    def holds(self, row: int, column: int) -> bool:
        return self.top <= row <= self.bottom and self.left <= column <= self.right

    def around(self, other: "Area") -> "Area":
        """The smallest area that holds both."""
        return Area(*map(min, self[:2], other[:2]), *map(max, self[2:], other[2:]))

    def address(self, fixed: bool = False) -> str:
        first = cell_address(self.top, self.left, fixed, fixed)
        return first if self.size == 1 else f"{first}:{cell_address(self.bottom, self.right, fixed, fixed)}"


def cell_address(row: int, column: int, fixed_row: bool = False, fixed_column: bool = False) -> str:
    return f"{'$' * fixed_column}{column_letters(column)}{'$' * fixed_row}{row + 1}"


@cache
def column_letters(column: int) -> str:
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


@cache
def column_index(letters: str) -> int:
    return (26 * (column_index(letters[:-1]) + 1) if letters[:-1] else 0) + ord(letters[-1].upper()) - ord("A")


def on_sheet(sheet: str, address: str) -> str:
    """The address with its sheet's name, which is quoted unless it is plainly a word."""
    return f"{_quoted(sheet)}!{address}"


@lru_cache(256)
def _quoted(sheet: str) -> str:
    is_word = len(sheet) > 2 and sheet.isascii() and sheet.isalpha() and sheet.upper() not in ("TRUE", "FALSE")
    return sheet if is_word else "'" + sheet.replace("'", "''") + "'"
