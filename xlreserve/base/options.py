"""Options, declared once for Python, cells and the command line.

A group of options is a TypedDict whose fields are `Annotated[type, Option(parser, default, help)]`.
"""

import functools
import math
import unicodedata
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, get_type_hints

from xlreserve.base.cells import Cell, Cells, as_cells, as_number, shown
from xlreserve.base.errors import ReserveError


class Parser(NamedTuple):
    """`read` gives the value that some cells stand for, or None if they are not what `accepts` describes."""

    accepts: str
    read: Callable[[Cells], Any]
    form: str = ""  # the same in short, for a command's help


@dataclass(frozen=True)
class Option:
    parser: Parser
    default: Any
    help: str

    def parse(self, name: str, value: object) -> Any:
        """The option's value, or None where the user left it blank."""
        cells = as_cells(value)
        if all(cell is None for row in cells for cell in row):
            return None
        parsed = self.parser.read(cells)
        if parsed is None:
            raise ReserveError(f'"{name}" must be {self.parser.accepts}, not {described(cells)}.')
        return parsed


class Shared(tuple[tuple[Cell, ...], ...]):
    """An option's value from a settings range, which serves many functions."""


class Settings:
    """The options in force, as attributes. The user set those in `given`; of them, `shared` came from a range."""

    def __init__(self, values: Mapping[str, Any], given: Collection[str], shared: Collection[str] = ()) -> None:
        self.__dict__.update(values)
        self.in_force, self.given, self.shared = values, given, shared
        self.refusals: list[tuple[Collection[str], str]] = []  # kept, to check a call that reuses a cached result

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(name)

    def replace(self, **values: Any) -> "Settings":
        settings = Settings({**self.in_force, **values}, self.given, self.shared)
        settings.refusals = self.refusals
        return settings

    def refuse(self, names: Collection[str], reason: str) -> None:
        """Refuse options that do not apply, unless a settings range holds them. `reason` follows the option's name."""
        if (names, reason) not in self.refusals:
            self.refusals.append((names, reason))
        for name in names:
            if name in self.given and name not in self.shared:
                raise ReserveError(f'"{name}" {reason}')


@functools.cache
def declared(group: type) -> Mapping[str, Option]:
    return {name: hint.__metadata__[0] for name, hint in get_type_hints(group, include_extras=True).items()}


@functools.cache
def _defaults(group: type) -> Mapping[str, Any]:
    return {name: option.default for name, option in declared(group).items()}


def resolve(group: type, options: Mapping[str, object]) -> Settings:
    known, given = declared(group), {}
    for written, value in options.items():
        name = canonical(written)
        if name not in known:
            raise unknown("option", written, known)
        if (parsed := known[name].parse(name, value)) is not None:
            given[name] = parsed
    shared = [name for name in given if isinstance(options.get(name), Shared)]
    return Settings({**_defaults(group), **given}, frozenset(given), shared)


def canonical(name: str) -> str:
    """Names and choices ignore letter case, and a space is an underscore."""
    return "_".join(name.lower().split())


def unknown(kind: str, written: str, valid: Collection[str]) -> ReserveError:
    from difflib import get_close_matches

    by_key = {canonical(name): name for name in valid}
    nearest = get_close_matches(canonical(written[:80]), by_key, n=1, cutoff=0)
    cure = f'The nearest is "{by_key[nearest[0]]}"; XLR_HELP lists them all.' if nearest else "Leave it out."
    return ReserveError(f'There is no {kind} "{shown(written)}" here. {cure}')


def described(value: object) -> str:
    """An option's value in a few words."""
    if not isinstance(value, tuple):
        return shown(value)
    if value and all(isinstance(row, tuple) for row in value):
        single = len(value) == len(value[0]) == 1
        return shown(value[0][0]) if single else f"a range of {len(value)} by {len(value[0])} cells"
    return shown(", ".join(map(shown, value)))


def single(accepts: str, read: Callable[[Cell], Any], form: str = "") -> Parser:
    """A parser of one cell."""
    return Parser(accepts, lambda cells: read(cells[0][0]) if len(cells) == len(cells[0]) == 1 else None, form)


def choice(*names: str) -> Parser:
    def read(cell: Cell) -> str | None:
        return canonical(cell) if isinstance(cell, str) and canonical(cell) in names else None

    *others, last = (f'"{name}"' for name in names)
    return single(f"{', '.join(others)} or {last}" if others else last, read, "|".join(names))


def number(low: float = -math.inf, high: float = math.inf, *, above: bool = False) -> Parser:
    """A number from `low` to `high`; with `above`, `low` itself is refused."""

    def read(cell: Cell) -> float | None:
        value = as_number(cell)
        return value if value is not None and low <= value <= high and not (above and value == low) else None

    limits = [f"{'above' if above else 'of at least'} {low:g}"] * (low > -math.inf)
    limits += [f"up to {high:g}"] * (high < math.inf)
    return single(f"a number {' and '.join(limits)}".strip(), read)


def whole(low: int, high: int) -> Parser:
    def read(cell: Cell) -> int | None:
        value = as_number(cell)
        return int(value) if value is not None and value.is_integer() and low <= value <= high else None

    if high == low + 1:
        return single(f"{low} or {high}", read, f"{low}|{high}")
    return single(f"a whole number from {low:,} to {high:,}", read, f"{low}..{high}")


def either(first: Parser, second: Parser) -> Parser:
    def read(cells: Cells) -> Any:
        value = first.read(cells)
        return second.read(cells) if value is None else value

    return Parser(f"{first.accepts}, or {second.accepts}", read)


def cells(accepts: str) -> Parser:
    """A range, kept as it is until there is a triangle to lay it against."""
    return Parser(accepts, lambda given: given)


def read_flag(cell: Cell) -> bool | None:
    """Calc passes TRUE as 1, and the command line passes it as text."""
    if (value := as_number(cell)) is not None:
        return bool(value) if value in (0, 1) else None
    words = {"true": True, "yes": True, "false": False, "no": False}
    return words.get(unicodedata.normalize("NFKC", shown(cell)).lower())


FLAG = single("TRUE or FALSE", read_flag)
LABEL = single("an origin's label", lambda cell: cell)
BY_ORIGIN = cells("a row or column with a value for each origin, or one number for all")
