"""References to a spill, `A1#`, which mean nothing once A1 is a value."""

from contextlib import suppress
from itertools import pairwise

from xlreserve.base.address import on_sheet
from xlreserve.workbook.calculator import Unsupported
from xlreserve.workbook.package.formula import calls, spliced, tokens
from xlreserve.workbook.recalculation import Recalculation
from xlreserve.workbook.recalculation.reach import formulas


def fix_spill_references(figures: Recalculation) -> None:
    """Write the range in their place, in cells and in defined names."""
    book = figures.book
    for sheet, place in formulas(book):
        if (new := fixed_ranges(figures, old := sheet[place].formula or "", sheet.name)) != old:
            sheet[place] = sheet[place].holding(new)
    for name in book.names:
        if (new := fixed_ranges(figures, name.formula, name.sheet or "")) != name.formula:
            book.define(name.name, name.sheet, new)
            figures.reaches.forget()


def fixed_ranges(figures: Recalculation, formula: str, home: str) -> str:
    if "#" not in formula and "ANCHORARRAY" not in formula.upper():
        return formula
    spans = [(it.start, it.end) for it in calls(formula) if it.name == "ANCHORARRAY"]
    spans += [
        (it.start, mark.end) for it, mark in pairwise(tokens(formula)) if (mark.kind, mark.text) == ("other", "#")
    ]
    changes = []
    for start, end in spans:
        with suppress(Unsupported):
            found = figures.calculator.reference(formula[start:end], home)
            sheet = found and figures.book.sheet(found.sheet)
            address = on_sheet(sheet.name, found.area.address(fixed=True)) if found and sheet else "#REF!"
            changes.append((start, end, address))
    return spliced(formula, changes)
