"""Rows on their way to the user: a table in a terminal, CSV in a pipe or a file."""

import csv
import sys
from collections.abc import Iterable
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, TextIO

import typer

from xlreserve.base.cells import Rows
from xlreserve.base.errors import Note


def output_option(text: str, metavar: str = "OUTPUT") -> Any:
    return typer.Option("--output", "-o", metavar=metavar, help=text)


def print_rows(rows: Rows) -> None:
    if sys.stdout.isatty():
        print_table(rows)
    else:
        write_csv(rows, sys.stdout)


def print_notes(notes: Iterable[Note]) -> None:
    for note in notes:
        typer.echo(f"{'Warning' if note.warning else 'Note'}: {_printable(note.text)}", err=True)


def sparing_files(command: str) -> AbstractContextManager[None]:
    """A block whose writing moves a file in the way aside, and says so."""
    from xlreserve.base.atomic import sparing

    return sparing(command, lambda text: print_notes([Note(text)]))


def is_same_file(first: Path, second: Path) -> bool:
    """False unless both exist."""
    try:
        return first.samefile(second)
    except OSError:
        return False


def write_csv(rows: Rows, file: TextIO) -> None:
    """Text that a spreadsheet would run as a formula gets an apostrophe before it."""
    csv.writer(file, lineterminator="\n").writerows(
        [f"'{cell}" if isinstance(cell, str) and cell.startswith(tuple("=+-@\t\r")) else cell for cell in row]
        for row in rows
    )


def print_table(rows: Rows, title: str | None = None) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    has_header = len(rows) > 1 and isinstance(rows[0][0], str)
    body = rows[has_header:]
    table = Table(title=title, title_justify="left", box=box.SIMPLE_HEAD, show_header=has_header, pad_edge=False)
    formats, width = [], 0
    for heading, column in zip(rows[0], zip(*body, strict=True), strict=True):
        largest = max((abs(cell) for cell in column if isinstance(cell, float)), default=None)
        formats.append(",.0f" if (largest or 0) >= 1000 else ",.2f" if (largest or 0) >= 100 else ".4f")
        table.add_column(Text(_text(heading, "g")), justify="left" if largest is None else "right")
        width += 3 + min(max(len(_text(cell, formats[-1])) for cell in (*column, heading)), 40)
    for row in body:
        table.add_row(*(Text(_text(cell, form)) for cell, form in zip(row, formats, strict=True)))
    console = Console()
    console.width = max(console.width, width)  # a figure is never cut short to fit
    console.print(table)


def _text(cell: Any, form: str) -> str:
    return "" if cell is None else format(cell, form) if isinstance(cell, float) else _printable(str(cell))


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)
