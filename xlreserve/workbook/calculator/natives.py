"""The spreadsheet's own operators and functions, as far as xlreserve's workbooks use them."""

import math
import re
from collections.abc import Callable, Iterator
from decimal import ROUND_HALF_UP, Decimal
from statistics import NormalDist, median
from typing import Any

import numpy as np

from xlreserve.workbook.calculator.criteria import count_if, matching, sum_if
from xlreserve.workbook.calculator.values import (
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
from xlreserve.workbook.package import Error


def _choose(place: Any, *choices: Any) -> Any:
    if not 1 <= number(place) < len(choices) + 1:
        raise Failure("#VALUE!")
    return choices[int(number(place)) - 1]


def _add(first: float, second: float) -> float:
    """What is left of two numbers that cancel but for rounding is zero."""
    return 0.0 if abs(first + second) < 1e-15 * abs(first) else first + second


def _formatted(value: Any, code: Any) -> str:
    plain = re.fullmatch(r"(#,##)?0(?:\.(0+))?(%?)", text(code))
    if plain is None or (isinstance(sound(value), str | bool) and value != ""):
        raise Unsupported("it uses TEXT with other than a number and a plain format")
    if value == "":
        return ""
    digits = len(plain[2] or "")
    rounded = _round(number(value) * (100 if plain[3] else 1), float(digits)) + 0.0
    return f"{rounded:{',' * bool(plain[1])}.{digits}f}{plain[3]}"


def _fixed(value: Any, digits: Any = 2.0, no_commas: Any = False) -> str:
    places = min(max(int(number(digits)), 0), 127)
    return f"{_round(value, digits) + 0.0:{'' if truth(no_commas) else ','}.{places}f}"


def _count(size: Any) -> int:
    if number(size) < 0:
        raise Failure("#VALUE!")
    return int(number(size))


def _round(value: Any, digits: Any) -> float:
    """Halves go away from zero, and are judged on the 15 digits that a spreadsheet shows."""
    places = max(-300, min(300, int(number(digits))))
    return float(Decimal(f"{number(value):.15g}").scaleb(places).to_integral_value(ROUND_HALF_UP).scaleb(-places))


OF_CELLS: dict[str, Callable[..., Any]] = {
    "+": lambda a, b: _add(number(a), number(b)),
    "-": lambda a, b: _add(number(a), -number(b)),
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
    "CONCATENATE": lambda *it: "".join(map(text, it)),
    "FALSE": lambda: False,
    "FIXED": _fixed,
    "IFNA": lambda value, otherwise: otherwise if isinstance(value, Error) and value == "#N/A" else value,
    "INT": lambda a: float(math.floor(float(f"{number(a):.15g}"))),  # on the 15 digits that a spreadsheet shows
    "ISNA": lambda a: isinstance(a, Error) and a == "#N/A",
    "LEFT": lambda a, size=1.0: text(a)[: _count(size)],
    "LEN": lambda a: float(len(text(a))),
    "LOWER": lambda a: text(a).lower(),
    "MOD": lambda a, b: number(a) % number(b),
    "NA": lambda: Error("#N/A"),
    "NORMSINV": lambda p: NormalDist().inv_cdf(number(p)),
    "POWER": lambda a, b: math.pow(number(a), number(b)),
    "RIGHT": lambda a, size=1.0: text(a)[::-1][: _count(size)][::-1],
    "ROUND": _round,
    "SUBSTITUTE": lambda a, old, new: text(a).replace(text(old), text(new)) if text(old) else text(a),
    "TEXT": _formatted,
    "TRIM": lambda a: " ".join(filter(None, text(a).split(" "))),
    "TRUE": lambda: True,
    "UPPER": lambda a: text(a).upper(),
}
"""Functions of single values. In an array formula they apply to each cell."""


def _cells(arguments: tuple[Any, ...]) -> Iterator[Any]:
    return (cell for it in arguments for cell in (it.flat if isinstance(it, np.ndarray) else (it,)))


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
    flags = [bool(cell) for cell in _cells(arguments) if isinstance(sound(cell), bool | float)]
    if not flags:
        raise Failure("#VALUE!")
    return flags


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
    if 1 not in as_array(line).shape:
        raise Unsupported("it uses MATCH on more than one row and column")
    places: dict[Any, float] = {}
    for place, cell in enumerate(as_array(line).flat, 1):
        if cell is not None:
            places.setdefault(cell.lower() if isinstance(cell, str) else cell, float(place))

    def find(cell: Any) -> Any:
        if isinstance(sound(cell), str) and any(wildcard in cell for wildcard in "*?~"):
            raise Unsupported("it uses MATCH with a wildcard")
        return places.get(cell.lower() if isinstance(cell, str) else cell, Error("#N/A"))

    return cellwise(guarded(find), [wanted])


def _mean(numbers: list[float]) -> float:
    return math.fsum(numbers) / len(numbers)


def _straight_line(heights: Any, across: Any) -> tuple[float, float]:
    """The intercept and slope by least squares, over the pairs in which both are numbers."""
    if as_array(heights).size != as_array(across).size:
        raise Failure("#N/A")
    pairs = zip(_cells((across,)), _cells((heights,)), strict=True)
    points = [(x, y) for x, y in pairs if isinstance(sound(x), float) & isinstance(sound(y), float)]
    middle, level = _mean([x for x, _ in points]), _mean([y for _, y in points])
    slope = sum((x - middle) * (y - level) for x, y in points) / sum((x - middle) ** 2 for x, _ in points)
    return level - slope * middle, slope


def _look_up(wanted: Any, table: Any, column: Any, roughly: Any = True) -> Any:
    place = single(_match(single(wanted), as_array(table)[:, :1], float(truth(single(roughly)))))
    if number(single(column)) < 1:
        raise Failure("#VALUE!")
    return _index(table, place, column)


def _ranked(cells: Any, place: Any, largest: bool) -> float:
    numbers, whole = sorted(_numbers((cells,)), reverse=largest), math.ceil if largest else math.floor
    at = whole(number(single(place)))
    if not 1 <= at <= len(numbers):
        raise Failure("#NUM!")
    return numbers[at - 1]


def _rank(value: Any, cells: Any, rising: Any = 0.0) -> float:
    numbers, own = _numbers((cells,)), number(single(value))
    if own not in numbers:
        raise Failure("#N/A")
    return 1.0 + sum(it < own if number(single(rising)) else it > own for it in numbers)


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
    "AVERAGE": lambda *it: _mean(_numbers(it)),
    "AVERAGEIFS": lambda amounts, *conditions: _mean(matching(amounts, *conditions)),
    "COUNTBLANK": lambda cells: float(sum(cell is None or cell == "" for cell in _cells((cells,)))),
    "GEOMEAN": lambda *it: math.exp(_mean([math.log(value) for value in _numbers(it)])),
    "LARGE": lambda cells, place: _ranked(cells, place, largest=True),
    "MEDIAN": lambda *it: median(_numbers(it)),
    "RANK": _rank,
    "SMALL": lambda cells, place: _ranked(cells, place, largest=False),
    "COUNTIF": count_if,
    "COUNTIFS": count_if,
    "HLOOKUP": lambda wanted, table, *rest: _look_up(wanted, as_array(table).T, *rest),
    "INTERCEPT": lambda heights, across: _straight_line(heights, across)[0],
    "PRODUCT": lambda *it: math.prod(_numbers(it) or [0.0]),
    "SLOPE": lambda heights, across: _straight_line(heights, across)[1],
    "SUMIF": lambda cells, test, amounts=None: sum_if(cells if amounts is None else amounts, cells, test),
    "SUMIFS": sum_if,
    "SUMSQ": lambda *it: math.fsum(value**2 for value in _numbers(it)),
    "TRANSPOSE": lambda cells: as_array(cells).T,
    "VLOOKUP": _look_up,
    "XLR_CELLS": lambda cells: cells,
}
"""Functions that take whole ranges."""
