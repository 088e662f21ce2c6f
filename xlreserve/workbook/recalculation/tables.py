"""References to a table's columns, such as `Claims[Amount]`, as the addresses that they stand for."""

import re

from xlreserve.base.address import on_sheet
from xlreserve.workbook.package import Area, Workbook
from xlreserve.workbook.package.book import Table
from xlreserve.workbook.package.formula import spliced, tokens

_ITEM = re.compile(r"\[((?:'.|[^]['])*)\]")


def with_addresses(formula: str, book: Workbook, row: int = 0) -> str:
    """A reference that cannot be resolved stays as it is."""
    if "[" not in formula:
        return formula
    changes = []
    for token in tokens(formula):
        table = book.tables.get(token.text.partition("[")[0].casefold()) if token.kind == "table" else None
        if table and not token.is_external and (area := _area(table, _ITEM.findall(token.text), row)):
            changes.append((token.start, token.end, on_sheet(table.sheet.name, area.address(fixed=True))))
    return spliced(formula, changes)


def _area(table: Table, items: list[str], row: int) -> Area | None:
    top, left, bottom, _ = table.area
    first, last = top + table.header_rows, bottom - table.total_rows
    parts = {
        "#all": (top, bottom),
        "#headers": (top, first - 1),
        "#data": (first, last),
        "#totals": (last + 1, bottom),
        "#this row": (max(row, first), min(row, last)),
    }
    spans = [parts[it.lower()] for it in items if it.lower() in parts] or [parts["#data"]]
    names = [re.sub("'(.)", r"\1", it).casefold() for it in items if it and it.lower() not in parts]
    if not set(names) <= set(table.columns):
        return None
    columns = [table.columns.index(name) for name in names] or [0, len(table.columns) - 1]
    area = Area(min(spans)[0], left + min(columns), max(spans)[1], left + max(columns))
    return area if area.height > 0 else None
