"""Finding calls in the text of formulas, as Calc's API writes them (`;` between arguments)."""

from __future__ import annotations

import re
from collections.abc import Callable, Container, Iterator
from typing import Any

from .names import CELLS, SERVICE

FORMULA_CELLS = 16  # com.sun.star.sheet.CellFlags.FORMULA
_QUOTED = r""""(?:[^"]|"")*"|'(?:[^']|'')*'"""
_LINK = r"(?:\[\d+\]|'(?:[^']|'')*'|[\w.]+\.xlam)!"  # how Excel points at an add-in
_CALL = re.compile(
    rf"(?:{_LINK})?(?<![\w.])(?:_xludf\.|{re.escape(SERVICE)}\.)?(?P<name>[\w.]+)\(|{_QUOTED}", re.IGNORECASE
)
SHEET = r"'(?:[^']|'')*'|\w+"
CELL = r"\$?[A-Z]{1,3}\$?\d+"
_CORNER = rf"(?:\$?(?:{SHEET})\.)?(?:{CELL}|\$?[A-Z]{{1,3}}|\$?\d+)"
RANGE = re.compile(rf"{_CORNER}:{_CORNER}")
_PIECE = re.compile(rf"{_QUOTED}|.", re.DOTALL)


def bound(formula: str, names: Container[str]) -> str:
    """The formula with every call to one of `names`, however it is spelt, addressed to this extension."""

    def address(match: re.Match[str]) -> str:
        name = (match["name"] or "").upper()
        if match[0].upper().startswith(SERVICE.upper()) and match[0].endswith(f".{name}("):
            return match[0]
        return f"{SERVICE.upper()}.{name}(" if name in names else match[0]

    return _CALL.sub(address, formula) if "_" in formula else formula  # every one of our names has an underscore


def unbound(formula: str) -> str:
    """The formula as Excel knows it: plain names, and brackets in place of XLR_CELLS."""

    def plain(match: re.Match[str]) -> str:
        if not match[0].upper().startswith(f"{SERVICE.upper()}."):
            return match[0]
        return "(" if match["name"].upper() == CELLS else f"{match['name'].upper()}("

    return _CALL.sub(plain, formula)


def guarded(formula: str, names: Container[str], is_range: Callable[[str], bool]) -> str:
    """The formula with XLR_CELLS round each range that is handed straight to one of `names`."""
    spans = [span for name, spans in _calls(formula) if name in names and name != CELLS for span in spans]
    for start, end in sorted(spans, reverse=True):
        if is_range(formula[start:end].strip()):
            formula = f"{formula[:start]}{SERVICE}.{CELLS}({formula[start:end]}){formula[end:]}"
    return formula


def calls(formula: str, name: str) -> list[list[str]]:
    """The text of the arguments, for each call to `name` in the formula."""
    return [[formula[start:end].strip() for start, end in spans] for called, spans in _calls(formula) if called == name]


def is_array(argument: str) -> bool:
    """Whether Calc is sure to pass this argument as rows."""
    whole = _CALL.match(argument)
    if whole and whole["name"] and whole[0].upper().startswith(SERVICE.upper()):
        return _spans(argument, whole.end())[-1][1] == len(argument) - 1
    return bool(RANGE.fullmatch(argument) or re.fullmatch(r"\{[^{}]*\}", argument))


def _calls(formula: str) -> list[tuple[str, list[tuple[int, int]]]]:
    return [(match["name"].upper(), _spans(formula, match.end())) for match in _CALL.finditer(formula) if match["name"]]


def _spans(formula: str, start: int) -> list[tuple[int, int]]:
    """Where each argument starts and ends, for the call whose bracket opens just before `start`."""
    spans, depth = [], 0
    for piece in _PIECE.finditer(formula, start):
        depth += (piece[0] in ("(", "{")) - (piece[0] in (")", "}"))
        if depth < 0 or (depth == 0 and piece[0] == ";"):
            spans.append((start, piece.start()))
            start = piece.end()
        if depth < 0:
            return spans
    return [*spans, (start, len(formula))]


def definition(document: Any, sheet: Any, name: str) -> str | None:
    """What a defined name stands for on this sheet."""
    for scope in (sheet, document):
        if scope is not None and scope.NamedRanges.hasByName(name):
            return str(scope.NamedRanges.getByName(name).getContent())
    return None


def defined_names(document: Any) -> list[Any]:
    return [named for scope in (document, *document.getSheets()) for named in scope.NamedRanges]


def in_document(document: Any) -> Iterator[tuple[Any, int, int, str]]:
    """The sheet, column, row and text of every formula. Nothing is calculated."""
    for sheet in document.getSheets():
        for block in sheet.queryContentCells(FORMULA_CELLS):
            at = block.getRangeAddress()
            for row, formulas in enumerate(block.getFormulaArray(), at.StartRow):
                for column, formula in enumerate(formulas, at.StartColumn):
                    yield sheet, column, row, formula
