"""`xlreserve refresh`."""

from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

import typer

from xlreserve.cli.output import is_same_file, output_option, print_notes, sparing_files
from xlreserve.cli.progress import simulating


def refresh(
    book: Annotated[Path, typer.Argument(help="A review workbook.")],
    output: Annotated[Path | None, output_option("The file to write. Unset, it is the workbook.")] = None,
) -> None:
    """Bring every figure in a saved workbook up to date.

    This does what the Refresh button does, with no spreadsheet program.

    xlreserve refresh book.xlsx
    """
    from xlreserve.workbook.headless import refresh_file

    # In place, the workbook is still the user's own, and no later command may take it for mere output.
    sparing = nullcontext() if output is None or is_same_file(output, book) else sparing_files("refresh")
    with sparing, simulating() as progress:
        refreshed, notes = refresh_file(book, output, progress)
    print_notes(notes)
    typer.echo(f"{refreshed.message}\nWrote {output or book}")
