"""The `xlreserve` command. Each module here holds one command, and imports what it needs only when it runs."""

import sys

import typer

from xlreserve.cli import addins, demo
from xlreserve.errors import ReserveError

app = typer.Typer(
    help="Claims reserving for Excel, LibreOffice Calc and Python.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)

app.command()(demo.demo)

app.command()(addins.install)
app.command()(addins.uninstall)
app.command()(addins.doctor)
app.command()(addins.build_addins)


def main() -> None:
    try:
        app()
    except ReserveError as refusal:
        typer.echo(f"xlreserve: {refusal}", err=True)
        sys.exit(1)
