"""A formula's tree as Python functions, which are made once for all the formulas of one outline."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from operator import attrgetter
from typing import Any, NamedTuple, Protocol

import numpy as np

from xlreserve.functions import CATALOGUE, respond
from xlreserve.workbook.calculator.natives import OF_CELLS, OF_RANGES, single
from xlreserve.workbook.calculator.references import REFERENCES
from xlreserve.workbook.calculator.syntax import Call, Name, Reference, Slot, filler, parse
from xlreserve.workbook.calculator.values import Array, Failure, Unsupported, as_array, cellwise, from_rows, guarded
from xlreserve.workbook.package import Area, Error
from xlreserve.workbook.package.formula import outline

_OF_WHOLE_COLUMNS = {  # the functions to which blanks make no difference
    *("AVERAGE", "COUNT", "COUNTA", "HLOOKUP", "MATCH", "MAX", "MIN", "SUM", "SUMIF", "SUMIFS", "VLOOKUP"),
}
_CHOOSING = {"CHOOSE", "IF", "IFERROR", "IFNA"}  # by one value, they give one argument whole, whatever the others' size


class Cells(Protocol):
    """What a formula asks of the calculator."""

    def cell(self, sheet: str, place: tuple[int, int]) -> Any: ...
    def range(self, reference: Reference) -> Array: ...
    def dated(self, reference: Reference) -> Array: ...
    def in_use(self, reference: Reference) -> Reference: ...
    def spill(self, reference: Reference) -> Reference: ...
    def definition(self, name: Name, sheet: str) -> str: ...


@dataclass(slots=True)
class Site:
    """Where a formula stands, and what it has in the slots of its outline."""

    cells: Cells
    home: Reference
    leaves: tuple[Any, ...]


Step = Callable[[Site], Any]


class Steps(NamedTuple):
    """Three ways to take a node of the tree."""

    value: Step  # a reference gives an array, even of one cell
    single: Step  # an array of one cell gives that cell's value
    reference: Callable[[Site], Reference | None] = lambda _: None  # if it is one. It may raise Failure
    is_add_in: bool = False


@lru_cache(4096)
def prepared(formula: str, array: bool) -> tuple[Steps, tuple[Any, ...]]:
    """A formula's steps, and the leaves that they need. Raises Unsupported."""
    text, leaves = outline(formula)
    if leaves and (steps := _of_outline(text, array)):
        return steps, tuple(map(filler, leaves))
    return _steps(parse(formula), array), ()


@lru_cache(4096)
def _of_outline(text: str, array: bool) -> Steps | None:
    try:
        return _steps(parse(text, has_slots=True), array)
    except Unsupported:  # the formula itself is then read, and so is quoted in any refusal
        return None


def _steps(tree: Any, array: bool) -> Steps:
    if type(tree) is Call:
        return _derived(tree, array) if tree.name in REFERENCES and tree.arguments else _call(tree, array)
    if type(tree) is Slot:
        return _slot(*tree)
    if type(tree) is Name:
        return _name(tree)
    if type(tree) is Reference:
        return _referring(lambda site: Reference(tree.sheet or site.home.sheet, tree.area), lambda _: None)
    return _giving(lambda _: tree)


def _giving(value: Step) -> Steps:
    return Steps(value, lambda site: single(value(site)))


def _referring(locate: Callable[[Site], Reference | None], otherwise: Step) -> Steps:
    def value(site: Site, as_single: bool = False) -> Any:
        try:
            found = locate(site)
        except Failure as failure:
            return Error(failure.args[0])
        if found is None:
            return single(otherwise(site)) if as_single else otherwise(site)
        sheet, (top, left, bottom, right) = found
        if as_single and top == bottom and left == right:
            return site.cells.cell(sheet, (top, left))
        return site.cells.range(found)

    return Steps(value, lambda site: value(site, True), locate)


def _slot(place: int, sheet: str) -> Steps:
    def locate(site: Site) -> Reference | None:
        leaf = site.leaves[place]
        return Reference(sheet or site.home.sheet, leaf) if type(leaf) is Area else None

    def value(site: Site) -> Any:
        return site.cells.range(found) if (found := locate(site)) else site.leaves[place]

    def alone(site: Site) -> Any:
        if type(leaf := site.leaves[place]) is not Area:
            return leaf
        top, left, bottom, right = leaf
        return (
            site.cells.cell(sheet or site.home.sheet, (top, left)) if top == bottom and left == right else value(site)
        )

    return Steps(value, alone, locate)


def _name(name: Name) -> Steps:
    def taken(way: Callable[[Steps], Step]) -> Step:
        def step(site: Site) -> Any:
            steps, leaves = prepared(site.cells.definition(name, site.home.sheet), True)
            return way(steps)(Site(site.cells, site.home, leaves))

        return step

    return Steps(taken(attrgetter("value")), taken(attrgetter("single")), taken(attrgetter("reference")))


def _derived(call: Call, array: bool) -> Steps:
    """A function that gives a reference if it is given one."""
    name, (first, *rest) = call.name, [_steps(tree, True) for tree in call.arguments]
    others = [it.reference if name == ":" else it.single for it in rest]

    def locate(site: Site) -> Reference | None:
        if (found := first.reference(site)) is None:
            return None
        if name == "ANCHORARRAY":
            return site.cells.spill(found)
        values = [step(site) for step in others]
        try:
            return REFERENCES[name](found, *values)
        except TypeError:
            raise _misused(name) from None

    return _referring(locate, lambda site: _call(call, array).value(site))


def _call(call: Call, array: bool) -> Steps:
    name, trees = call
    if name == "LET" and trees:
        body = _steps(trees[0], True)
        return Steps(body.value, body.single)
    array = array or name == "SUMPRODUCT"
    arguments = [_steps(tree, array) for tree in trees]
    if name in ("ROW", "COLUMN"):
        return _giving(guarded(lambda site: _places(name, arguments[0].reference(site) if arguments else site.home)))
    if name == "SINGLE" and len(trees) == 1:
        return _giving(guarded(lambda site: _intersected(arguments[0], site)))
    if name in CATALOGUE:
        given = [_in_use(it, dated=True) for it in arguments]
        return _giving(lambda site: _add_in(name, [step(site) for step in given]))._replace(is_add_in=True)
    if name in OF_RANGES or name not in OF_CELLS:
        return _giving(_of_ranges(name, [_in_use(it) if name in _OF_WHOLE_COLUMNS else it.value for it in arguments]))
    if name == "IF" and len(trees) > 1:
        return _choice(arguments, array)
    apply, singles = _of_cells(name, array), [it.single for it in arguments]

    def step(site: Site) -> Any:
        return apply([argument(site) for argument in singles])

    return Steps(step, step)


def _of_ranges(name: str, arguments: list[Step]) -> Step:
    function = guarded(OF_RANGES[name]) if name in OF_RANGES else None

    def step(site: Site) -> Any:
        values = [argument(site) for argument in arguments]
        if function is None:
            raise Unsupported(f"it uses {name}")
        try:
            return function(*values)
        except TypeError:
            raise _misused(name) from None

    return step


def _of_cells(name: str, array: bool) -> Callable[[list[Any]], Any]:
    function = guarded(OF_CELLS[name])

    def apply(values: list[Any]) -> Any:
        try:
            if np.ndarray not in map(type, values):
                return function(*values)
            if not array:
                raise Unsupported(f"it gives {name} a range outside an array formula")
            if name in _CHOOSING and type(values[0]) is not np.ndarray:
                return function(*values)
            return cellwise(function, values)
        except TypeError:
            raise _misused(name) from None

    return apply


def _choice(arguments: list[Steps], array: bool) -> Steps:
    """IF, which takes only the branch that it needs if its test is one number, TRUE or FALSE."""
    test, yes, no, *_ = *arguments, _giving(lambda _: False)
    condition, apply = test.single, _of_cells("IF", array)

    def between(first: Step, second: Step) -> Step:
        def step(site: Site) -> Any:
            if isinstance(met := condition(site), (bool, float)):
                return first(site) if met else second(site)
            return apply([met, *(it.single(site) for it in arguments[1:])])

        return step

    return Steps(between(yes.value, no.value), between(yes.single, no.single))


def _in_use(argument: Steps, dated: bool = False) -> Step:
    def step(site: Site) -> Any:
        try:
            found = argument.reference(site)
        except Failure as failure:
            return Error(failure.args[0])
        if found is None:
            return argument.value(site)
        return (site.cells.dated if dated else site.cells.range)(site.cells.in_use(found))

    return step


def _intersected(argument: Steps, site: Site) -> Any:
    """Excel's @."""
    cells = as_array(argument.value(site))
    if cells.size > 1 and argument.reference(site):
        raise Unsupported("it uses SINGLE")
    return cells[0, 0]


def _places(name: str, found: Reference | None) -> Array:
    if found is None:
        raise Unsupported(f"it uses {name} of something other than a range")
    if name == "ROW":
        return from_rows([[row + 1.0] for row in range(found.area.top, found.area.bottom + 1)])
    return from_rows([[column + 1.0 for column in range(found.area.left, found.area.right + 1)]])


def _add_in(name: str, values: list[Any]) -> Array:
    reply = respond(name, [it.tolist() if isinstance(it, np.ndarray) else it for it in map(single, values)])
    cells = from_rows(reply.rows)
    if reply.refused:
        cells[0, 0] = Error("#VALUE!")
    return cells


def _misused(name: str) -> Unsupported:
    return Unsupported(f"it uses {name} with other arguments than xlreserve knows")
