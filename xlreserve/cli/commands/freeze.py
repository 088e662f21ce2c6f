"""`xlreserve freeze`."""

from pathlib import Path
from typing import Annotated

import typer

from xlreserve.cli.output import output_option, print_notes, sparing_files
from xlreserve.cli.progress import progress_bar


def freeze(
    book: Annotated[Path, typer.Argument(help="A review workbook, or any .xlsx or .xlsm that calls the functions.")],
    output: Annotated[Path | None, output_option("The .xlsx to write. Unset, a new file beside the workbook.")] = None,
) -> None:
    """Write the reviewer's copy, which needs no add-in.

    It is a plain workbook. The original is not changed.

    xlreserve freeze book.xlsx -o review.xlsx
    """
    from xlreserve.base.atomic import unused
    from xlreserve.workbook.freeze import freeze

    target = output or unused(book.parent / f"{book.stem} for review.xlsx")
    with sparing_files("freeze"):
        with progress_bar("Freezing", None):
            notes = freeze(book, target)
        print_notes(notes)
    typer.echo(f"Wrote {target}")
