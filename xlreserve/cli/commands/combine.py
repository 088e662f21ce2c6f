"""`xlreserve combine`."""

# ruff: noqa: PTH110 - Path.exists raises for a word that is too long to name a file

from os.path import exists
from pathlib import Path
from typing import Annotated, Any

import typer

from xlreserve.base.cells import as_number
from xlreserve.base.errors import Note, ReserveError
from xlreserve.base.options import declared, unknown
from xlreserve.cli.output import is_same_file, output_option, print_notes, sparing_files
from xlreserve.cli.progress import progress_bar
from xlreserve.cli.segments import Workers
from xlreserve.cli.words import read_word, split_words
from xlreserve.reading.files import Location

_WORDS = (
    "The lines' workbooks, or folders of them, and any of: correlation, one number or a matrix such as matrix.csv; "
    "level, that of the risk adjustment, by default 75%; seed; title."
)
_OPTIONS = ("correlation", "level", "seed", "title")


def combine(
    words: Annotated[list[str], typer.Argument(metavar="BOOK... name=value...", help=_WORDS)],
    output: Annotated[Path, output_option("The .xlsx file to write.")],
    workers: Workers = None,
) -> None:
    """Add up the lines' workbooks in one for the group.

    They are only read, and must be refreshed, at one date and in the same units. The group's needs no add-in.

    xlreserve combine book.xlsx correlation=25% level=90% -o group.xlsx
    """
    from xlreserve.portfolio.running import run_segments
    from xlreserve.simulation.core import SimulationOptions
    from xlreserve.workbook.combine import group, lines, sheets

    if output.suffix.lower() != ".xlsx":
        raise ReserveError(f"{output.name} must end in .xlsx.")
    options = split_words([it for it in words if not exists(it)])[1]
    paths = _workbooks([it for it in words if exists(it) or split_words([it])[0]])
    notes: list[Note] = []
    values = _values(options, notes)
    seed = declared(SimulationOptions)["seed"]
    terms = sheets.Terms(options.get("title", ""), _level(values), seed.parse("seed", values.get("seed", seed.default)))
    with progress_bar("Reading", len(paths)) as advance:
        requests = [lines.Request((str(it),), it) for it in paths]
        outcomes = run_segments(lines.read_line, requests, workers=workers, progress=advance)
    if refused := [f"{it.key[0]}: {it.reason}" for it in outcomes if it.reason]:
        raise ReserveError("\n  ".join(["Nothing was written, as not every workbook can be used.", *refused]))
    notes += [Note(f"{it.key[0]} is a group's workbook, and was left out.", True) for it in outcomes if not it.value]
    if not (read := [it for it in outcomes if it.value]):
        raise ReserveError("Give the lines' own workbooks: a group's cannot be combined again.")
    if any(is_same_file(output, it.value.file.path) for it in read):
        raise ReserveError(f"{output.name} is one of the lines, and would be lost. Give another name to write to.")
    whole = group.form([it.value for it in read], [it.notes for it in read], values.get("correlation"), terms.seed)
    whole.notes.extend(notes)
    with sparing_files("combine"):
        sheets.write(output, whole, terms)
    print_notes(whole.notes)
    reserve = f"{sum(it.reserve for it in whole.lines):,.2f}"
    typer.echo(f"Wrote {output}: a reserve of {reserve} at {whole.lines[0].valuation}, from {len(read)} workbooks.")


def _workbooks(words: list[str]) -> list[Path]:
    """A folder stands for the workbooks in it. A spreadsheet program's lock files are passed over."""
    paths: list[Path] = []
    for path in map(Path, words):
        if not exists(path):
            raise ReserveError(f"There is no file {path}.")
        inside = sorted(path.glob("[!.]*.[xX][lL][sS][xXmM]")) if path.is_dir() else [path]
        for found in (it for it in inside if not it.name.startswith("~$")):
            if twin := next((it for it in paths if it.samefile(found)), None):
                also = f", once as {twin}" * (twin != found)
                raise ReserveError(f"{found} is given twice{also}, and would be counted twice. Leave one out.")
            paths.append(found)
    if not paths:
        raise ReserveError("No workbook was given. Name each line's, or the folder that holds them.")
    return paths


def _values(options: dict[str, str], notes: list[Note]) -> dict[str, Any]:
    for name in options.keys() - _OPTIONS:
        raise unknown("option", name, _OPTIONS)
    return {name: read_word(it, Location(Path()), None, notes) for name, it in options.items() if name != "title"}


def _level(values: dict[str, Any]) -> float:
    given = values.get("level", 0.75)
    level = None if isinstance(given, list) else as_number(given)
    if level is None or not 0 < level < 1:
        raise ReserveError('"level" must be one probability between 0 and 1, as in level=75%.')
    return level
