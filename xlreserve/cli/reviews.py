"""What `new` and `roll` share: each writes a review workbook, in which its owner will go on to work."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from xlreserve.base.errors import Note, ReserveError
from xlreserve.cli.output import is_same_file, print_notes, sparing_files
from xlreserve.cli.progress import simulating
from xlreserve.cli.words import split_words

if TYPE_CHECKING:
    from xlreserve.workbook.template import Inputs


def write_review(
    command: str,
    output: Path,
    force: bool,
    read: Mapping[str, Path | None],
    words: Sequence[str] | None,
    inputs: Callable[[dict[str, str], list[Note]], "Inputs"],
) -> None:
    """`read` has the files that are read, by what each is. `inputs` takes the words' options, and adds notes."""
    from xlreserve.workbook import template

    if output.suffix.lower() != ".xlsx":
        raise ReserveError(f"{output.name} must end in .xlsx.")
    for what, path in read.items():
        if path and is_same_file(output, path):
            raise ReserveError(f"{output.name} {what}, and would be lost. Give another name to write to.")
    if output.exists() and not force:
        raise ReserveError(f"{output} exists, and may hold your work. Give another name, or --force to move it aside.")
    plain, options = split_words(words)
    if plain:
        raise ReserveError(f'"{plain[0]}" has no name. Write each input as name=value, as in premium=premium.csv.')
    notes: list[Note] = []
    try:
        given = inputs(options, notes)
        with sparing_files(command), simulating() as progress:
            notes += template.write(output, given, progress)
    finally:
        print_notes(dict.fromkeys(notes))
    typer.echo(f"Wrote {output}")
