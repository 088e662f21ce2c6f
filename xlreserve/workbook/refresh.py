"""Refresh: from the values of a workbook's named ranges, the values to write back. It knows no spreadsheet program.

Excel's button, Calc's menu and `xlreserve refresh` each read `RANGES`, call `run`, and write what it returns.
"""

import re
from collections.abc import Callable, Collection, Mapping
from contextlib import nullcontext
from typing import Any, NamedTuple

from xlreserve.base.address import Area
from xlreserve.base.cells import Rows, as_number, as_rows, shown
from xlreserve.base.errors import Note, ReserveError, listed
from xlreserve.base.options import canonical
from xlreserve.functions import call, explained
from xlreserve.functions.entries import shortened
from xlreserve.functions.families.block import fitted
from xlreserve.simulation.core import reporting_progress
from xlreserve.triangle.short import ShortDiagonal
from xlreserve.version import __version__
from xlreserve.workbook import format1, model, steps
from xlreserve.workbook.calculator import Calculator
from xlreserve.workbook.calculator.values import order, stored
from xlreserve.workbook.model import Plan
from xlreserve.workbook.package import Error

ANY_ERROR = "#"  # how the copy of the inputs records an error value
LAST_VERSION, LAST_OUTCOMES, FINDINGS = "LastVersion", "LastOutcomes", "Findings"

Progress = Callable[[int, int], None]

_NOT_WHOLE = (
    "With a short last diagonal, the analytic errors, the one-year view, the diagnostics and the models are left "
    "empty. The ODP bootstrap allows for it."
)
_ERROR = re.compile(r"#N/A|#[A-Z][A-Z/0_]*[!?]")
_FUNCTION = re.compile(r"^[A-Z]+_[A-Z_]+ ")
_TOPIC = re.compile(r'^(Paid|Incurred|Simulation|In "incurred"): ')


def _results(plan: Plan) -> tuple[str, ...]:
    return (
        *(table.name for table in plan.tables),
        *(f"{table.name}_Notes" for table in plan.tables if table.explained),
        *[FINDINGS] * plan.findings,
        *(LAST_OUTCOMES, LAST_VERSION),
        *(f"Last_{name}" for name in plan.inputs),
    )


def names(plan: Plan) -> tuple[str, ...]:
    return (model.FORMAT, *plan.inputs, *plan.derived, *_results(plan))


_PLANS = (format1.plan(), model.plan(both=False), model.plan(both=True))
RANGES = (*dict.fromkeys(name for plan in _PLANS for name in names(plan)), model.FROZEN_ON)
"""Every name that a workbook of any kind may have. A host passes over those that it does not find."""
INPUTS = frozenset(name for plan in _PLANS for name in plan.inputs)


class Refreshed(NamedTuple):
    writes: dict[str, Rows]  # each of its range's size, in the order to write them; None clears a cell
    message: str
    refusals: list[str]


def run(
    ranges: Mapping[str, Rows],
    with_formulas: Collection[str] = (),
    progress: Progress | None = None,
    dated: Mapping[str, Rows] | None = None,
) -> Refreshed:
    """Work out every table from `ranges`, the values of `RANGES`. `with_formulas` names those that hold any formula.

    Where `ranges` has dates as serial numbers, `dated` gives the inputs again with dates as dates.
    A workbook that cannot be refreshed raises ReserveError. A refused table is a result: blanks and a reason.
    """
    if as_rows(ranges.get(model.FROZEN_ON))[0][0]:
        raise ReserveError("This is a reviewer's copy, and is frozen. Refresh the workbook that it came from.")
    plan, ranges = _checked(ranges)
    _require_free(plan, ranges, with_formulas)
    inputs = _calculator(plan, ranges, dated or {})
    writes: dict[str, Rows] = {}
    outcomes: Rows = []
    notes: list[Note] = []
    causes: dict[str, str] = {}  # one cause stops several functions, each of which begins its reason with its name
    with reporting_progress(progress) if progress else nullcontext():
        for table in plan.tables:
            rows, why = _answer(inputs, table, notes)
            writes[table.name], cut = _sized(rows, ranges[table.name])
            outcomes.append([table.name, len(rows), len(rows[0]) if rows else 0, why or cut or None])
            if (why or cut) and not table.aside and why != model.SHORT:
                causes.setdefault(_TOPIC.sub("", _FUNCTION.sub("", why or cut)), why or cut)
            if table.explained:
                name, arguments = f"{table.name}_Notes", (_argument(inputs, text) for text in table.arguments)
                writes[name] = _sized(call("XLR_EXPLAIN", table.function, *arguments), ranges[name])[0]
    refusals = list(causes.values())
    if plan.findings:
        notes += [Note(_NOT_WHOLE)] * any(why == model.SHORT for *_, why in outcomes)
        writes[FINDINGS] = _findings([*(Note(it, True) for it in refusals), *notes], ranges[FINDINGS])
    writes |= {LAST_OUTCOMES: outcomes, LAST_VERSION: [[__version__]]}
    writes |= {f"Last_{name}": _recorded(ranges[name]) for name in plan.inputs}
    message = f"Refreshed, but not every table could be filled. {' '.join(refusals)}"
    return Refreshed(writes, message if refusals else "The simulations are up to date.", refusals)


def changed(ranges: Mapping[str, Rows]) -> list[str]:
    """The inputs that differ from those of the last run: all of them, if there has been none."""
    plan, ranges = _checked(ranges)
    if ranges[LAST_VERSION] == [[None]]:
        return list(plan.inputs)
    return [name for name in plan.inputs if not _same(_recorded(ranges[name]), ranges[f"Last_{name}"])]


def simulated(ranges: Mapping[str, Rows], dated: Mapping[str, Rows]) -> list[float]:
    """The total reserve in each simulation of the Distribution sheet, drawn again. The arguments are as for `run`."""
    plan, ranges = _checked(ranges)
    inputs = _calculator(plan, ranges, dated)
    table = next(it for it in plan.tables if it.name == "SimTable")
    arguments = (_argument(inputs, text) for text in table.arguments)
    samples = call(table.function.replace("_TABLE", "_SAMPLES"), *arguments, "origin", "Total")
    return [total for [total] in as_rows(samples)[1:]]


def verdicts(named: Callable[[str], Rows]) -> list[Note]:
    """What a refreshed workbook says is wrong with it. `named` gives the values of a name."""
    faults = {"NoReserve": not isinstance(named("SelectedReserve")[0][0], float), "Verdict": not named("Agrees")[0][0]}
    return [
        Note(named(name)[0][0], True) for name, is_faulty in faults.items() if is_faulty and named("OriginCount")[0][0]
    ]


def format_of(format_cells: Rows | None) -> int:
    """A workbook's format, from its range `model.FORMAT`. Refuses one that is not ours, or is too new."""
    version = None if format_cells is None else as_number(stored(as_rows(format_cells)[0][0]))
    if version is None:
        raise ReserveError(
            "This workbook was not made from the xlreserve template. Start one with New workbook, or xlreserve new."
        )
    if version > model.FORMAT_VERSION:
        raise ReserveError(
            f"This workbook has format {version:g}, and xlreserve {__version__} knows up to {model.FORMAT_VERSION}. "
            "Upgrade xlreserve."
        )
    return int(version)


def _plan(given: Mapping[str, Rows]) -> Plan:
    """For the workbook's format and triangles, and with its choices of simulation and of triangle to diagnose."""

    def chosen(name: str, choices: Collection[str]) -> str:
        written = shown(as_rows(given.get(name))[0][0] or next(iter(choices)))
        if found := [it for it in choices if canonical(it) == canonical(written)]:
            return found[0]
        raise ReserveError(f'The {name.lower()} that the workbook names is "{written}". Choose one from its list.')

    version, simulation = format_of(given.get(model.FORMAT)), chosen("Simulation", model.SIMULATIONS)
    if version < 2:
        return format1.plan(simulation)
    triangles = {side.title: side.triangle for side in model.sides_of(True)}
    return model.plan("Last_Incurred" in given, model.ANY_ROOM, simulation, triangles[chosen("Diagnosed", triangles)])


def _checked(given: Mapping[str, Rows]) -> tuple[Plan, dict[str, Rows]]:
    plan = _plan(given)
    if missing := [name for name in names(plan) if name not in given]:
        raise ReserveError(f"The named range {listed(missing)} has been deleted. {model.REBUILD}")
    ranges = {name: _blanked(given[name]) for name in names(plan)}
    sizes = {name: _size(ranges[f"Last_{name}"]) for name in plan.inputs}
    sizes |= {LAST_OUTCOMES: (len(plan.tables), 4), LAST_VERSION: (1, 1)}
    if resized := [name for name, size in sizes.items() if _size(ranges[name]) != size]:
        raise ReserveError(f"Rows or columns of {listed(resized)} have been inserted or deleted. {model.REBUILD}")
    return plan, ranges


def _blanked(rows: Rows) -> Rows:
    return [[None if it == "" else it for it in row] for row in as_rows(rows)]


def _require_free(plan: Plan, ranges: Mapping[str, Rows], with_formulas: Collection[str]) -> None:
    """Refuse to overwrite a formula, or anything in the part of a table's range that the last run left empty."""
    cure = "Move it outside that range, then refresh."
    if blocked := [name for name in _results(plan) if name in with_formulas]:
        raise ReserveError(f"Refresh would overwrite a formula in the range {listed(blocked)}. {cure}")
    for table, (_, height, width, _) in zip(plan.tables, ranges[LAST_OUTCOMES], strict=True):
        for r, row in enumerate(ranges[table.name]):
            for c, cell in enumerate(row):
                if cell is not None and (r >= (as_number(stored(height)) or 0) or c >= (as_number(stored(width)) or 0)):
                    raise ReserveError(
                        f'Refresh would overwrite "{shown(cell)}", in row {r + 1} and column {c + 1} '
                        f"of the range {table.name}. {cure}"
                    )


def _calculator(plan: Plan, given: Mapping[str, Rows], dated: Mapping[str, Rows]) -> Calculator:
    """The inputs under their names, each on a sheet of its own."""
    calculator, ranges = Calculator(), {**given, **{name: _blanked(rows) for name, rows in dated.items()}}
    for name in (*plan.inputs, *plan.derived):
        calculator.define(name, f"{name}!{Area.sized(0, 0, *_size(ranges[name])).address(fixed=True)}")
        for r, row in enumerate(ranges[name]):
            for c, cell in enumerate(row):
                calculator.put(name, r, c, cell)
    on_data = {it.option for it in model.DATA_SETTINGS}  # of which an earlier workbook has fewer
    count = sum(canonical(shown(name)) in on_data for name, _ in ranges["Settings"])
    calculator.define("DataSettings", f"Settings!{Area.sized(0, 0, max(count, 1), 2).address(fixed=True)}")
    return calculator


def _argument(inputs: Calculator, text: str) -> Any:
    if not text:
        return None
    reference = inputs.reference(text)
    rows = inputs.dated(reference).tolist() if reference else inputs.rows(text)
    if isinstance(rows[0][0], Error):  # an input's errors are plain text, so this is a function's refusal
        raise ReserveError(rows[0][-1])
    return rows[0][0] if _size(rows) == (1, 1) else rows


def _answer(inputs: Calculator, table: model.Table, notes: list[Note]) -> tuple[Rows, str]:
    """The table's rows, or none and the reason."""
    if not table.function or _argument(inputs, table.skip):
        return [], ""
    try:
        arguments = [_argument(inputs, text) for text in table.arguments]
        if table.function in steps.STEPS:
            return as_rows(steps.STEPS[table.function](*arguments)), ""
        answer = explained(table.function, *arguments)
    except ReserveError as refusal:
        if isinstance(refusal, ShortDiagonal) and not table.explained:  # no fault, unless it stops the simulation
            return [], model.SHORT * (table.name in model.SAYS_SHORT)
        return [], shortened(str(refusal))
    if table.topic is not None:
        notes += [it._replace(text=f"{table.topic}: " * bool(table.topic) + it.text) for it in answer.notes]
    rows = as_rows(answer.value)
    kept = [rows[0].index(heading) for heading in table.headings]
    return [[row[place] for place in kept] for row in rows] if kept else rows, ""


def _findings(notes: list[Note], like: Rows) -> Rows:
    """The warnings and then the notes, each once."""
    distinct: dict[str, Note] = {}
    for note in sorted(notes, key=lambda it: not it.warning):
        distinct.setdefault(_TOPIC.sub("", note.text), note)
    rows = [["Warning" if it.warning else "Note", shortened(it.text)] for it in distinct.values()]
    return fitted(rows, *_size(like))[0]


def _size(rows: Rows) -> tuple[int, int]:
    return len(rows), len(rows[0])


def _sized(rows: Rows, like: Rows) -> tuple[Rows, str]:
    return fitted([[stored(cell) for cell in row] for row in rows], *_size(like))


def _recorded(rows: Rows) -> Rows:
    return [[ANY_ERROR if isinstance(it, str) and _ERROR.fullmatch(it) else stored(it) for it in row] for row in rows]


def _same(now: Rows, then: Rows) -> bool:
    pairs = (pair for rows in zip(now, then, strict=True) for pair in zip(*rows, strict=True))
    return all((a is None) == (b is None) and order(a, stored(b)) == 0 for a, b in pairs)
