"""A formula's text as a tree. Rows and columns count from 0."""

from functools import lru_cache
from itertools import count
from typing import Any, NamedTuple

from xlreserve.workbook.calculator.values import Unsupported, from_rows
from xlreserve.workbook.package import Area, Error
from xlreserve.workbook.package.formula import SLOT, Token, function_name, words


class Reference(NamedTuple):
    sheet: str  # in lower case; empty for the formula's own
    area: Area


class Name(NamedTuple):
    text: str  # in upper case
    sheet: str = ""


class Slot(NamedTuple):
    """In an outline, what each formula fills with a reference or a constant of its own."""

    place: int
    sheet: str


class Call(NamedTuple):
    """A function or an operator. Any other node of the tree is a Reference, a Name, a Slot or a constant."""

    name: str
    arguments: tuple[Any, ...]


_RANKS = {"=": 1, "<>": 1, "<": 1, ">": 1, "<=": 1, ">=": 1, "&": 2, "+": 3, "-": 3, "*": 4, "/": 4, "^": 5}
_LARGEST_TREE = 20_000


def parse(formula: str, has_slots: bool = False) -> Any:
    parser = _Parser(formula.strip().removeprefix("="), has_slots)
    tree = parser.expression()
    if parser.token:
        raise parser.stuck()
    return tree


@lru_cache(65_536)
def filler(leaf: str) -> Any:
    """What a slot holds: a constant, or a reference's area."""
    if leaf[0] == '"':
        return leaf[1:-1].replace('""', '"')
    return float(leaf) if leaf.isdigit() else Area.parse(leaf)


def _unfolded(trees: tuple[Any, ...]) -> Any:
    """What LET's names, their meanings and its last argument come to."""
    tree = trees[-1]
    for name, meaning in reversed(list(zip(trees[:-1:2], trees[1::2], strict=False))):
        tree = _substituted(tree, name, meaning)
        if _size(tree) > _LARGEST_TREE:  # each name that is used twice can double it
            raise Unsupported("its LET is too long to unfold")
    return tree


def _size(tree: Any) -> int:
    return 1 + sum(map(_size, tree.arguments)) if type(tree) is Call else 1


def _substituted(tree: Any, name: Name, meaning: Any) -> Any:
    """The tree with `meaning` wherever it has `name`."""
    if isinstance(tree, Call):
        return Call(tree.name, tuple(_substituted(it, name, meaning) for it in tree.arguments))
    return meaning if isinstance(tree, Name) and tree == name else tree


class _Parser:
    def __init__(self, text: str, has_slots: bool) -> None:
        self._slots = count() if has_slots else None
        self.text, self._rest = text, iter([it for it in words(text) if it.kind != "space"])
        self._advance()

    def _advance(self) -> None:
        token = self.token = next(self._rest, None)
        self.sign = token.text if token and token.kind in ("sign", "other") else None

    def stuck(self) -> Unsupported:
        return Unsupported(f"={self.text[:80]} cannot be read at {self.token.text[:20] if self.token else 'its end'}")

    def take(self, sign: str | None = None) -> Token:
        token = self.token
        if token is None or (sign and self.sign != sign):
            raise self.stuck()
        self._advance()
        return token

    def expression(self, above: int = 0) -> Any:
        tree = self.operand()
        while (rank := _RANKS.get(self.sign or "", 0)) > above:
            tree = Call(self.take().text, (tree, self.expression(rank)))
        return tree

    def operand(self) -> Any:
        if self.sign in ("-", "+"):  # a spreadsheet's -2^2 is 4
            return Call("-", (0.0, self.operand())) if self.take().text == "-" else self.operand()
        tree = self.atom()
        while self.sign in ("%", ":", "#"):
            sign = self.take().text
            if sign == "#":
                tree = Call("ANCHORARRAY", (tree,))
            else:
                tree = Call("/", (tree, 100.0)) if sign == "%" else Call(":", (tree, self.atom()))
        return tree

    def atom(self) -> Any:
        token = self.token
        if token is None or token.kind == "table" or self.sign not in (None, "(", "{"):
            raise self.stuck()
        self._advance()
        if token.kind == "call":
            name, trees = function_name(token), self.arguments()
            # An inner LET is unfolded first, so that its names hide those of an outer one.
            return Call(name, (_unfolded(trees),) if name == "LET" and trees else trees)
        if token.kind != "sign":
            leaf = _leaf(token)
            return Slot(next(self._slots), leaf.sheet) if self._slots and token.text == SLOT else leaf
        if token.text == "{":
            return self.constants()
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

    def constants(self) -> Any:
        rows: list[list[Any]] = [[]]
        while True:
            negative = self.sign == "-" and self.take()
            value = self.atom()
            if (
                isinstance(value, tuple)
                or (negative and not isinstance(value, float))
                or self.sign not in (",", ";", "}")
            ):
                raise self.stuck()
            rows[-1].append(-value if negative else value)
            sign = self.take().text
            if sign != "," and len(rows[-1]) != len(rows[0]):
                raise self.stuck()
            if sign == "}":
                return from_rows(rows)
            if sign == ";":
                rows.append([])


@lru_cache(65_536)
def _leaf(token: Token) -> Any:
    if token.is_external or ":" in token.owner:
        raise Unsupported(f"it reads {token.owner}, which is not one sheet of this workbook")
    match token.kind:
        case "text":
            return token.text[1:-1].replace('""', '"')
        case "number":
            return float(token.text)
        case "error":
            return Error(token.text)
        case "area":
            return Reference(token.owner.lower(), Area.parse(token.text))
    name = token.text.upper()
    return name == "TRUE" if name in ("TRUE", "FALSE") else Name(name, token.owner.lower())
