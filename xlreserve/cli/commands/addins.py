"""`xlreserve install`, `uninstall`, `doctor` and `build-addins`."""

import sys
from enum import StrEnum
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Annotated

import typer

from xlreserve.base.errors import ReserveError
from xlreserve.cli.output import sparing_files


class Host(StrEnum):
    EXCEL = "excel"
    CALC = "calc"


HostChoice = Annotated[Host | None, typer.Argument(metavar="excel|calc", help="Unset, Excel on Windows, else Calc.")]


def _addin(host: Host | None) -> ModuleType:
    return import_module(f"xlreserve.addins.{host or (Host.EXCEL if sys.platform == 'win32' else Host.CALC)}")


def install(host: HostChoice = None) -> None:
    """Add the functions to Excel or LibreOffice Calc.

    xlreserve install calc
    """
    typer.echo(_addin(host).install())


def uninstall(host: HostChoice = None) -> None:
    """Remove the functions from Excel or LibreOffice Calc.

    xlreserve uninstall calc
    """
    typer.echo(_addin(host).uninstall())


def doctor(host: HostChoice = None) -> None:
    """Find out why the functions do not work.

    This checks each link from the spreadsheet to Python, and says how to mend a broken one.

    xlreserve doctor excel
    """
    checks = _addin(host).doctor()
    for check in checks:
        typer.secho(f"{'ok' if check.ok else 'FAIL':<6}", fg="green" if check.ok else "red", nl=False)
        typer.echo(f"{check.link}: {check.detail}" + ("" if check.ok else f"\n      {check.cure}"))
    if not all(check.ok for check in checks):
        raise typer.Exit(1)


def build_addins(
    directory: Annotated[Path, typer.Argument(metavar="FOLDER", help="The folder to write to.")],
    web: Annotated[
        str | None,
        typer.Option(
            metavar="https://example.com/xlreserve", help="Also write FOLDER/web, a site to be served at this address."
        ),
    ] = None,
    pyodide: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Pyodide's files, for the site to serve. Unset, they come from its CDN."),
    ] = None,
) -> None:
    """Write the add-ins without installing them.

    xlreserve.xlam and xlreserve.oxt are tied to this Python. The web add-in's users need no Python.

    xlreserve build-addins dist --web https://example.com/xlreserve
    """
    if pyodide and web is None:
        raise ReserveError("--pyodide is for the web add-in. Give --web too, with the address that will serve it.")
    with sparing_files("build-addins"):
        if web is not None:
            from xlreserve.addins.web import site

            folder = site.build(directory, web, pyodide)
            typer.echo(f"Wrote {folder}. Serve its files at {web}, and give Excel its manifest.xml.")
        for host in Host:
            typer.echo(f"Wrote {_addin(host).build(directory)}")
