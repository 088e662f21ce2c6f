"""What each formula refers to and calls, read from its text. This is known even where its value is not."""

from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from xlreserve.functions import CATALOGUE
from xlreserve.workbook.package import Area, Workbook, Worksheet
from xlreserve.workbook.package.formula import Token, function_name, words
from xlreserve.workbook.package.sheet import Place
from xlreserve.workbook.recalculation.tables import with_addresses

Key = tuple[Worksheet, Place]

_ROAMING = frozenset({"OFFSET", "INDIRECT"})
_NEWER_FUNCTIONS = ("_xlfn.", "_xlws.", "_xlpm.")
_REFERRING = ("area", "name", "call", "table", "error")
_MOST_NAMES = 64


class Reach(NamedTuple):
    """Defined names are followed."""

    areas: frozenset[tuple[Worksheet, Area]] = frozenset()
    functions: frozenset[str] = frozenset()
    is_foreign: bool = False  # it needs another file, a macro or another add-in

    @property
    def calls_add_in(self) -> bool:
        return any(map(is_ours, self.functions))


_NOTHING = Reach()


def is_ours(function: str) -> bool:
    return function in CATALOGUE or function == "XLR_CELLS"


class Reaches:
    def __init__(self, book: Workbook) -> None:
        self._book, self._has_macros = book, bool(book.archive.related(book.part, "vbaProject"))
        self.passed_over: set[Worksheet] = set()  # sheets whose formulas are never counted as dependents
        self._known: dict[tuple[str, Worksheet | None], Reach] = {}
        self._words: dict[Worksheet | None, dict[Token, Reach]] = defaultdict(dict)

    def of_cell(self, key: Key) -> Reach:
        sheet, place = key
        if is_what_if(key):
            top, left, bottom, right = sheet.filled_by(place)
            return Reach(frozenset({(sheet, Area(max(top - 1, 0), max(left - 1, 0), bottom, right))}))
        return self.of_text(with_addresses(sheet[place].formula or "", self._book, place[0]), sheet)

    def of_text(self, formula: str, home: Worksheet | None, depth: int = 0) -> Reach:
        if (formula, home) not in self._known:
            self._known[formula, home] = _NOTHING  # what a name that refers to itself finds
            found, known = {it for it in words(formula) if it.kind in _REFERRING}, self._words[home]
            for word in found.difference(known):
                known[word] = self._of_token(word, home, depth)
            areas, functions, foreign = zip(_NOTHING, *map(known.__getitem__, found), strict=True)
            self._known[formula, home] = Reach(frozenset().union(*areas), frozenset().union(*functions), any(foreign))
        return self._known[formula, home]

    def forget(self) -> None:
        """To be called once a defined name has changed."""
        self._known.clear()
        self._words.clear()

    def dependents(self, cells: Iterable[Key], roaming: bool = False) -> set[Key]:
        """The formulas that read these cells, at any remove. With `roaming`, also those that might read any cell."""
        waiting, found = list(cells), set[Key]()
        if not waiting:
            return found
        readers: dict[tuple[Worksheet, Area], list[Key]] = defaultdict(list)
        for key in (it for it in formulas(self._book) if it[0] not in self.passed_over):
            reach = self.of_cell(key)
            for area in reach.areas:
                readers[area].append(key)
            if roaming and reach.functions & _ROAMING:
                found.add(key)
                waiting += filled_by(key)
        ranges: dict[tuple[Worksheet, int], list[Area]] = defaultdict(list)
        for sheet, block in readers:
            for column in range(block.left, block.right + 1) if block.size > 1 else ():
                ranges[sheet, column].append(block)
        while waiting:
            sheet, (row, column) = waiting.pop()
            near = ranges[sheet, column]
            ranges[sheet, column] = [it for it in near if not it.top <= row <= it.bottom]
            for block in (Area(row, column, row, column), *(it for it in near if it.top <= row <= it.bottom)):
                for key in readers.pop((sheet, block), ()):
                    if key not in found:
                        found.add(key)
                        waiting += filled_by(key)
        return found

    def _of_token(self, token: Token, home: Worksheet | None, depth: int) -> Reach:
        book = self._book
        if token.kind == "call" and is_ours(function_name(token)):
            return Reach(functions=frozenset({function_name(token)}))
        if token.is_external:
            return Reach(is_foreign=True)
        sheet = book.sheet(token.owner) or home
        if token.kind == "area":
            sheets = book.sheets if ":" in token.owner or sheet is None else [sheet]
            with suppress(ValueError):
                return Reach(frozenset((it, Area.parse(token.text)) for it in sheets))
        if depth < _MOST_NAMES and (name := book.name(token.text, sheet.name if sheet else None)):
            return self.of_text(with_addresses(name.formula, book), home, depth + 1)
        if token.kind == "call":
            return Reach(functions=frozenset({function_name(token)}), is_foreign=self._is_borrowed(token))
        return _NOTHING

    def _is_borrowed(self, call: Token) -> bool:
        if call.text.lower().startswith(_NEWER_FUNCTIONS):
            return False
        if function_name(call) != call.text.upper():
            return True
        if not self._has_macros:
            return False
        from openpyxl.utils import FORMULAE

        return call.text.upper() not in FORMULAE


def formulas(book: Workbook) -> list[Key]:
    return [(sheet, place) for sheet in book.sheets for place, _ in sheet.formulas()]


def is_what_if(key: Key) -> bool:
    """Whether it is a data table, which has no text, and reads the row above it and the column to its left."""
    return key[0][key[1]].formula == "" and key[0][key[1]].array is not None


def filled_by(key: Key) -> list[Key]:
    sheet, place = key
    return [(sheet, it) for it in sheet.filled_by(place).places()] if sheet[place].array else [key]


def where(key: Key) -> str:
    return key[0].where(key[0].filled_by(key[1]))
