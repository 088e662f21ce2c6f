"""The task pane's Refresh, its list of functions and its ready-made workbooks.

A range comes as pane-excel.js reads it: its `address`, and its `values`, `formulas` and `numberFormat` as rows.
"""

import base64
import json
import tempfile
from collections.abc import Mapping
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from xlreserve.addins.buttons import as_typed, require_clear
from xlreserve.addins.web.worker import progress
from xlreserve.base.cells import MAX_CELLS, Rows
from xlreserve.base.errors import ReserveError
from xlreserve.functions import CATALOGUE
from xlreserve.functions.families.about import option_help, signature
from xlreserve.version import __version__
from xlreserve.workbook import refresh as refreshing
from xlreserve.workbook.calculator.values import as_date
from xlreserve.workbook.package import Workbook
from xlreserve.workbook.package.formats import shows_date
from xlreserve.workbook.package.formula import spliced, tokens

Read = Mapping[str, Any]

REQUEST_BYTES = 1_000_000  # Excel on the web takes 5 MB, and Office.js escapes the text again as it wraps it
UNFINISHED = ("#BUSY!", "#GETTING_DATA")

_TOUR = "tour"


def contents() -> dict[str, Any]:
    """What the pane lists."""
    from xlreserve.workbook.examples import EXAMPLES

    titles = {name: it.ranges.get("Title", name.replace("-", " ").capitalize()) for name, it in EXAMPLES.items()}
    functions = [
        {
            "name": f"XLR.{name}",
            "signature": f"=XLR.{signature(it)}",
            "summary": it.summary,
            "family": it.family,
            "help": [
                *((argument.name, argument.help) for argument in (*it.arguments, it.variadic) if argument),
                *((f'"{option}"', option_help(declared)) for option, declared in it.options.items()),
            ],
        }
        for name, it in CATALOGUE.items()
    ]
    workbooks = [*titles.items(), (_TOUR, "A tour of the functions")]
    return {"version": __version__, "functions": functions, "workbooks": workbooks}


def wanted() -> dict[str, Any]:
    """The defined names that Refresh reads, and the most cells that one may have."""
    return {"names": refreshing.RANGES, "most": MAX_CELLS}


def refresh(read: Mapping[str, Read], millennium: float) -> dict[str, Any]:
    """The message, and the requests that write the results. `millennium` is the workbook's DATE(2000,1,1)."""
    ranges = {name: values_of(it) for name, it in read.items()}
    epoch = datetime(2000, 1, 1) - timedelta(millennium)
    dated = {name: _dated(ranges[name], read[name]["numberFormat"], epoch) for name in refreshing.INPUTS & read.keys()}
    result = refreshing.run(ranges, [name for name, it in read.items() if _has_formula(it)], progress, dated)
    for name in result.writes:
        require_clear(name, read[name]["address"], read[name]["obstacle"])
    return {"message": result.message, "whole": not result.refusals, "requests": requests(result.writes)}


def values_of(read: Read) -> Rows:
    """With None for a blank. JSON does not tell 1 from 1.0."""
    if "values" not in read:
        raise ReserveError(f"{read['address']} has too many cells to read. Make it refer to the data alone.")
    if any(cell in UNFINISHED for row in read["values"] for cell in row):
        raise ReserveError(f"Excel is still calculating {read['address']}. Wait for it, then try again.")
    return [[float(it) if type(it) is int else None if it == "" else it for it in row] for row in read["values"]]


def requests(writes: Mapping[str, Rows]) -> list[list[dict[str, Any]]]:
    """The writes in order, as lists of blocks that each fit in one request. `top` counts from the range's first row."""
    batches: list[dict[str, dict[str, Any]]] = [{}]
    size = 0
    for name, rows in writes.items():
        for top, row in enumerate(as_typed(rows)):
            length = len(json.dumps(row))
            if size + length > REQUEST_BYTES:
                batches.append({})
                size = 0
            batches[-1].setdefault(name, {"name": name, "top": top, "rows": []})["rows"].append(row)
            size += length
    return [list(blocks.values()) for blocks in batches]


def workbook(name: str) -> str:
    """A ready-made workbook, in base 64."""
    from xlreserve.workbook import examples, template, tour

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "book.xlsx")
        if name == _TOUR:
            tour.write(path)
            _call_this_add_in(path)
        else:
            template.write(path, examples.EXAMPLES[name], progress)
        return base64.b64encode(path.read_bytes()).decode()


def _dated(rows: Rows, formats: Rows, epoch: datetime) -> Rows:
    dates = {code for code in {code for row in formats for code in row} if shows_date(code)}
    return [
        [as_date(cell, epoch) if code in dates else cell for cell, code in zip(*pair, strict=True)]
        for pair in zip(rows, formats, strict=True)
    ]


def _has_formula(read: Read) -> bool:
    """A constant's formula is its value, even if it begins with "=". A cell that is spilled into has none."""
    pairs = (pair for rows in zip(read["formulas"], read["values"], strict=True) for pair in zip(*rows, strict=True))
    return any(formula != value and str(formula)[:1] in ("", "=") for formula, value in pairs)


def _call_this_add_in(path: Path) -> None:
    """Respell the workbook's calls as Excel saves them, and the captions that quote them as a user types them."""

    def prefixed(formula: str, prefix: str) -> str:
        ours = (it for it in tokens(formula) if it.kind == "call" and it.text in CATALOGUE)
        return spliced(formula, [(it.start, it.start, prefix) for it in ours])

    book = Workbook.open(path)
    for sheet in book.sheets:
        for place, cell in list(sheet.cells.items()):
            if cell.formula:
                sheet[place] = cell.holding(prefixed(cell.formula, "_xldudf_XLR_"))
            elif isinstance(cell.value, str) and cell.value.startswith("="):
                sheet.show(place, prefixed(cell.value, "XLR."))
    book.save(path)
