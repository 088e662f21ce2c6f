"""The lines together: whether they may be added, what each is called, and their joint distribution."""

from collections.abc import Callable, Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from xlreserve.base.arrays import Floats
from xlreserve.base.cells import as_cells, as_number, shown
from xlreserve.base.errors import Note, ReserveError, listed
from xlreserve.reporting.combination import Combination, join
from xlreserve.reporting.correlation import Correlation, read_correlation
from xlreserve.simulation.core import MAX_FIGURES
from xlreserve.workbook.combine.lines import Line

_OFF_CENTRE = 0.01


class Joint(NamedTuple):
    correlation: Floats
    chosen: Combination
    independent: Floats  # the total, were the lines independent


class Group(NamedTuple):
    names: list[str]
    lines: Sequence[Line]
    units: str
    joint: Joint | None  # None if a line has no distribution
    notes: list[Note]


def form(lines: Sequence[Line], remarks: Sequence[Sequence[Note]], correlation: Any, seed: int) -> Group:
    """`remarks` are the notes from reading each line. `correlation` is None, one figure or a matrix."""
    notes = _repeats(lines)
    cure = "Roll them forward to one date; origins that are not dates must be the same in each."
    _require_one("valuation dates", lines, lambda it: it.valuation, cure)
    stated = [it for it in lines if it.units]
    _require_one("units", stated, lambda it: it.units, "Bring them to one, and write it alike under Units on Data.")
    names, units = _names(lines), stated[0].units if stated else ""
    if units and (silent := [name for name, it in zip(names, lines, strict=True) if not it.units]):
        notes.append(Note(f"No units are stated for {listed(silent, 20)}. They were taken to be {units}.", True))
    matrix = _matrix(correlation, names, lines)
    for name, line, own in zip(names, lines, remarks, strict=True):
        notes += [Note(f"{name}: {it.text}", it.warning) for it in (*own, *_cautions(line))]
    if any(it.movement for it in lines) and (new := [n for n, it in zip(names, lines, strict=True) if not it.movement]):
        notes.append(Note(f"The movement leaves out what has none of its own: {listed(new, 20)}.", True))
    spans = {name: it.span for name, it in zip(names, lines, strict=True) if it.movement and it.span is not None}
    if len(set(spans.values())) > 1:
        each = listed([f"{months:g} months for {name}" for name, months in spans.items()], 20)
        notes.append(Note(f"The movement adds up different periods: {each}.", True))
    samples = [it.samples for it in lines if it.samples is not None]
    if len(samples) < len(lines):
        return Group(names, lines, units, None, notes)
    if correlation is None and len(lines) > 1:
        text = "No correlation was given, so the lines were taken as independent. That usually understates the range."
        notes.append(Note(f"{text} Give one, as in correlation=25%.", True))
    return Group(names, lines, units, _joint(samples, matrix, seed, notes), notes)


def _repeats(lines: Sequence[Line]) -> list[Note]:
    """Refuses a workbook beside its copy. What only might be one is a warning."""
    notes = []
    for first, second in combinations(lines, 2):
        both, alike = f"{first.file.path} and {second.file.path}", first.title == second.title
        is_copy = first.data == second.data and alike and (first.title or first.file.is_frozen != second.file.is_frozen)
        if is_copy or first.file.checksum == second.file.checksum:
            raise ReserveError(f"{both} are the same line, which would be counted twice. Leave one out.")
        if first.data == second.data or (alike and first.title):
            what = "triangle" if first.data == second.data else "title"
            names = f"{first.file.path.name} and {second.file.path.name}"
            notes.append(Note(f"{names} have the same {what}. If they are one line, it is counted twice.", True))
    return notes


def _require_one(what: str, lines: Sequence[Line], of: Callable[[Line], str], cure: str) -> None:
    kinds: dict[str, list[Line]] = {}
    for line in lines:
        kinds.setdefault("".join(of(line).casefold().split()), []).append(line)
    if len(kinds) > 1:
        each = (f"{of(own[0])} in {listed([it.file.path.name for it in own], 20)}" for own in kinds.values())
        raise ReserveError(f"The workbooks have different {what}: {'; '.join(each)}. {cure}")


def _names(lines: Sequence[Line]) -> list[str]:
    """Each workbook's title, or where that does not tell it from the others, its file's name or path."""
    names = [it.title or it.file.path.stem for it in lines]
    for others in ([it.file.path.stem for it in lines], [str(it.file.path) for it in lines]):
        names = [other if names.count(name) > 1 else name for name, other in zip(names, others, strict=True)]
    return names


def _cautions(line: Line) -> list[Note]:
    texts = []
    if not line.is_split:
        texts.append(
            "It has one triangle, which was taken to be paid, so its reserve is not split into case and IBNR. "
            "If that triangle is incurred, the case reserves are missing: give Paid to date on its Data sheet."
        )
    if line.samples is None:
        texts.append(f"It has no distribution, so the total has none. {line.basis}")
    elif abs((mean := line.samples.mean()) - line.reserve) > _OFF_CENTRE * abs(line.reserve) + 1e-9:
        texts.append(
            f"Its simulations have a mean of {mean:,.0f}, and its selected reserve is {line.reserve:,.0f}. "
            "To bring them together, set Centre on its Distribution sheet."
        )
    return [Note(text, True) for text in texts]


def _matrix(given: Any, names: list[str], lines: Sequence[Line]) -> Correlation:
    """In the lines' order. A matrix may call a line by its name or by its file's."""
    cells, count = as_cells(0.0 if given is None else given), len(names)
    if len(cells) == len(cells[0]) == 1:
        value, least = as_number(cells[0][0]), -1 / max(count - 1, 1)
        if value is None or not least <= value <= 1:
            raise ReserveError(
                f'"correlation" is {shown(cells[0][0])}. For {count} lines give a number from {least:.3g} to 1, '
                "or a matrix, as in correlation=matrix.csv."
            )
        return Correlation(np.where(np.eye(count), 1.0, value), names, True)
    found = read_correlation(given)
    if not found.labelled:
        if len(found.names) != count:
            raise ReserveError(f"The correlation matrix is for {len(found.names)} lines, and {count} were given.")
        return found._replace(names=names)
    known, places = [it.casefold() for it in found.names], list[int]()
    for name, line in zip(names, lines, strict=True):
        spellings = (it.casefold() for it in (name, line.file.path.stem, line.file.path.name))
        place = next((known.index(it) for it in spellings if it in known), None)
        if place is None or place in places:
            raise ReserveError(
                f"The correlation matrix has no row of its own for {name}. It names {listed(found.names, 20)}."
            )
        places.append(place)
    if spare := [name for place, name in enumerate(found.names) if place not in places]:
        raise ReserveError(f"The correlation matrix names {listed(spare)}. Add that workbook, or remove its row.")
    return Correlation(found.matrix[np.ix_(places, places)], names, True)


def _joint(samples: list[Floats], correlation: Correlation, seed: int, notes: list[Note]) -> Joint:
    if len(samples) == 1:
        return Joint(correlation.matrix, Combination(correlation.names, samples[0][None], np.eye(1), []), samples[0])
    count = min(max(10 * len(samples), *map(len, samples)), MAX_FIGURES // (4 * len(samples)))
    if any(len(it) != count for it in samples):
        notes.append(Note(f"Each line's simulations were spread over {count:,}, with the same mean and shape."))
    samples = [_spread(it, count) for it in samples]
    chosen = join(samples, correlation, seed)
    notes += chosen.notes
    independent = join(samples, correlation._replace(matrix=np.eye(len(samples))), seed)
    return Joint(correlation.matrix, chosen, independent.total)


def _spread(samples: Floats, count: int) -> Floats:
    """The means of `count` equal slices of the distribution."""
    if len(samples) == count:
        return samples
    mean = samples.mean()
    sums = np.append(0.0, (np.sort(samples) - mean).cumsum())
    slices = np.diff(np.interp(np.linspace(0, len(samples), count + 1), np.arange(len(sums)), sums))
    return mean + slices * count / len(samples)
