"""One line of a group, from its finished workbook of any format. That file is only read."""

import hashlib
import math
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from xlreserve.base.arrays import Floats
from xlreserve.base.cells import Rows, as_number, shown
from xlreserve.base.errors import Note, ReserveError, listed
from xlreserve.reading import read_triangle
from xlreserve.triangle import Triangle
from xlreserve.triangle.labels import Label
from xlreserve.workbook import model, refresh
from xlreserve.workbook.combine.valuation import valuation_of
from xlreserve.workbook.headless import named_ranges
from xlreserve.workbook.package import Workbook
from xlreserve.workbook.package.archive import lock_on
from xlreserve.workbook.recalculation import Recalculation
from xlreserve.workbook.recalculation.reach import Key
from xlreserve.workbook.saved import FROZEN_NAME, opened

GROUP_NAME = "XlrGroup"
"""The defined name by which a group workbook is known."""
WITH_MODEL_ERROR = "with model error"


class Origin(NamedTuple):
    """Where one triangle stands alone, its latest amount is taken as paid and the reserve is `unsplit`."""

    label: Label
    paid: float
    case: float | None
    ibnr: float | None
    unsplit: float | None


class File(NamedTuple):
    path: Path
    saved: datetime
    checksum: str
    format: int
    is_frozen: bool


class Line(NamedTuple):
    file: File
    title: str
    units: str
    valuation: str
    data: bytes  # equal for equal triangles
    origins: list[Origin]
    reserve: float
    movement: list[tuple[str, float]]  # last time's ultimate, the steps, and this time's; empty if it was not rolled
    change: float | None  # in the ultimates of the origins that both reviews have
    span: float | None  # the months since its last review
    samples: Floats | None
    basis: str  # how it was simulated, or why it was not

    @property
    def is_split(self) -> bool:
        return self.origins[0].unsplit is None


class Request(NamedTuple):
    key: tuple[str, ...]
    path: Path


def read_line(request: Request, notes: list[Note]) -> Line | None:
    """None for a group workbook. Refuses one that is stale or has no reserve."""
    path = request.path
    with opened(path, frozen_too=True) as book:
        if book.name(GROUP_NAME):
            return None
        if book.name(model.FORMAT) is None:
            refresh.format_of(None)
        figures = _figures(book)
        ranges = named_ranges(figures)
        reserve = _current_reserve(figures, ranges)
        version = refresh.format_of(ranges[model.FORMAT])
        dated = {name: figures.dated(*it) for name in refresh.INPUTS if (it := figures.locate(name))}
        triangle = _triangle(figures, "Triangle")
        origins = _origins(figures, triangle, version > 1 and "Last_Incurred" in ranges, reserve)
        samples, basis = _simulation(figures, ranges, dated, notes)
        notes += refresh.verdicts(figures.named) if version > 1 else []
        if as_number(_cell(figures, "OverridesToReview")):
            notes.append(Note("An override on Selection is the last review's, and has not been looked at again.", True))
        if lock_on(path):
            notes.append(Note("It is open in a spreadsheet program, and its last saved state was read.", True))
        saved = datetime.fromtimestamp(path.stat().st_mtime, UTC)
        checksum = hashlib.sha256(path.read_bytes()).hexdigest()
        twelfths = as_number(_cell(figures, "LastMonths"))
        return Line(
            File(path.resolve(), saved, checksum, version, book.name(FROZEN_NAME) is not None),
            _text(figures, "Title"),
            _text(figures, "Units"),
            valuation_of(triangle, twelfths),
            triangle.values.tobytes(),
            origins,
            reserve,
            _movement(figures, notes),
            as_number(_cell(figures, "UltimateChange")),
            _span(figures, triangle, twelfths or 12),
            samples,
            basis,
        )


class _AsSaved(Recalculation):
    """The values in the file, with no formula worked again."""

    def _renew(self, keys: list[Key], edited: set[Key], is_first: bool = False) -> None:
        self.calculator = self._load([])


def _figures(book: Workbook) -> Recalculation:
    """Saved values stand if they say that the add-in agreed with them. A later change of input is refused as stale."""
    saved = _AsSaved(book)
    is_sound = _cell(saved, "Agrees") == 1 and _cell(saved, "Stale") == 0
    return saved if is_sound and isinstance(_cell(saved, "SelectedReserve"), float) else Recalculation(book)


def _cell(figures: Recalculation, name: str) -> Any:
    cell = figures.named(name)[0][0] if figures.locate(name) else None
    return None if cell == "" else cell


def _text(figures: Recalculation, name: str) -> str:
    cell = _cell(figures, name)
    return "" if cell is None else cell.strip() if isinstance(cell, str) else shown(cell)


def _current_reserve(figures: Recalculation, ranges: dict[str, Rows]) -> float:
    if changed := refresh.changed(ranges):
        is_new = _cell(figures, refresh.LAST_VERSION) is None
        cause = "it has never been refreshed" if is_new else f"{listed(changed)} changed after the last Refresh"
        raise ReserveError(f"It is stale: {cause}. Choose Refresh and save, or run xlreserve refresh.")
    reserve = figures.named("SelectedReserve")[0][0]
    if not isinstance(reserve, float):
        raise ReserveError(_text(figures, "NoReserve") or "There is no selected reserve. Its Summary says why.")
    return reserve


def _triangle(figures: Recalculation, name: str) -> Triangle:
    figures.named(name)  # refuses if it has been deleted
    sheet, area = figures.locate(name)  # type: ignore[misc]
    reading = {it.option: _cell(figures, f"Setting_{it.option}") for it in model.DATA_SETTINGS[:2]}
    return read_triangle(figures.dated(sheet, area, everywhere=True), labels="both", **reading)


def _origins(figures: Recalculation, triangle: Triangle, both: bool, total: float) -> list[Origin]:
    """Oldest first. The workbook's columns by origin are in the order of its rows."""
    ultimates, reserves = ([it for it, *_ in figures.named(name)] for name in ("SelectedUltimates", "SelectedReserves"))
    incurred = _triangle(figures, "Incurred").latest if both else triangle.latest
    count = len(triangle.origins)  # the sheets use Paid to date only if every origin has it
    has_paid = not both and all(isinstance(cell, float) for cell, *_ in figures.named("Paid")[:count])
    is_split = both or has_paid
    origins = {}
    for at, ultimate, reserve in zip(triangle.order, ultimates, reserves, strict=False):
        if not (isinstance(ultimate, float) and isinstance(reserve, float)):
            raise ReserveError(f"{triangle.origins[at]} has no selected reserve. {model.REBUILD}")
        paid, latest = ultimate - reserve, incurred.item(at)
        if not has_paid and math.isclose(paid, triangle.latest.item(at), rel_tol=1e-12):
            paid = triangle.latest.item(at)  # without the rounding of a difference
        parts = (latest - paid, ultimate - latest, None) if is_split else (None, None, reserve)
        origins[at] = Origin(triangle.origins[at], paid, *parts)
    added, size = math.fsum(reserves[: len(origins)]), math.fsum(map(abs, reserves[: len(origins)]))
    if len(origins) < count or abs(added - total) > 1e-9 * size:
        raise ReserveError(
            f"Its origins' reserves add up to {added:,.2f}, and its selected reserve is {total:,.2f}, so a formula "
            f"has been changed. {model.REBUILD}"
        )
    return [origins[at] for at in sorted(origins)]


def _simulation(
    figures: Recalculation, ranges: dict[str, Rows], dated: dict[str, Rows], notes: list[Note]
) -> tuple[Floats | None, str]:
    """The same inputs and seed give the same draws, which is checked against the workbook's own table."""
    if why := _text(figures, "SimTable_Why"):
        return None, why
    try:
        samples = np.array(refresh.simulated(ranges, dated))
    except ReserveError as refusal:
        return None, str(refusal)
    header, *rows = ranges["SimTable"]
    saved = next((dict(zip(header, row, strict=True)) for row in rows if row[0] == "Total"), {})
    drawn = {"Reserve": samples.mean(), "SE": samples.std(ddof=1)}
    if any(abs((as_number(saved.get(name)) or 0) - it) > 1e-6 * (abs(it) + drawn["SE"]) for name, it in drawn.items()):
        text = "Its simulations, drawn again, differ from those on its Distribution sheet. Refresh it to agree."
        notes.append(Note(text, True))
    is_centred = _text(figures, "Centre").casefold() == model.CENTRES[1].casefold()
    parts = (
        f"{_text(figures, 'Simulation') or model.USUAL_SIMULATION}, {len(samples):,} simulations",
        "centred on the selected reserve" if is_centred else "about its own mean",
        WITH_MODEL_ERROR if "Model SE" in header else "without model error",
    )
    return samples, ", ".join(parts)


def _span(figures: Recalculation, triangle: Triangle, twelfths: float) -> float | None:
    """From the age that the last review's newest origin had then to that which it has now."""
    ages, parts = (figures.named(it) if figures.locate(it) else [] for it in ("PreviousAge", "PreviousMonths"))
    for now, [age], [part] in reversed(list(zip(triangle.last, ages, parts, strict=False))):
        if isinstance(age, float) and isinstance(part, float):
            steps = triangle.age_places[now] - triangle.age_places[int(age) - 1] + (twelfths - part) / 12
            return round(float(steps * triangle.origin_months / triangle.step), 6)
    return None


def _movement(figures: Recalculation, notes: list[Note]) -> list[tuple[str, float]]:
    if not figures.locate("MovementSteps"):
        return []
    rows = [(str(label), amount) for label, amount, *_ in figures.named("MovementSteps") if label not in (None, "")]
    if len(rows) > 2 and all(isinstance(amount, float) for _, amount in rows):
        *parts, last = (amount for _, amount in rows)
        if math.isclose(math.fsum(parts), last, rel_tol=1e-8):
            return rows
    notes.append(
        Note(f"Its movement cannot be used. {_text(figures, 'MovementProblem') or 'It does not add up.'}", True)
    )
    return []
