"""All that the add-in's VBA can call in Python.

Each function returns a list of two or more that starts with a single value: xlwings would flatten a result of one row,
and pywin32 would pass on only the first item of a tuple. Values pass "raw", because xlwings' own conversion leaves the
newer error values as large negative numbers.
"""

import xlwings as xw

from xlreserve.addins import buttons
from xlreserve.addins.excel.formulas import calls
from xlreserve.addins.excel.values import argument, plain
from xlreserve.functions import respond


@xw.func
@xw.arg("values", "raw")
@xw.ret("raw")
def answer(name, *values):  # type: ignore[no-untyped-def]
    """Whether the call was refused, and the rows to show."""
    reply = respond(name, [argument(value) for value in values])
    return [reply.refused, reply.rows]


@xw.func
@xw.ret("raw")
def call_in_formula(formula, position):  # type: ignore[no-untyped-def]
    """The name and the arguments' texts of one of a formula's calls. After the last, the name is empty."""
    found = list(calls(formula or ""))
    return list(found[position]) if position < len(found) else ["", []]


@xw.func
@xw.arg("request", "raw")
@xw.ret("raw")
def press(*request):  # type: ignore[no-untyped-def]
    """One step of a button's work. Any rows in the reply are ready to be written to cells."""
    return [buttons.as_typed(item) if isinstance(item, list) else item for item in buttons.press(*plain(request))]
