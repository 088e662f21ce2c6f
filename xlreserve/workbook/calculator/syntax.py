"""A formula's text as a tree. Rows and columns count from 0."""

import re
from typing import Any, NamedTuple

from xlsxwriter.utility import xl_cell_to_rowcol

from xlreserve.workbook.calculator.values import ERRORS, Error, Unsupported


class Area(NamedTuple):
    sheet: str  # in lower case; empty for the formula's own
    top: int
    left: int
    bottom: int
    right: int


class Name(NamedTuple):
    text: str  # in upper case


class Call(NamedTuple):
    """A function or an operator. Any other node of the tree is an Area, a Name or a constant."""

    name: str
    arguments: tuple[Any, ...]


_CELL = r"\$?[A-Za-z]{1,3}\$?[1-9]\d*"
_TOKEN = re.compile(
    rf"""\s*(?:
      "(?P<text>(?:[^"]|"")*)"
    | (?:\[\d+\]!)?(?:_xlfn\.|_xludf\.)?(?P<function>[A-Za-z_][\w.]*)\(
    | (?P<area>(?:(?P<sheet>'(?:[^']|'')+'|[\w.]+)!)?(?P<first>{_CELL})(?::(?P<last>{_CELL}))?)(?![\w.])
    | (?P<number>(?:\d+\.?\d*|\.\d+)(?:[Ee][-+]?\d+)?)
    | (?P<error>{"|".join(map(re.escape, ERRORS))})
    | (?P<name>[A-Za-z_][\w.]*)
    | (?P<sign><>|<=|>=|[-+*/^&=<>%(),])
    )""",
    re.VERBOSE,
)
_RANKS = {"=": 1, "<>": 1, "<": 1, ">": 1, "<=": 1, ">=": 1, "&": 2, "+": 3, "-": 3, "*": 4, "/": 4, "^": 5}


def parse(formula: str) -> Any:
    parser = _Parser(formula.strip().removeprefix("="))
    tree = parser.expression()
    if parser.place < len(parser.text):
        raise parser.stuck()
    return tree


class _Parser:
    def __init__(self, text: str) -> None:
        self.text, self.place = text, 0
        self.token = _TOKEN.match(text)

    def stuck(self) -> Unsupported:
        return Unsupported(f"={self.text[:80]} cannot be read from character {self.place + 2}")

    @property
    def sign(self) -> str | None:
        return self.token["sign"] if self.token else None

    def take(self, sign: str | None = None) -> re.Match[str]:
        token = self.token
        if token is None or (sign and token["sign"] != sign):
            raise self.stuck()
        self.place = token.end()
        self.token = _TOKEN.match(self.text, self.place)
        return token

    def expression(self, above: int = 0) -> Any:
        tree = self.operand()
        while (rank := _RANKS.get(self.sign or "", 0)) > above:
            tree = Call(self.take()["sign"], (tree, self.expression(rank)))
        return tree

    def operand(self) -> Any:
        if self.sign in ("-", "+"):  # a spreadsheet's -2^2 is 4
            return Call("-", (0.0, self.operand())) if self.take()["sign"] == "-" else self.operand()
        tree = self.atom()
        while self.sign == "%":
            self.take()
            tree = Call("/", (tree, 100.0))
        return tree

    def atom(self) -> Any:
        token = self.take()
        match token.lastgroup:
            case "text":
                return token["text"].replace('""', '"')
            case "number":
                return float(token["number"])
            case "error":
                return Error(token["error"])
            case "name":
                name = token["name"].upper()
                return name == "TRUE" if name in ("TRUE", "FALSE") else Name(name)
            case "area":
                return _area(token)
            case "function":
                return Call(token["function"].upper(), self.arguments())
        if token["sign"] != "(":
            raise self.stuck()
        tree = self.expression()
        self.take(")")
        return tree

    def arguments(self) -> tuple[Any, ...]:
        found: list[Any] = []
        while self.sign != ")":
            if found:
                self.take(",")
            found.append(None if self.sign in (",", ")") else self.expression())
        self.take()
        return tuple(found)


def _area(token: re.Match[str]) -> Area:
    sheet = token["sheet"] or ""
    sheet = sheet[1:-1].replace("''", "'") if sheet.startswith("'") else sheet
    corners = (xl_cell_to_rowcol(cell.upper()) for cell in (token["first"], token["last"] or token["first"]))
    rows, columns = zip(*corners, strict=True)
    return Area(sheet.lower(), min(rows), min(columns), max(rows), max(columns))
