"""`xlreserve refresh`."""

from pathlib import Path
from typing import Annotated

import typer

from xlreserve.cli.output import print_notes


def refresh(
    book: Annotated[Path, typer.Argument(help="A workbook made from the template.")],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="The file to write. Unset, the workbook itself is changed.")
    ] = None,
) -> None:
    """Do what the Refresh button does, with no spreadsheet program, and bring every saved figure up to date."""
    from xlreserve.workbook.headless import refresh_file

    refreshed, notes = refresh_file(book, output)
    print_notes(notes)
    typer.echo(f"{refreshed.message}\nWrote {output or book}")


COMMANDS = (refresh,)
