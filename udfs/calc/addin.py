"""The worksheet functions, as Calc's add-in interfaces want them."""

from __future__ import annotations

import functools
from typing import Any

import uno
import unohelper
from com.sun.star.lang import Locale, XServiceName
from com.sun.star.sheet import XAddIn, XCompatibilityNames
from org.xlreserve import XFunctions

from . import blanks, values
from .client import WorkerError
from .installed import FUNCTIONS, MAX_CELLS, WORKER
from .names import CELLS, SERVICE


class Functions(unohelper.Base, XFunctions, XAddIn, XCompatibilityNames, XServiceName):  # type: ignore[misc]
    def __init__(self, context: Any) -> None:
        self._locale = Locale("en", "US", "")
        for name in FUNCTIONS:
            setattr(self, name, self._cells if name == CELLS else functools.partial(self._call, name))

    def _call(self, name: str, document: Any, *given: Any) -> Any:
        while given and given[-1] is None:  # Calc fills every place that the formula leaves out
            given = given[:-1]
        try:
            arguments = [values.from_calc(value, MAX_CELLS) for value in given]
            rows, refused = _answer(name, blanks.readings(document, name, arguments))
        except (values.Refusal, WorkerError) as error:
            rows, refused = [["", str(error)] if FUNCTIONS[name]["spills"] else [""]], True
        return values.to_calc(rows, refused)

    def _cells(self, document: Any, cells: Any) -> Any:
        try:
            return values.to_calc(values.read_range(cells, MAX_CELLS), False)
        except values.Refusal as error:
            return values.to_calc([["", str(error)]], True)

    def getServiceName(self) -> str:
        return SERVICE

    def getLocale(self) -> Any:
        return self._locale

    def setLocale(self, locale: Any) -> None:
        self._locale = locale

    def getProgrammaticFuntionName(self, name: str) -> str:  # UNO's spelling
        return name

    def getDisplayFunctionName(self, name: str) -> str:
        return name

    def getFunctionDescription(self, name: str) -> str:
        return FUNCTIONS[name]["summary"] if name in FUNCTIONS else ""

    def getDisplayArgumentName(self, name: str, place: int) -> str:
        return _argument(name, place)[0]

    def getArgumentDescription(self, name: str, place: int) -> str:
        return _argument(name, place)[1]

    def getProgrammaticCategoryName(self, name: str) -> str:
        return "Add-In"

    def getDisplayCategoryName(self, name: str) -> str:
        return "Add-In"

    def getCompatibilityNames(self, name: str) -> tuple[Any, ...]:
        return (uno.createUnoStruct("com.sun.star.sheet.LocalizedName", Locale("en", "US", ""), name),)


def _argument(name: str, place: int) -> list[str]:
    """An argument's name and help. Place 0 is the document, which Calc supplies unseen."""
    return FUNCTIONS[name]["arguments"][place - 1] if name in FUNCTIONS and place else ["", ""]


def _answer(name: str, readings: list[list[Any]]) -> Any:
    """The worker's reply, which must be the same however the arguments are read."""
    first, *others = (WORKER.ask([name, arguments]) for arguments in readings)
    if any(other != first for other in others):
        raise values.Refusal(blanks.AMBIGUOUS)
    return first
