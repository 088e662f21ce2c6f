"""SUMIFS and COUNTIFS, for the criteria that Excel and Calc read alike."""

import math
import operator
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from xlreserve.workbook.calculator.values import Unsupported, as_array, sound
from xlreserve.workbook.package import Error

_CRITERION = re.compile(r"(<>|<=|>=|<|>|=|)(?:(-?\d+(?:\.\d+)?)|([^\W\d][\w -]*))")
_SIGNS: dict[str, Callable[[Any, Any], bool]] = {"": operator.eq, "=": operator.eq, "<>": operator.ne}
_SIGNS |= {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_DOUBTFUL_WORD = re.compile(r"true|false|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec).*\d.*")


def sum_if(amounts: Any, *conditions: Any) -> float:
    return math.fsum(matching(amounts, *conditions))


def matching(amounts: Any, *conditions: Any) -> list[float]:
    """The numbers among the amounts whose cells meet every condition, each a range and its criterion."""
    cells, ranges = as_array(amounts), [as_array(it) for it in conditions[::2]]
    if not conditions or len(conditions) % 2 or any(it.shape != cells.shape for it in ranges):
        raise Unsupported("the ranges of its SUMIFS differ in size")
    kept = list(range(cells.size))
    for values, criterion in zip(ranges, conditions[1::2], strict=True):
        line, meets = values.ravel().tolist(), _test(as_array(criterion))
        kept = [place for place in kept if meets(line[place])]
    return [cell for place in kept if isinstance(cell := sound(cells.flat[place]), float)]


def count_if(cells: Any, *conditions: Any) -> float:
    return sum_if(np.full(as_array(cells).shape, 1.0, dtype=object), cells, *conditions)


def _test(criteria: Any) -> Callable[[Any], bool]:
    given = criteria.item() if criteria.size == 1 else None
    if isinstance(given, float):
        return _of_numbers("", given)
    parts = _CRITERION.fullmatch(given.lower()) if isinstance(given, str) and not isinstance(given, Error) else None
    if parts and parts[2]:
        return _of_numbers(parts[1], float(parts[2]))
    if parts is None or parts[1] not in ("", "=", "<>") or _DOUBTFUL_WORD.fullmatch(parts[3]):
        raise Unsupported("it uses a criterion other than a plain word or number")
    return lambda cell: _SIGNS[parts[1]](cell.lower() if isinstance(cell, str) else None, parts[3])


def _of_numbers(sign: str, limit: float) -> Callable[[Any], bool]:
    def meets(cell: Any) -> bool:
        if isinstance(cell, float):
            return _SIGNS[sign](cell, limit)
        if isinstance(cell, bool) or (isinstance(cell, str) and re.fullmatch(r"[\d\W]*\d[\d\W]*", cell)):
            raise Unsupported("it compares a number with TRUE, FALSE or a number stored as text")
        return sign == "<>"

    return meets
