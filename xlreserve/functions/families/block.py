"""XLR_BLOCK: any function's answer in a range of fixed size, for layouts that must not move or show an error."""

from collections.abc import Mapping, Sequence
from typing import Any

from xlreserve.base.cells import MAX_CELLS, Rows, check_size
from xlreserve.base.errors import ReserveError
from xlreserve.base.options import Option, whole
from xlreserve.functions.entries import EXAMPLE_TRIANGLE, Answer, Argument, Function, Value, shortened

_SIDE = Option(whole(1, MAX_CELLS), None, "")


def fitted(value: Value, height: int, width: int) -> tuple[Rows, str]:
    """An answer padded with blanks or cut to a size, and the warning to give if it was cut."""
    rows = value if isinstance(value, list) else [[value]]
    needed = len(rows), max(map(len, rows), default=0)
    cut = f"Cut short: it needs {needed[0]:,} rows by {needed[1]:,} columns, and has {height:,} by {width:,}."
    padded = [[*row[:width], *[None] * (width - len(row))] for row in rows[:height]]
    padded += [[None] * width for _ in range(height - len(rows))]
    return padded, cut * (needed[0] > height or needed[1] > width)


def _block(values: Sequence[Any], _: Mapping[str, Any]) -> Answer:
    from xlreserve.functions import call  # the catalogue that holds this function

    name, rows, columns, *arguments = values
    height, width = _SIDE.parse("rows", rows), _SIDE.parse("columns", columns)
    if height is None or width is None:
        raise ReserveError('"rows" and "columns" cannot be blank. Give the size of the table.')
    check_size(height, width)
    try:
        table, status = fitted(call(name, *arguments), height, width)
    except ReserveError as refusal:
        table, status = fitted([], height, width)[0], shortened(str(refusal))
    return Answer([[status, *[None] * (width - 1)], *table])


FUNCTIONS = (
    Function(
        "XLR_BLOCK",
        "About",
        "A function's answer padded with empty text to a fixed size, under one more row. That row is empty, or says "
        "why the call was refused or cut short. A refusal here is not an error value, so always show that row.",
        (
            Argument("name", 'The function\'s name in quotes, such as "MACK_TABLE".'),
            Argument("rows", "The number of rows to fill, not counting the first."),
            Argument("columns", "The number of columns to fill."),
        ),
        _block,
        ("CL_TABLE", 14, 4, EXAMPLE_TRIANGLE),
        variadic=Argument("arguments", "The function's own arguments.", True),
    ),
)
