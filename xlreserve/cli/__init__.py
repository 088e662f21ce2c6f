"""The `xlreserve` command."""

import atexit
import gc
import sys
from importlib import import_module
from pkgutil import iter_modules
from typing import Annotated

import typer

from xlreserve.cli import commands
from xlreserve.errors import ReserveError
from xlreserve.version import __version__

app = typer.Typer(
    help="Claims reserving for Excel, LibreOffice Calc and Python.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)

for module in iter_modules(commands.__path__):
    for command in import_module(f"{commands.__name__}.{module.name}").COMMANDS:
        app.command()(command)


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(__version__)
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    pass


def main() -> None:
    gc.set_threshold(100_000)  # a workbook is a great many small objects, and none of them is garbage
    atexit.register(gc.freeze)
    try:
        app()
    except ReserveError as refusal:
        typer.echo(f"xlreserve: {refusal}", err=True)
        sys.exit(1)
