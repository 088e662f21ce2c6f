"""From a formula's arguments to an answer: positional arguments, option pairs and settings ranges."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from xlreserve.base.cells import Cells, as_cells, shown
from xlreserve.base.errors import ReserveError
from xlreserve.base.options import Shared, canonical, declared, unknown
from xlreserve.functions.entries import OPTIONS, Answer, Function, Value
from xlreserve.methods.development.pattern import DevelopmentOptions, changes_nothing

Catalogue = Mapping[str, Function]

_HEADINGS = ("option", "options", "setting", "settings", "name", "parameter")


def look_up(catalogue: Catalogue, name: object) -> Function:
    written = as_cells(name)[0][0] if not isinstance(name, str) else name
    key = canonical(shown(written)).upper()
    if key not in catalogue:
        raise unknown("function", shown(written), catalogue)
    return catalogue[key]


@np.errstate(all="ignore")
def answer(catalogue: Catalogue, function: Function, values: Sequence[Any]) -> Answer:
    count = len(function.arguments)
    given, rest = [*values[:count], *[None] * (count - len(values))], values[count:]
    for argument, value in zip(function.arguments, given, strict=True):
        if value is None and not argument.optional:
            raise ReserveError(f'{function.name} needs "{argument.name}". {argument.help}')
    if function.variadic is None and any(value is not None for value in rest):
        raise ReserveError(f"{function.name} takes no more than {count} arguments. Remove the others.")
    try:
        if function.variadic is OPTIONS:
            result = function.evaluate(given, _options(catalogue, function, rest))
        else:
            result = function.evaluate([*given, *rest] if function.variadic else given, {})
    except MemoryError:
        raise ReserveError('There is not enough memory for this. Use a smaller triangle, or fewer "sims".') from None
    _require_finite(function, result.value)
    return result


def _options(catalogue: Catalogue, function: Function, values: Sequence[Any]) -> dict[str, Any]:
    """The function's own options. A pair in the formula overrides a settings range."""
    direct: dict[str, Cells] = {}
    ranged: dict[str, Cells] = {}
    for written, value, in_range in _pairs(values):
        name, into = canonical(written), ranged if in_range else direct
        if name not in function.options:
            _pass_over(catalogue, function, written, value, in_range)
        elif any(cell is not None for row in value for cell in row) and into.setdefault(name, value) != value:
            raise ReserveError(f'"{name}" is given twice, with different values. Keep one.')
    return ranged | direct


def _pairs(values: Sequence[Any]) -> Iterator[tuple[str, Cells, bool]]:
    """Each option's name and value, and whether it came from a settings range."""
    remaining = map(as_cells, values)
    for cells in remaining:
        if len(cells) == len(cells[0]) == 1:
            if (name := cells[0][0]) is not None:
                value = next(remaining, None)
                if value is None and isinstance(name, str):
                    raise ReserveError(f'"{shown(name)}" has no value after it. Options come in name, value pairs.')
                yield _name(name), value or (), False
        elif len(cells[0]) == 2:
            for index, (name, cell) in enumerate(cells):
                is_heading = index == 0 and isinstance(name, str) and canonical(name) in _HEADINGS
                if (name, cell) != (None, None) and not is_heading:
                    yield _name(name), Shared([(cell,)]), True
        else:
            raise ReserveError(
                f"A range of {len(cells)} by {len(cells[0])} cells stands where an option's name belongs. "
                "Put the name before it; a settings range has two columns, of names and values."
            )


def _name(cell: object) -> str:
    if not isinstance(cell, str):
        raise ReserveError(f'{shown(cell)} stands where an option\'s name belongs. Write options as in "last", 5.')
    return cell


def _pass_over(catalogue: Catalogue, function: Function, written: str, value: Cells, in_range: bool) -> None:
    """Return only if an option that the function does not have can do no harm by being ignored."""
    name = canonical(written)
    development = declared(DevelopmentOptions).get(name)
    if development and function.is_method:
        if changes_nothing(name, development.parse(name, value), development):
            return
        raise ReserveError(f'{function.name} cannot honour "{name}". Leave it out, or use MACK_, ODP_ or BOOT_.')
    owner = next((other for other in catalogue.values() if name in other.options), None)
    if owner is None:
        everyone = {name for other in catalogue.values() for name in other.options}
        raise unknown("option", written, sorted(everyone) if in_range else function.options)
    if not in_range:
        nearest = unknown("option", written, function.options)
        raise ReserveError(f"{nearest} It belongs to {owner.name}, not to {function.name}.")


def _require_finite(function: Function, value: Value) -> None:
    rows = value if isinstance(value, list) else [[value]]
    if not all(map(math.isfinite, [cell for row in rows for cell in row if isinstance(cell, float)])):
        raise ReserveError(f"{function.name} gives a figure too large to hold. Use TRI_CHECK to find extreme amounts.")
