"""Bringing to life the formulas of a workbook that was written by xlreserve or saved by Excel."""

from __future__ import annotations

from collections.abc import Callable, Container
from typing import Any

from . import formulas, office
from .names import SERVICE

_ERROR_IN_RANGE = 504


def relink(document: Any, names: Container[str], always_calculate: bool = False) -> tuple[int, int]:
    """Re-enter each call to us that Calc cannot make as it stands. Count the formulas mended, and those locked."""

    def bind(sheet: Any, column: int, row: int, text: str) -> str:
        return formulas.bound(text, names)

    def guard(sheet: Any, column: int, row: int, text: str) -> str:
        def is_range(argument: str) -> bool:
            argument = argument.strip("()")  # as in a copy for Excel
            return bool(formulas.RANGE.fullmatch(formulas.definition(document, sheet, argument) or argument))

        if SERVICE.upper() in text.upper() and sheet.getCellByPosition(column, row).getError() == _ERROR_IN_RANGE:
            return formulas.guarded(text, names, is_range)
        return text

    renamed = 0
    for named in formulas.defined_names(document):
        content = formulas.bound(named.getContent(), names)
        if content != named.getContent():
            named.setContent(content)
            renamed += 1
    mended, locked = _rewrite(document, bind)
    if mended or renamed or always_calculate:
        document.calculateAll()
        guarded, still_locked = _rewrite(document, guard)
        if guarded:
            document.calculateAll()
        mended, locked = mended | guarded, locked | still_locked
    return len(mended) + renamed, len(locked)


def relink_quietly(document: Any, names: Container[str]) -> None:
    """For a workbook that has just been opened: leave nothing to undo and nothing to save."""
    modified = document.isModified()
    relink(document, names)
    document.getUndoManager().clear()
    if document.isModified() != modified:
        document.setModified(modified)


def _rewrite(document: Any, change: Callable[[Any, int, int, str], str]) -> tuple[set[str], set[str]]:
    """Re-enter the formulas that `change` alters. Give the addresses of those done, and of those locked."""
    changes = [(place, change(*place)) for place in formulas.in_document(document)]
    changes = [(place, formula) for place, formula in changes if formula != place[-1]]
    done: set[str] = set()
    locked: set[str] = set()
    if not changes:
        return done, locked
    with office.calculation_paused(document):
        for (sheet, column, row, _), formula in changes:
            cell = sheet.getCellByPosition(column, row)
            block = sheet.createCursorByRange(cell)
            if formula.startswith("{"):
                block.collapseToCurrentArray()
            address = block.AbsoluteName
            if sheet.isProtected() and cell.CellProtection.IsLocked:
                locked.add(address)
            elif address not in done:
                block.setArrayFormula(formula[1:-1]) if formula.startswith("{") else cell.setFormula(formula)
                done.add(address)
    return done, locked
