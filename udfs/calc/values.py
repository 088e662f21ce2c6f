"""Values on their way between Calc's cells and the worker."""

from __future__ import annotations

import struct
from typing import Any

# Calc keeps an error in the payload of a NaN; 519 is #VALUE!.
VALUE_ERROR: float = struct.unpack("<d", struct.pack("<Q", 0x7FF8_0000_0000_0000 | 519))[0]
_ERROR_TEXT = {503: "#NUM!", 519: "#VALUE!", 521: "#NULL!", 524: "#REF!", 525: "#NAME?", 532: "#DIV/0!", 32767: "#N/A"}


class Refusal(Exception):
    """Something that cannot be done, with the reason for the user."""


def check_size(rows: int, columns: int, most: int) -> None:
    if rows * columns > most:
        raise Refusal(f"A range of {rows:,} rows by {columns:,} columns is too large. Select only the data.")


def from_calc(value: Any, most: int) -> Any:
    """An argument as the worker expects it: a blank is None."""
    if isinstance(value, tuple):
        check_size(len(value), len(value[0]), most)
        return [[None if cell == "" else cell for cell in row] for row in value]
    return None if value == "" else value


def to_calc(rows: list[list[Any]], refused: bool) -> tuple[tuple[Any, ...], ...]:
    cells = [["" if cell is None else cell if isinstance(cell, str) else float(cell) for cell in row] for row in rows]
    if refused:
        cells[0][0] = VALUE_ERROR
    return tuple(map(tuple, cells))


def read_range(cells: Any, most: int) -> list[list[Any]]:
    """The contents of a cell-range object, with each error as its text."""
    at = cells.getRangeAddress()
    check_size(at.EndRow - at.StartRow + 1, at.EndColumn - at.StartColumn + 1, most)
    return [
        [
            _ERROR_TEXT.get(cells.getCellByPosition(c, r).getError(), "#VALUE!") if cell is None else cell
            for c, cell in enumerate(row)
        ]
        for r, row in enumerate(cells.getDataArray())
    ]
