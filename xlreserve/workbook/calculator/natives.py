"""The spreadsheet's own operators and functions, as far as xlreserve's workbooks use them."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from xlreserve.workbook.calculator.values import (
    Error,
    Failure,
    Unsupported,
    as_array,
    cellwise,
    guarded,
    number,
    order,
    sound,
    text,
    truth,
)


def _choose(place: Any, *choices: Any) -> Any:
    if not 1 <= number(place) < len(choices) + 1:
        raise Failure("#VALUE!")
    return choices[int(number(place)) - 1]


OF_CELLS: dict[str, Callable[..., Any]] = {
    "+": lambda a, b: number(a) + number(b),
    "-": lambda a, b: number(a) - number(b),
    "*": lambda a, b: number(a) * number(b),
    "/": lambda a, b: number(a) / number(b),
    "^": lambda a, b: math.pow(number(a), number(b)),
    "&": lambda a, b: text(a) + text(b),
    "=": lambda a, b: order(a, b) == 0,
    "<>": lambda a, b: order(a, b) != 0,
    "<": lambda a, b: order(a, b) < 0,
    ">": lambda a, b: order(a, b) > 0,
    "<=": lambda a, b: order(a, b) <= 0,
    ">=": lambda a, b: order(a, b) >= 0,
    "ABS": lambda a: abs(number(a)),
    "CHOOSE": _choose,
    "EXP": lambda a: math.exp(number(a)),
    "IF": lambda test, yes, no=False: yes if truth(test) else no,
    "IFERROR": lambda value, otherwise: otherwise if isinstance(value, Error) else value,
    "ISBLANK": lambda a: a is None,
    "ISERROR": lambda a: isinstance(a, Error),
    "ISNUMBER": lambda a: isinstance(a, float),
    "ISTEXT": lambda a: isinstance(a, str) and not isinstance(a, Error),
    "LN": lambda a: math.log(number(a)),
    "N": lambda a: 0.0 if isinstance(sound(a), str) else number(a),
    "NOT": lambda a: not truth(a),
    "SQRT": lambda a: math.sqrt(number(a)),
}
"""Functions of single values. In an array formula they apply to each cell."""


def _cells(arguments: tuple[Any, ...]) -> Iterator[Any]:
    return (cell for argument in arguments for cell in as_array(argument).flat)


def _numbers(arguments: tuple[Any, ...]) -> list[float]:
    """Text, TRUE and FALSE are passed over in a range, and converted elsewhere."""
    found: list[float] = []
    for argument in arguments:
        if isinstance(argument, np.ndarray):
            found += [cell for cell in argument.flat if type(cell) is float or isinstance(sound(cell), float)]
        else:
            found.append(number(argument))
    return found


def _flags(arguments: tuple[Any, ...]) -> list[bool]:
    return [bool(cell) for cell in _cells(arguments) if isinstance(sound(cell), bool | float)]


def _sum_of_products(*arguments: Any) -> float:
    arrays = [as_array(argument) for argument in arguments]
    if len({array.shape for array in arrays}) > 1:
        raise Failure("#VALUE!")
    lines = zip(*(array.flat for array in arrays), strict=True)
    return math.fsum(math.prod(it if isinstance(sound(it), float) else 0.0 for it in line) for line in lines)


def _index(cells: Any, *places: Any) -> Any:
    cells, at = as_array(cells), [int(number(single(place))) for place in places]
    if len(at) == 1:
        at = [1, *at] if len(cells) == 1 else [*at, 0]
    if any(not 0 <= place <= size for place, size in zip(at, cells.shape, strict=True)):
        raise Failure("#REF!")
    return cells[tuple(slice(place - 1, place) if place else slice(None) for place in at)]


def _match(wanted: Any, line: Any, kind: Any = 1.0) -> Any:
    if number(single(kind)):
        raise Unsupported("it uses an approximate MATCH")
    places: dict[Any, float] = {}
    for place, cell in enumerate(as_array(line).flat, 1):
        if cell is not None:
            places.setdefault(cell.lower() if isinstance(cell, str) else cell, float(place))

    def find(cell: Any) -> Any:
        if isinstance(sound(cell), str) and any(wildcard in cell for wildcard in "*?~"):
            raise Unsupported("it uses MATCH with a wildcard")
        return places.get(cell.lower() if isinstance(cell, str) else cell, Error("#N/A"))

    return cellwise(guarded(find), [wanted])


def single(value: Any) -> Any:
    """A range of one cell as that cell's value."""
    return value.item() if isinstance(value, np.ndarray) and value.size == 1 else value


OF_RANGES: dict[str, Callable[..., Any]] = {
    "AND": lambda *it: all(_flags(it)),
    "COLUMNS": lambda cells: float(as_array(cells).shape[1]),
    "COUNT": lambda *it: float(sum(isinstance(cell, float) for cell in _cells(it))),
    "COUNTA": lambda *it: float(sum(cell is not None for cell in _cells(it))),
    "INDEX": _index,
    "MATCH": _match,
    "MAX": lambda *it: max(_numbers(it), default=0.0),
    "MIN": lambda *it: min(_numbers(it), default=0.0),
    "OR": lambda *it: any(_flags(it)),
    "ROWS": lambda cells: float(len(as_array(cells))),
    "SUM": lambda *it: math.fsum(_numbers(it)),
    "SUMPRODUCT": _sum_of_products,
}
"""Functions that take whole ranges."""
