"""Telling a blank cell from a zero.

Calc passes a lone blank cell as 0, and does not say which cell is calling. A blank option means the default, and 0
may mean something else, so the workbook's calls to the function are read to see which it can be.
"""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator
from typing import Any

from . import formulas
from .values import Refusal

AMBIGUOUS = (
    "Calc cannot tell whether an argument is 0 or a blank cell, and here it matters. "
    "Write the cell as XLR_CELLS(B5), or the zero as {0}."
)
_MOST_READINGS = 8

_NUMBER = re.compile(r"[-+]?[\d.]+(E[-+]?\d+)?", re.IGNORECASE)
_TEXT = re.compile(r'"((?:[^"]|"")*)"')
_CELL = re.compile(rf"(?:\$?(?P<sheet>{formulas.SHEET})\.)?(?P<cell>{formulas.CELL})")
# Arithmetic and most functions turn a blank into a true 0. Anything else, such as a name, may hand the blank on.
_CALCULATED = re.compile(
    r"(?!(INDEX|OFFSET|INDIRECT|CHOOSE|IFS?|IFERROR|IFNA|SWITCH|[A-Z.]*(LET|LOOKUP))\()[A-Z][\w.]*\(.*"
    r"|[\w$.]+ *[-+*/^<>=].*"
)
_BLANK, _ARRAY, _VALUE, _VALUE_OR_BLANK = (object() for _ in range(4))


def readings(document: Any, name: str, arguments: list[Any]) -> list[list[Any]]:
    """Each way in which the arguments may have been meant, with None for a blank. Nearly always there is one."""
    zeros = [place for place, argument in enumerate(arguments) if argument == 0]
    if not zeros or document is None:
        return [arguments]
    found: set[tuple[Any, ...]] = set()
    for sheet, texts in _calls(document, name):
        written = [_peek(document, sheet, text) for text in texts]
        if all(_could_give(*pair) for pair in itertools.zip_longest(written, arguments)):
            found.update(_meanings([written[place] for place in zeros]))
    found = found or set(_meanings([_VALUE_OR_BLANK] * len(zeros)))  # the caller is not a cell: a preview, say
    if len(found) > _MOST_READINGS:
        raise Refusal(AMBIGUOUS)
    meanings = [dict(zip(zeros, meaning)) for meaning in found]  # noqa: B905 - LibreOffice's Python may be 3.8
    return [[meaning.get(place, argument) for place, argument in enumerate(arguments)] for meaning in meanings]


def _meanings(written: list[object]) -> Iterator[tuple[Any, ...]]:
    choices = [(None,) if it is _BLANK else (None, 0.0) if it is _VALUE_OR_BLANK else (0.0,) for it in written]
    return itertools.islice(itertools.product(*choices), _MOST_READINGS + 1)


def _calls(document: Any, name: str) -> Iterator[tuple[Any, list[str]]]:
    """Every call to the function, with the sheet it is on. One inside a defined name has no sheet."""
    places = {(sheet, text) for sheet, _, _, text in formulas.in_document(document) if name in text}
    places.update((None, named.getContent()) for named in formulas.defined_names(document))
    for sheet, text in places:
        for arguments in formulas.calls(text, name):
            yield sheet, arguments


def _could_give(written: object, argument: object) -> bool:
    if written is _VALUE or written is _VALUE_OR_BLANK:
        return True
    if written is _BLANK:
        return argument == 0
    if written is _ARRAY:
        return isinstance(argument, list)
    if isinstance(written, float):  # its text may be rounded
        return isinstance(argument, float) and (written == 0) == (argument == 0)
    return written == argument


def _peek(document: Any, sheet: Any, text: str) -> object:
    """What an argument holds, as far as can be seen without calculating anything."""
    definition = formulas.definition(document, sheet, text)
    in_name = sheet is None or definition is not None  # where a relative reference moves with the caller
    text = definition or text
    if not text:
        return None
    if _NUMBER.fullmatch(text):
        return float(text)
    if literal := _TEXT.fullmatch(text):
        return literal[1].replace('""', '"') or None
    if formulas.is_array(text):
        return _ARRAY
    if reference := _CELL.fullmatch(text):
        if title := reference["sheet"]:
            title = title[1:-1].replace("''", "'") if title.startswith("'") else title
            sheet = document.getSheets().getByName(title) if document.getSheets().hasByName(title) else None
        if sheet is None or (in_name and reference["cell"].count("$") < 2):
            return _VALUE_OR_BLANK
        return _BLANK if sheet.getCellRangeByName(reference["cell"]).getType().value == "EMPTY" else _VALUE
    return _VALUE if _CALCULATED.fullmatch(text) else _VALUE_OR_BLANK
