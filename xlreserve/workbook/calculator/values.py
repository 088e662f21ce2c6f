"""A spreadsheet's values, and its rules for turning one kind into another.

A value is a float, text, a bool, None for a blank, an Error, or a two-dimensional array of these.
"""

import math
from collections.abc import Callable, Sequence
from datetime import date, datetime, timedelta
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from xlreserve.base.cells import MAX_CELLS
from xlreserve.workbook.package.cell import EPOCH, Error

Array: TypeAlias = NDArray[np.object_]

_LAST_DAY = 2_900_000


class Unsupported(Exception):
    """A formula that only a spreadsheet program can calculate."""


class Failure(Exception):
    """Ends a function with the error value that is its argument."""


def stored(value: Any) -> Any:
    """A Python value as a cell holds it: numbers and dates are floats."""
    if value is None or isinstance(value, str | bool):
        return value
    if isinstance(value, date):
        moment = value if isinstance(value, datetime) else datetime(value.year, value.month, value.day)
        return (moment.replace(tzinfo=None) - EPOCH).total_seconds() / 86_400
    return float(value)


def as_date(value: Any, epoch: datetime | None) -> Any:
    """The date so many days after `epoch`. With no epoch, or a value that is no such number, the value itself."""
    return epoch + timedelta(value) if epoch and isinstance(value, float) and 0 < value < _LAST_DAY else value


def as_array(value: Any) -> Array:
    return value if isinstance(value, np.ndarray) else from_rows([[value]])


def from_rows(rows: Sequence[Sequence[Any]]) -> Array:
    cells = np.empty((len(rows), len(rows[0])), dtype=object)
    cells[:] = rows
    return cells


def sound(value: Any) -> Any:
    if isinstance(value, Error):
        raise Failure(value)
    return value


def number(value: Any) -> float:
    if type(value) is float:
        return value
    if isinstance(value, np.ndarray):
        raise Unsupported("a range stands where one number belongs")
    if not isinstance(sound(value), str):
        return float(value or 0)
    if not any(character.isdigit() for character in value):
        raise Failure("#VALUE!")
    if value.isascii() and value.isdecimal():
        return float(value)
    raise Unsupported(f'the number that "{value[:40]}" stands for depends on the regional settings')


def text(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    return f"{value + 0.0:.15G}" if isinstance(value, float) else sound(value) or ""


def truth(value: Any) -> bool:
    if isinstance(sound(value), str):
        raise Failure("#VALUE!")
    return bool(value)


def order(first: Any, second: Any) -> int:
    """-1, 0 or 1. A blank equals 0 and empty text, numbers come before text, and letter case is ignored."""
    if type(first) is float and type(second) is float:
        return 0 if math.isclose(first, second, rel_tol=1e-15) else 1 if first > second else -1
    a, b = _rank(sound(first), second), _rank(sound(second), first)
    return (a > b) - (a < b)


def _rank(value: Any, other: Any) -> tuple[int, Any]:
    if value is None:
        value = 0.0 if other is None else type(other)()
    return (1, value.lower()) if isinstance(value, str) else (2 * isinstance(value, bool), value)


def guarded(function: Callable[..., Any]) -> Callable[..., Any]:
    """The function, with its failures turned into error values."""

    def call(*arguments: Any) -> Any:
        try:
            value = function(*arguments)
        except Failure as failure:
            return Error(failure.args[0])
        except ZeroDivisionError:
            return Error("#DIV/0!")
        except (ValueError, OverflowError):
            return Error("#NUM!")
        return Error("#NUM!") if type(value) is float and not math.isfinite(value) else value

    return call


def cellwise(function: Callable[..., Any], arguments: Sequence[Any]) -> Array:
    """The function of each cell. A single value, row or column is repeated to fit the other arguments."""
    arrays = [as_array(argument) for argument in arguments]
    if any(len({array.shape[axis] for array in arrays} - {1}) > 1 for axis in (0, 1)):
        raise Unsupported("its ranges differ in size")
    if math.prod(max(array.shape[axis] for array in arrays) for axis in (0, 1)) > MAX_CELLS:
        raise Unsupported("one of its arrays is too large")
    with np.errstate(all="ignore"):
        return np.frompyfunc(function, len(arrays), 1)(*arrays)
