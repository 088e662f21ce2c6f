"""Putting each call's result in its place inside a formula, which otherwise stays as it is."""

from xlreserve.workbook.calculator import Unsupported
from xlreserve.workbook.freeze.record import Record
from xlreserve.workbook.package import Area, Error, Value, Worksheet
from xlreserve.workbook.package.cell import number_text
from xlreserve.workbook.package.formula import calls, copier, is_relative, spliced
from xlreserve.workbook.recalculation import Recalculation
from xlreserve.workbook.recalculation.reach import is_ours

_MOST_CELLS = 2000


def without_calls(figures: Recalculation, record: Record, formula: str, sheet: Worksheet | None, over: Area) -> str:
    """The formula is written for the first cell of `over`, and serves them all. Raises Unsupported."""
    results, reached = [], 0
    for call in calls(formula):
        if call.start >= reached and is_ours(call.name):
            text, reached = formula[call.start : call.end], call.end
            varies = over.size > 1 and is_relative(text)
            rows = _for_each(figures, text, sheet, over) if varies else figures.evaluate(text, sheet, over[:2])
            results.append((call, text, rows, varies))
    changes = []
    for call, text, rows, varies in results:
        if len(rows) == len(rows[0]) == 1:
            changes.append((call.start, call.end, _literal(rows[0][0])))
        else:
            changes.append((call.start, call.end, record.keep(text, rows, moving=varies)))
    return spliced(formula, changes)


def _for_each(figures: Recalculation, call: str, sheet: Worksheet | None, over: Area) -> list[list[Value]]:
    def value(down: int, right: int) -> Value:
        rows = figures.evaluate(copier(call)(down, right), sheet, (over.top + down, over.left + right))
        if len(rows) * len(rows[0]) > 1:
            raise Unsupported("it gives another table for each cell")
        return rows[0][0]

    if over.size > _MOST_CELLS:
        raise Unsupported(f"it makes another call for each of {over.size:,} cells")
    return [[value(down, right) for right in range(over.width)] for down in range(over.height)]


def _literal(value: Value) -> str:
    if isinstance(value, float):
        return f"({number_text(value)})" if value < 0 else number_text(value)
    if isinstance(value, bool | Error):
        return str(value).upper()
    return '"' + (value or "").replace('"', '""') + '"'
