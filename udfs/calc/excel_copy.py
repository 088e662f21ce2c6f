"""A copy of the workbook that calls the functions by their plain names, where Calc 7.4 would save its own long ones."""

from __future__ import annotations

import itertools
import re
import tempfile
import zipfile
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape, unescape

import uno

from . import formulas, office

_FORMULA = re.compile(r"(<(?:f|formula[12]?|definedName)(?: [^>]*)?(?<!/)>)([^<]+)")


def save_for_excel(document: Any) -> str:
    """Write the copy beside the workbook, under a name that is free."""
    if not document.getURL().startswith("file:"):
        return "Save the workbook on this computer first: the copy goes beside it."
    source = Path(uno.fileUrlToSystemPath(document.getURL()))
    names = (f"{source.stem} for Excel{f' {n}' if n > 1 else ''}.xlsx" for n in itertools.count(1))
    target = next(path for path in map(source.with_name, names) if not path.exists())
    with tempfile.TemporaryDirectory(dir=source.parent) as folder:
        saved, draft = Path(folder, "saved.xlsx"), Path(folder, "draft.xlsx")
        office.save_as_xlsx(document, saved)
        with zipfile.ZipFile(saved) as old, zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as new:
            for name in old.namelist():
                has_formulas = re.fullmatch(r"xl/(workbook|worksheets/[^/]+)\.xml", name)
                new.writestr(name, _FORMULA.sub(_plain, old.read(name).decode()) if has_formulas else old.read(name))
        draft.rename(target)
    return f"The copy is saved as {target}."


def _plain(match: re.Match[str]) -> str:
    return match[1] + escape(formulas.unbound(unescape(match[2], {"&quot;": '"', "&apos;": "'"})))
