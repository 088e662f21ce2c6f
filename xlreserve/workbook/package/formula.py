"""The text of a formula as a file holds it: in English, with commas, and without the leading `=`."""

import re
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

from xlreserve.base.address import LAST_COLUMN, LAST_ROW, Area, column_index, column_letters

SLOT = "XFD1048576"
"""The reference that stands in an outline for each leaf."""

_CELL, _COLUMN, _ROW = r"\$?[A-Za-z]{1,3}\$?\d+", r"\$?[A-Za-z]{1,3}", r"\$?\d+"
_WORD = r"(?:[^\W\d]|\\)[\w.\\?]*"
_TOKEN = re.compile(
    rf"""
      (?P<sign><>|<=|>=|[-+*/^&=<>(),;:%{{}}])
    | (?P<text>"(?:[^"]|"")*+")
    | (?:(?P<owner>'(?:[^']|'')*+'|(?:\[[^][]*\])?[\w.]+(?::[\w.]+)?|\[\d+\])!)?
      (?: (?P<call>{_WORD})\(
        | (?P<area>{_CELL}(?::{_CELL})?|{_COLUMN}:{_COLUMN}|{_ROW}:{_ROW})(?![\w.(\[!])
        | (?P<table>(?:{_WORD})?\[(?:'.|[^][']|\[(?:'.|[^]['])*+\])*+\])
        | (?P<name>{_WORD})
        | (?P<error>\#(?:N/A|[A-Z][A-Z/0]+[!?]))
      )
    | (?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)
    | (?P<space>\s+)
    | (?P<other>.)
    """,
    re.VERBOSE | re.DOTALL,
)
_SPLIT = re.compile(re.sub(r"\(\?P<\w+>", "(?:", _TOKEN.pattern), _TOKEN.flags)
_PLAIN_CELL = r"\$?[A-Z]{1,2}\$?[1-9][0-9]{0,5}"
_LEAF = re.compile(
    rf"""(?<![^-+*/^&=<>(,! ])({_PLAIN_CELL}(?::{_PLAIN_CELL})?|(?<!!)"(?:[^"]|"")*+"|(?<!!)(?<![Ee][-+])[0-9]++)"""
    r"(?![^-+*/^&=<>), ])"
)
# Excel saves the web add-in's XLR.MACK_SE as _xldudf_XLR_MACK_SE.
_DRESS = re.compile(r"^(?:_XLFN\.|_XLWS\.|_XLUDF\.|_XLL\.|ORG\.XLRESERVE\.FUNCTIONS\.|XLR\.|_XLDUDF_XLR_)+")
_FILE = re.compile(r"\[(?!0\])|[/\\]|\.xl\w+$")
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
        return bool(self.owner and _FILE.search(self.owner))


class Call(NamedTuple):
    name: str
    arguments: list[str]
    start: int
    end: int


@lru_cache(65_536)
def words(formula: str) -> tuple[Token, ...]:
    """The tokens, each placed as if it stood alone. Formulas share most of them, so this is the faster way."""
    return tuple(map(_word, _SPLIT.findall(formula)))


@lru_cache(65_536)
def outline(formula: str) -> tuple[str, list[str]]:
    """What a formula shares with those filled beside it, and its own leaves: plain references, text and whole numbers.

    >>> outline('IF(B2="",0,Data!C2:C9)')
    ('IF(XFD1048576=XFD1048576,XFD1048576,Data!XFD1048576)', ['B2', '""', '0', 'C2:C9'])
    """
    parts = _LEAF.split(formula)
    text, leaves = SLOT.join(parts[::2]), parts[1::2]
    return (text, leaves) if SLOT not in formula and _has_only_whole_slots(text) else (formula, [])


@lru_cache(4096)
def _has_only_whole_slots(text: str) -> bool:
    """False if a supposed leaf may have been part of a longer token, such as a sheet's name."""
    found = words(text)
    return sum(it.text == SLOT for it in found) == text.count(SLOT) and all(it.kind != "other" for it in found)


def tokens(formula: str) -> list[Token]:
    ends = accumulate(word.end for word in words(formula))
    return [word._replace(start=end - word.end, end=end) for word, end in zip(words(formula), ends, strict=True)]


@lru_cache(65_536)
def _word(text: str) -> Token:
    match = _TOKEN.fullmatch(text)
    if match is None or match.lastgroup is None:
        return Token("other", text, "", 0, len(text))
    kind, word = match.lastgroup, match[match.lastgroup]
    if kind == "area":
        try:
            Area.parse(word)
        except ValueError:  # such as YTD2023, which lies beyond the last column
            kind = "name"
    return Token(kind, word, _unquoted(match["owner"] or ""), 0, len(text))


def function_name(call: Token) -> str:
    """The name that the user typed, in upper case, whatever Excel or Calc has saved before it."""
    return _DRESS.sub("", call.text.upper())


def is_relative(formula: str) -> bool:
    """Whether the formula changes when it is copied."""
    return copier(formula)(1, 1) != formula


def calls(formula: str) -> Iterator[Call]:
    """Every call, an outer one before those inside it."""
    found = tokens(formula)
    for index, token in enumerate(found):
        if token.kind != "call":
            continue
        depth, start, arguments = 0, token.end, []
        for it in found[index + 1 :]:
            sign = it.text if it.kind == "sign" else ""
            depth += (it.kind == "call" or sign in ("(", "{")) - (sign in (")", "}"))
            if depth < 0 or (depth == 0 and sign == ","):
                arguments.append(formula[start : it.start].strip())
                start = it.end
            if depth < 0:
                yield Call(function_name(token), arguments, token.start, it.end)
                break


def copier(formula: str) -> Callable[[int, int], str]:
    """Gives the formula as it reads when it has been copied so many rows down and columns across."""
    rows: list[int] = []
    columns: list[int] = []

    def slot(found: re.Match[str]) -> str:
        if found[1]:
            return found[0]
        if found[2].isdigit():
            rows.append(int(found[2]) - 1)
            return f"{{0[{len(rows) - 1}]}}"
        columns.append(column_index(found[2]))
        return f"{{1[{len(columns) - 1}]}}"

    def slotted(piece: str) -> str:
        word = _word(piece)
        return piece.removesuffix(word.text) + _COORDINATE.sub(slot, word.text) if word.kind == "area" else piece

    text = "".join(map(slotted, _SPLIT.findall(formula.replace("{", "{{").replace("}", "}}"))))
    return lambda down, across: text.format(
        [(it + down) % (LAST_ROW + 1) + 1 for it in rows],
        [column_letters((it + across) % (LAST_COLUMN + 1)) for it in columns],
    )


def spliced(formula: str, changes: list[tuple[int, int, str]]) -> str:
    """The formula with new text from each start to each end. The spans must not overlap."""
    for start, end, new in sorted(changes, reverse=True):
        formula = formula[:start] + new + formula[end:]
    return formula


def _unquoted(owner: str) -> str:
    return owner[1:-1].replace("''", "'") if owner.startswith("'") else owner
