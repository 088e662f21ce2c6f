"""The `xlreserve` command."""

import sys
from importlib import import_module
from pkgutil import iter_modules

import typer

from xlreserve.cli import commands
from xlreserve.errors import ReserveError

app = typer.Typer(
    help="Claims reserving for Excel, LibreOffice Calc and Python.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)

for module in iter_modules(commands.__path__):
    for command in import_module(f"{commands.__name__}.{module.name}").COMMANDS:
        app.command()(command)


def main() -> None:
    try:
        app()
    except ReserveError as refusal:
        typer.echo(f"xlreserve: {refusal}", err=True)
        sys.exit(1)
