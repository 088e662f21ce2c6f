"""The `xlreserve` command."""

import atexit
import gc
import io
import sys
from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from xlreserve.base.errors import ReserveError
from xlreserve.cli.helping import Command
from xlreserve.version import __version__

# Each command's module in `commands`, in the order in which --help lists them.
_MODULES = {
    **{it: it for it in ("demo", "new", "refresh", "roll", "combine", "freeze", "calc", "portfolio", "backtest")},
    **dict.fromkeys(("install", "uninstall", "doctor", "build-addins"), "addins"),
}


class _Commands(TyperGroup):
    """Only the command that is asked for is loaded, so that it starts quickly."""

    def list_commands(self, ctx: Any) -> list[str]:
        return list(_MODULES)

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        for name in [cmd_name] if cmd_name in _MODULES else _MODULES:  # for a wrong name, Typer suggests the nearest
            command = getattr(import_module(f"{__name__}.commands.{_MODULES[name]}"), name.replace("-", "_"))
            alone = typer.Typer(add_completion=False, rich_markup_mode=None)
            alone.command(cls=Command, short_help=(command.__doc__ or "").partition("\n")[0])(command)
            self.commands[name] = typer.main.get_command(alone)
        return super().get_command(ctx, cmd_name)


app = typer.Typer(
    cls=_Commands,
    help="Claims reserving for Excel, LibreOffice Calc and Python.",
    epilog="Each command has its own help, with examples: xlreserve calc --help",
    rich_markup_mode=None,
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)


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
    gc.set_threshold(1_000_000)  # a workbook is a great many small objects, and none of them is garbage
    atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):  # a segment's name may be beyond the system's code page
        sys.stdout.reconfigure(encoding=None if sys.stdout.isatty() else "utf-8", errors="replace")
    try:
        app()
    except ReserveError as refusal:
        typer.echo(f"xlreserve: {refusal}", err=True)
        sys.exit(1)
