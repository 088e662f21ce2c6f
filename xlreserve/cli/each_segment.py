"""`xlreserve new --by`: a workbook for each segment of a long file, which is read once."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import typer

from xlreserve.base.atomic import sparing
from xlreserve.base.cells import Rows
from xlreserve.base.collector import without_collection
from xlreserve.base.errors import Note, ReserveError, listed
from xlreserve.base.file_names import file_stems
from xlreserve.cli.filling import read_inputs
from xlreserve.cli.output import is_same_file, print_notes
from xlreserve.cli.progress import progress_bar
from xlreserve.cli.segments import read_columns
from xlreserve.cli.source import Source
from xlreserve.cli.words import read_word
from xlreserve.portfolio.columns import Bundle, named_columns
from xlreserve.portfolio.running import Outcome, run_segments
from xlreserve.reading.long import READING, Segment
from xlreserve.workbook import sources, template


class _Task(NamedTuple):
    key: tuple[str, ...]
    bundle: Bundle
    path: Path


@dataclass(frozen=True, kw_only=True)
class _Loaded(Source):
    """The file with --where for one segment, whose columns have been read already."""

    bundle: Bundle

    def triangle(self, notes: list[Note]) -> tuple[Rows, dict[str, Any]]:
        heading = self.names.amount or self.bundle.amount
        segment = self.bundle.first if heading == self.bundle.amount else self.bundle.column(heading)
        return segment.rows(notes), {"incremental": READING["incremental"]}

    def segment(self, notes: list[Note], premium: str | None = None) -> Segment:
        return self.bundle.column(premium) if premium else self.bundle.first


@dataclass(frozen=True)
class Writing:
    """What was asked for, and the job of doing it for one segment."""

    source: Source
    by: list[str]
    options: dict[str, str]
    origins: int | None
    ages: int | None
    force: bool

    def __call__(self, task: _Task, notes: list[Note]) -> Path:
        location, names, path = self.source.location, self.source.names, task.path
        if is_same_file(path, location.path):
            raise ReserveError(f"{path} holds the data, and would be lost. Give another folder.")
        if os.path.lexists(path) and not self.force:
            raise ReserveError(f"{path} exists, and may hold your work. Give another folder, or --force.")
        own = {column: [value] for column, value in zip(self.by, task.key, strict=True)}
        source = _Loaded(
            location, names._replace(where={**names.where, **own}), self.source.options, bundle=task.bundle
        )
        title = ": ".join(filter(None, [self.options.get("title"), _label(task.key)]))
        with without_collection(), sparing("new", lambda text: notes.append(Note(text, True))):
            inputs = read_inputs(source, self.options | {"title": title}, notes)
            notes += template.write(path, sources.with_room(inputs, self.origins, self.ages))
        return path


def write_each(job: Writing, folder: Path, workers: int | None) -> None:
    """The command fails if any segment does, once it has written the others."""
    if folder.is_file() or folder.suffix.lower() == ".xlsx":
        raise ReserveError(f"--by writes a workbook for each segment, so -o must name a folder, not {folder.name}.")
    source, notes = job.source, list[Note]()
    words = named_columns(job.options)
    values = {name: read_word(it, source.location, source.options.get("decimal"), []) for name, it in words.items()}
    bundles = read_columns(source, job.by, named_columns(values), notes)
    print_notes(notes)
    stems = file_stems([_label(it.key) for it in bundles])
    tasks = [_Task(it.key, it, folder / f"{stem}.xlsx") for it, stem in zip(bundles, stems, strict=True)]
    with progress_bar("Writing", len(tasks)) as advance:
        outcomes = run_segments(job, tasks, workers=workers, progress=advance)
    _report(outcomes)


def _label(key: Sequence[str]) -> str:
    return " - ".join(key)


def _report(outcomes: list[Outcome]) -> None:
    """A workbook lists its own notes, so only warnings are printed. A reason that segments share is given once."""
    failed: dict[str, list[str]] = {}
    for it in outcomes:
        print_notes(Note(f"{_label(it.key)}: {text}", True) for text, warning in dict.fromkeys(it.notes) if warning)
        if it.reason:
            failed.setdefault(it.reason, []).append(_label(it.key))
        else:
            typer.echo(f"Wrote {it.value}")
    print_notes(Note(f"No workbook for {listed(labels, 50)}: {reason}", True) for reason, labels in failed.items())
    typer.echo(f"{sum(not it.reason for it in outcomes):,} of {len(outcomes):,} segments have a new workbook.")
    if failed:
        raise typer.Exit(1)
