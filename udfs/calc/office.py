"""Small things to ask of LibreOffice."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import uno
from com.sun.star.beans import PropertyValue


def service(name: str) -> Any:
    context = uno.getComponentContext()
    return context.ServiceManager.createInstanceWithContext(name, context)


def desktop() -> Any:
    return service("com.sun.star.frame.Desktop")


def options(**values: object) -> tuple[Any, ...]:
    return tuple(PropertyValue(Name=name, Value=value) for name, value in values.items())


def documents_folder() -> str:
    url = service("com.sun.star.util.PathSettings").Work
    return uno.fileUrlToSystemPath(url) if url.startswith("file:") else ""


def save_as_xlsx(document: Any, path: Path) -> None:
    """Write a copy. The open workbook keeps its own name and format."""
    document.storeToURL(path.as_uri(), options(FilterName="Calc MS Excel 2007 XML"))


def tell(document: Any, kind: str, message: str) -> None:
    window = document.getCurrentController().getFrame().getContainerWindow()
    window.getToolkit().createMessageBox(window, kind.upper(), 1, "xlreserve", message).execute()


@contextlib.contextmanager
def calculation_paused(document: Any) -> Iterator[None]:
    automatic = document.isAutomaticCalculationEnabled()
    document.enableAutomaticCalculation(False)
    try:
        yield
    finally:
        document.enableAutomaticCalculation(automatic)
