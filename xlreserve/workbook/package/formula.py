"""The text of a formula as a file holds it: in English, with commas, and without the leading `=`."""

import re
from functools import lru_cache
from typing import NamedTuple

from xlreserve.workbook.package.address import LAST_COLUMN, LAST_ROW, column_index, column_letters

_CELL, _COLUMN, _ROW = r"\$?[A-Za-z]{1,3}\$?\d+", r"\$?[A-Za-z]{1,3}", r"\$?\d+"
_WORD = r"(?:[^\W\d]|\\)[\w.\\?]*"
_TOKEN = re.compile(
    rf"""
      (?P<text>"(?:[^"]|"")*+")
    | (?:(?P<owner>'(?:[^']|'')*+'|(?:\[[^][]*\])?[\w.]+(?::[\w.]+)?|\[\d+\])!)?
      (?: (?P<call>{_WORD})\(
        | (?P<area>{_CELL}(?::{_CELL})?|{_COLUMN}:{_COLUMN}|{_ROW}:{_ROW})(?![\w.(\[!])
        | (?P<table>(?:{_WORD})?\[(?:'.|[^][']|\[(?:'.|[^]['])*+\])*+\])
        | (?P<name>{_WORD})
        | (?P<error>\#(?:N/A|[A-Z][A-Z/0]+[!?]))
      )
    | (?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)
    | (?P<space>\s+)
    | (?P<sign><>|<=|>=|.)
    """,
    re.VERBOSE | re.DOTALL,
)
_DRESS = re.compile(r"^(?:_XLFN\.|_XLWS\.|_XLUDF\.|_XLL\.|ORG\.XLRESERVE\.FUNCTIONS\.)+")
_COORDINATE = re.compile(r"(\$?)([A-Za-z]+|\d+)")


class Token(NamedTuple):
    kind: str  # the name of a group in the pattern above
    text: str
    owner: str  # the sheet or file before the "!", without quotes
    start: int
    end: int

    @property
    def is_external(self) -> bool:
        """Whether it lies in another file. `[0]` is the workbook itself."""
        return bool(re.search(r"\[(?!0\])|[/\\]|\.xl\w+$", self.owner))


@lru_cache(4096)
def tokens(formula: str) -> tuple[Token, ...]:
    return tuple(
        Token(kind := it.lastgroup or "", it[kind], _unquoted(it["owner"] or ""), *it.span())
        for it in _TOKEN.finditer(formula)
    )


def function_name(call: Token) -> str:
    """The name that the user typed, in upper case, whatever Excel or Calc has saved before it."""
    return _DRESS.sub("", call.text.upper())


def moved(formula: str, down: int, right: int) -> str:
    """The formula as it reads when copied to another cell."""

    def move(found: re.Match[str]) -> str:
        if found[1]:
            return found[0]
        if found[2].isdigit():
            return str((int(found[2]) - 1 + down) % (LAST_ROW + 1) + 1)
        return column_letters((column_index(found[2]) + right) % (LAST_COLUMN + 1))

    areas = (it for it in tokens(formula) if it.kind == "area")
    return spliced(formula, [(it.end - len(it.text), it.end, _COORDINATE.sub(move, it.text)) for it in areas])


def spliced(formula: str, changes: list[tuple[int, int, str]]) -> str:
    """The formula with new text from each start to each end. The spans must not overlap."""
    for start, end, new in sorted(changes, reverse=True):
        formula = formula[:start] + new + formula[end:]
    return formula


def _unquoted(owner: str) -> str:
    return owner[1:-1].replace("''", "'") if owner.startswith("'") else owner
