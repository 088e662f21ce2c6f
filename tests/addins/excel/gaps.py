"""What pyopenvba's model of Excel lacks and the add-in needs, added for as long as a test runs."""

import functools
from pathlib import Path

from pyopenvba.apps.excel import Application, Range, Workbook
from pyopenvba.apps.excel._calc import Calculator
from pyopenvba.apps.excel._engine_book import ERROR_NUMBERS, scalar
from pyopenvba.apps.excel._io import save_workbook
from pyopenvba.apps.excel._model import Workbooks
from pyopenvba.formula._calc import evaluator, nodes
from pyopenvba.formula._calc.cells import CellError
from pyopenvba.formula._calc.values import Array, Empty
from pyopenvba.interpreter import _runtime
from pyopenvba.interpreter._objects import MemberSpec, VBAObject, method
from pyopenvba.interpreter._values import EMPTY, MISSING, VBAArray, VBAErrorValue, error

from tests.addins.excel.simulator import shown, to_vba
from xlreserve.functions import CATALOGUE

_parsed_once = functools.cache(_runtime.parse_module)


def fill(patch):
    def add(kind, name, getter=None, parameters=(), setter=None):
        spec = MemberSpec(name, "method" if parameters else "property", getter, setter, parameters=parameters)
        patch.setitem(kind._vba_members, name.lower(), spec)

    add(Range, "AutoFit", lambda _: EMPTY)
    add(Application, "Calculate", lambda it: it.Calculate() if it.excel.calculates else EMPTY)
    add(Application, "CalculateFull", lambda it: it.vba_get("Calculate"))
    add(Application, "DefaultFilePath", lambda it: str(it.excel.documents))
    add(Application, "EnableCancelKey", setter=lambda *_: None)
    add(Application, "StatusBar", setter=lambda it, text: it.excel.show_status(text))
    add(Application, "MacroOptions", _macro_options, ("Macro", "Description", "Category", "ArgumentDescriptions"))
    add(Workbooks, "Add", _add_workbook, ("Template",))
    add(Workbooks, "Open", lambda books, path, _: _open(books, path), ("Filename", "ReadOnly"))
    add(Workbook, "SaveCopyAs", lambda book, path: save_workbook(book, Path(path)), ("Filename",))
    add(Workbook, "LinkSources", lambda book, _: to_vba(getattr(book, "links", None)), ("Type",))
    add(Workbook, "IsAddin", lambda book: getattr(book, "is_addin", False))
    add(Application, "ProtectedViewWindows", lambda it: ProtectedViewWindows(it.excel.protected))
    add(Workbook, "ChangeLink", _change_link, ("Name", "NewName", "Type"))
    patch.setattr(evaluator.Context, "_call", functools.partialmethod(_call, evaluator.Context._call))
    patch.setattr(_runtime, "parse_module", _parsed_once)
    patch.setattr(Calculator, "wrote", functools.partialmethod(_wrote, Calculator.wrote))
    patch.setattr(Range, "bounded", functools.partialmethod(_bounded, Range.bounded))


class ProtectedViewWindows(VBAObject):
    def __init__(self, names):
        self.names = names

    @method
    def Item(self, name):
        if name not in self.names:
            raise error(9, "Subscript out of range")
        return VBAObject()


def _bounded(cells, to_used_range):
    """Excel gives all of a range's values. The model stops at the sheet's last used cell, which suits whole columns."""
    area = cells.first
    return area if area.rows * area.columns < 100_000 else to_used_range(cells)


def _wrote(calculator, follow, *place):
    """To find what reads a cell, the model parses every formula. That is slow, and idle if nothing is calculated."""
    if calculator.book.application.excel.calculates:
        follow(calculator, *place)


def _macro_options(application, macro, description, category, helps):
    if not application.excel.has_window:
        raise error(1004, "Cannot edit a macro on a hidden workbook.")
    application.excel.described[macro.partition("!")[2]] = (description, category, helps)


def _open(books, path):
    if not Path(path).exists():
        raise error(1004, f"Sorry, we couldn't find {path}.")
    return books.Open(path)


def _add_workbook(books, template=MISSING):
    if not isinstance(template, str):
        return books.Add(template)
    book = _open(books, template)
    book.name, book.path = f"{Path(template).stem}1", ""
    return book


def _change_link(book, old, new, _):
    book.links = [new if link == old else link for link in book.links]


def _call(context, builtin, node):
    """A cell calls the add-in's VBA, as in Excel: a reference is passed as a Range."""
    book = context.book.calculator.book
    excel = book.application.excel
    if node.name.lower().startswith("_xludf.") or (node.name in CATALOGUE and not excel.loaded):
        return CellError("#NAME?")
    if node.name not in CATALOGUE:
        return builtin(context, node)
    arguments = [
        MISSING if isinstance(it, nodes.Missing) else _argument(book, context.evaluate_array(it)) for it in node.args
    ]
    result = excel.call(node.name, *arguments)
    return Array([list(map(scalar, row)) for row in shown(result)]) if isinstance(result, VBAArray) else scalar(result)


def _argument(book, value):
    if isinstance(value, evaluator.Reference):
        area = value.area
        corner = book.vba_get("Worksheets", [area.sheet]).vba_get("Cells", [area.top, area.left])
        return corner.vba_get("Resize", [area.bottom - area.top + 1, area.right - area.left + 1])
    if isinstance(value, Array):
        return to_vba([[_argument(book, cell) for cell in row] for row in value.rows])
    if isinstance(value, CellError):
        return VBAErrorValue(ERROR_NUMBERS[value.code])
    return EMPTY if isinstance(value, Empty) else value
