"""What each formula refers to and calls, read from its text. This is known even where its value is not."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from xlreserve.functions import CATALOGUE
from xlreserve.workbook.package import Area, Workbook, Worksheet
from xlreserve.workbook.package.formula import SLOT, Token, function_name, outline, words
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
        self._known: dict[tuple[str, Worksheet | None], Reach] = {}
        self._outlines: dict[tuple[str, bool, Worksheet | None], tuple[Reach, list[list[Worksheet]]]] = {}

    def of_cell(self, key: Key) -> Reach:
        sheet, place = key
        if is_what_if(key):
            top, left, bottom, right = sheet.filled_by(place)
            return Reach(frozenset({(sheet, Area(max(top - 1, 0), max(left - 1, 0), bottom, right))}))
        return self.of_text(with_addresses(sheet[place].formula or "", self._book, place[0]), sheet)

    def of_text(self, formula: str, home: Worksheet | None, depth: int = 0) -> Reach:
        if (reach := self._known.get((formula, home))) is None:
            self._known[formula, home] = _NOTHING  # what a name that refers to itself finds
            text, leaves = outline(formula)
            reach, slots = self._of_outline(text, bool(leaves), home, depth)
            references = (it for it in zip(slots, leaves, strict=True) if it[1][0] not in '"0123456789')
            if own := [(sheet, Area.parse(leaf)) for sheets, leaf in references for sheet in sheets]:
                reach = Reach(reach.areas.union(own), reach.functions, reach.is_foreign)
            self._known[formula, home] = reach
        return reach

    def forget(self) -> None:
        """To be called once a defined name has changed."""
        self._known.clear()
        self._outlines.clear()

    def dependents(self, cells: Iterable[Key], roaming: bool = False) -> set[Key]:
        """The formulas that read these cells, at any remove. With `roaming`, also those that might read any cell."""
        waiting, found = list(cells), set[Key]()
        if not waiting:
            return found
        readers: dict[tuple[Worksheet, Area], list[Key]] = defaultdict(list)
        for key in formulas(self._book):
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

    def _of_outline(
        self, text: str, has_slots: bool, home: Worksheet | None, depth: int
    ) -> tuple[Reach, list[list[Worksheet]]]:
        """What all its formulas reach, and the sheets that a reference in each slot would lie on."""
        if (text, has_slots, home) not in self._outlines:
            slots = [it for it in words(text) if has_slots and it.text == SLOT]
            shared = {it for it in words(text) if it.kind in _REFERRING and (it.is_external or it not in slots)}
            areas, functions, foreign = zip(_NOTHING, *(self._of_token(it, home, depth) for it in shared), strict=True)
            reach = Reach(frozenset().union(*areas), frozenset().union(*functions), any(foreign))
            self._outlines[text, has_slots, home] = reach, [self._sheets_of(it, home) for it in slots]
        return self._outlines[text, has_slots, home]

    def _sheets_of(self, reference: Token, home: Worksheet | None) -> list[Worksheet]:
        if reference.is_external:
            return []
        sheet = self._book.sheet(reference.owner) or home
        return self._book.sheets if ":" in reference.owner or sheet is None else [sheet]

    def _of_token(self, token: Token, home: Worksheet | None, depth: int) -> Reach:
        book = self._book
        if token.kind == "call" and is_ours(function_name(token)):
            return Reach(functions=frozenset({function_name(token)}))
        if token.is_external:
            return Reach(is_foreign=True)
        sheet = book.sheet(token.owner) or home
        if token.kind == "area":
            return Reach(frozenset((it, Area.parse(token.text)) for it in self._sheets_of(token, home)))
        if depth < _MOST_NAMES and (name := book.name(token.text, sheet.name if sheet else None)):
            return self.of_text(with_addresses(name.formula, book), home, depth + 1)
        if token.kind == "call":
            return Reach(functions=frozenset({function_name(token)}), is_foreign=self._is_borrowed(token))
        return _NOTHING

    def _is_borrowed(self, call: Token) -> bool:
        if call.text.lower().startswith(_NEWER_FUNCTIONS):
            return False
        if function_name(call) != call.text.upper() or call.text.lower().startswith("_xldudf_"):  # a web add-in's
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
