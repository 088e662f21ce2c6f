"""The worksheet functions for xlwings' own Import Functions: the fallback to the add-in. See docs/excel.md."""

import inspect
from collections.abc import Callable
from decimal import Decimal
from typing import Any

import xlwings as xw
from xlwings.conversion import Accessor, Pipeline

from xlreserve.addins.excel.signature import parameters
from xlreserve.addins.excel.values import argument
from xlreserve.functions import CATALOGUE, MAX_CELLS, Function, respond


class _Cells(Accessor):
    """Reads a range as the add-in's VBA does, and leaves any other argument as it came."""

    @classmethod
    def reader(cls, options: object) -> Any:
        return Pipeline().append_stage(cls._read)

    @staticmethod
    def _read(context: Any) -> None:
        if context.range is None:
            return
        source = context.range.api
        if source.Areas.Count > 1 or source.CountLarge > MAX_CELLS:
            context.value = "#REF!"  # refused as an error cell is; raising here would put text in the cell
        else:
            context.value = _unrounded(source.Value, source.Value2)


def _unrounded(typed: Any, exact: Any) -> Any:
    """Value keeps dates, but rounds cells formatted as currency to four decimals."""
    if isinstance(typed, tuple):
        return tuple(map(_unrounded, typed, exact))
    return exact if isinstance(typed, Decimal) else typed


def _worksheet_function(function: Function) -> Callable[..., object]:
    def udf(*values: object) -> object:
        reply = respond(function.name, [argument(value) for value in values])
        # pywin32 cannot send #VALUE!, and xlwings shows an exception as text, which SUM passes over.
        # An array with no elements is something that no cell can hold.
        return [] if reply.refused else reply.rows

    declared = parameters(function)
    udf.__name__, udf.__doc__, udf.__annotations__ = function.name, function.summary, {}
    udf.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
        [
            inspect.Parameter(
                parameter.name,
                inspect.Parameter.VAR_POSITIONAL
                if parameter.kind == "rest"
                else inspect.Parameter.POSITIONAL_OR_KEYWORD,
                default=None if parameter.kind == "optional" else inspect.Parameter.empty,
            )
            for parameter in declared
        ]
    )
    for parameter in declared:
        xw.arg(parameter.name, _Cells, doc=parameter.help)(udf)
    return xw.func(category=f"xlreserve: {function.family}")(xw.ret("raw")(udf))


globals().update({name: _worksheet_function(function) for name, function in CATALOGUE.items()})
