"""One cell, to and from its XML."""

import math
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from xlreserve.base.address import Area
from xlreserve.base.cells import MAX_CELLS
from xlreserve.workbook.package import markup

EPOCH = datetime(1899, 12, 30)


class Error(str):
    """An error value, as against text that looks like one. The two are equal, so only the type tells them apart."""


Value = float | str | bool | Error | None


class Cell(NamedTuple):
    value: Value = None  # for a formula, the saved result; None if there is none
    style: int = 0
    formula: str | None = None
    array: Area | None = None  # the cells that an array formula fills
    spill: int = 0  # set if that area follows the size of the result: an index into the workbook's metadata
    shared: str = ""  # the group of cells whose formula is written once, if it is in one
    written: str = ""  # the formula's XML as it was read

    def holding(self, formula: str | None) -> "Cell":
        """The cell with another formula, or with its value alone."""
        if formula is None:
            return Cell(self.value, self.style)
        return self._replace(formula=formula, shared="", written="")


def read_cell(element: markup.Element, given: dict[str, str], strings: Sequence[str], epoch: datetime) -> Cell:
    """A cell that shares another's formula has "" for its own, and so has a data table.

    Any other empty formula is none: Excel marks the cells of a volatile or unavailable array with one.
    """
    inner, style = markup.content(element), int(given.get("s", 0))
    if style < 0:
        raise ValueError(f"there is no cell format {style}")
    if not inner:
        return Cell(None, style)
    value, formula = _read_value(inner, given.get("t", "n"), strings, epoch), markup.find(inner, "f")
    if formula is None:
        return Cell(value, style)
    about = markup.attributes(formula)
    if about.get("t") not in ("shared", "dataTable") and not markup.text(formula).strip():
        return Cell(value, style, written=formula[0])
    array = Area.parse(about["ref"]) if about.get("t") in ("array", "dataTable") else None
    if array and array.size > MAX_CELLS:
        raise ValueError(f"the array formula over {array.address()} is too large")
    shared = about["si"] if about.get("t") == "shared" else ""
    return Cell(value, style, markup.text(formula), array, int(given.get("cm", 0)) if array else 0, shared, formula[0])


def cell_xml(address: str, cell: Cell) -> str:
    value, kind, inner = cell.value, "", "" if cell.formula is None else cell.written
    if cell.formula and not inner:
        array = f' t="array" ref="{cell.array.address()}"' if cell.array else ""
        inner = f"<f{array}>{markup.escape(cell.formula)}</f>"
    if isinstance(value, Error):
        kind, inner = ' t="e"', f"{inner}<v>{markup.encode(value)}</v>"
    elif isinstance(value, str) and not inner:
        kind, inner = ' t="inlineStr"', f'<is><t xml:space="preserve">{markup.encode(value)}</t></is>'
    elif isinstance(value, bool):
        kind, inner = ' t="b"', f"{inner}<v>{value:d}</v>"
    elif isinstance(value, str):
        kind, inner = ' t="str"', f"{inner}<v>{markup.encode(value)}</v>"
    elif value is not None:
        inner += f"<v>{number_text(value)}</v>"
    spill = f' cm="{cell.spill:d}"' if cell.spill else ""
    return f'<c r="{address}" s="{cell.style}"{kind}{spill}>{inner}</c>'


def number_text(number: float) -> str:
    """The shortest text that reads back as the same number."""
    return repr(float(number) + 0.0).removesuffix(".0").upper()


def _read_value(inner: str, kind: str, strings: Sequence[str], epoch: datetime) -> Value:
    if kind == "inlineStr":
        return markup.rich_text(inner)
    element = markup.find(inner, "v")
    text = markup.content(element)
    if kind == "str" and element:
        return markup.decode(text)
    if not text:
        return None
    if kind == "s":
        if not 0 <= (index := int(text)) < len(strings):
            raise ValueError(f"there is no shared text {index}")
        return strings[index]
    if kind == "b":
        return text.strip() in ("1", "true")
    if kind == "e":
        return Error(text)
    if kind == "d":
        return (datetime.fromisoformat(text).replace(tzinfo=None) - epoch) / timedelta(days=1)
    return number if math.isfinite(number := float(text)) else Error("#NUM!")
