"""Reading and checking the user's matrix of rank correlations."""

from typing import Any, NamedTuple

import numpy as np

from xlreserve.base.arrays import Floats
from xlreserve.base.cells import Cell, Cells, as_cells, as_number, shown
from xlreserve.base.errors import ReserveError

MOST_LINES = 200
_ROUNDING = 1e-9


class Correlation(NamedTuple):
    matrix: Floats
    names: list[str]
    labelled: bool


def read_correlation(source: Any) -> Correlation:
    """A square, bare or with the lines' names above it, beside it or both. One half may be left blank."""
    body, names = _without_names(_trimmed(as_cells(source)))
    if not body or len(body) != len(body[0]) or not 2 <= len(body) <= MOST_LINES:
        raise ReserveError(
            f"The correlation matrix must be a square with a row and a column for each of 2 to {MOST_LINES} lines, "
            f"not {len(body)} by {len(body[0]) if body else 0} cells."
        )
    labels = names or [f"Line {i + 1}" for i in range(len(body))]
    if twice := [name for name in labels if labels.count(name) > 1]:
        raise ReserveError(f"The correlation matrix names {twice[0]} twice. Give each line its own name.")
    matrix = np.array([[_entry(body, labels, i, j) for j in range(len(body))] for i in range(len(body))])
    if (lowest := np.linalg.eigvalsh(matrix)[0]) < -_ROUNDING:
        count = next(n for n in range(2, len(body) + 1) if np.linalg.eigvalsh(matrix[:n, :n])[0] < -_ROUNDING)
        raise ReserveError(
            f"The correlations of {labels[count - 1]} contradict those of the lines before it: the matrix is not "
            f"positive semi-definite (its lowest eigenvalue is {lowest:.3g}). Bring some of them nearer to 0."
        )
    return Correlation(matrix, labels, bool(names))


def _trimmed(cells: Cells) -> Cells:
    """Without the empty rows and columns at its edges."""
    rows, columns = np.nonzero([[cell is not None for cell in row] for row in cells])
    if not len(rows):
        raise ReserveError("The correlation matrix is empty. Enter 1 on its diagonal and the correlations below.")
    return tuple(row[columns.min() : columns.max() + 1] for row in cells[rows.min() : rows.max() + 1])


def is_name(cell: Cell) -> bool:
    return isinstance(cell, str) and as_number(cell) is None and not cell.startswith("#")


def _without_names(cells: Cells) -> tuple[Cells, list[str]]:
    above = [shown(cell) for cell in cells[0][1:]]
    beside = [shown(row[0]) for row in cells[1:]]
    has_above = bool(above) and all(map(is_name, cells[0][1:]))
    has_beside = bool(beside) and all(is_name(row[0]) for row in cells[1:])
    if (has_above and has_beside) or (cells[0][0] is None and above == beside and len(above) > 1 and cells[1][1] == 1):
        if [name.lower() for name in above] != [name.lower() for name in beside]:
            raise ReserveError("The correlation matrix must name the same lines, in one order, above it and beside it.")
        return tuple(row[1:] for row in cells[1:]), beside
    if has_above and is_name(cells[0][0]):
        return cells[1:], [shown(cells[0][0]), *above]
    if has_beside and is_name(cells[0][0]):
        return tuple(row[1:] for row in cells), [shown(cells[0][0]), *beside]
    return cells, []


def _entry(body: Cells, names: list[str], i: int, j: int) -> float:
    place = f"The correlation of {names[i]} with {'itself' if i == j else names[j]}"
    cell = body[j][i] if body[i][j] is None else body[i][j]
    value, mirrored = as_number(cell), as_number(body[j][i])
    if i == j and (value is None or abs(value - 1) > _ROUNDING):
        raise ReserveError(f"{place} is {shown(cell)}. The diagonal of the matrix must be 1.")
    if value is None or abs(value) > 1 + _ROUNDING:
        raise ReserveError(f"{place} is {shown(cell)}. Enter a number from -1 to 1.")
    if mirrored is not None and abs(value - mirrored) > _ROUNDING:
        raise ReserveError(
            f"{place} is {shown(value)} in one half of the matrix and {shown(mirrored)} in the other. "
            "Make it symmetric, or leave one half blank."
        )
    return value
