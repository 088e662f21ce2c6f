"""Laying out a new sheet of labelled formulas, from the top down, in a workbook that already exists."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import chain, count
from types import SimpleNamespace
from typing import Any, Literal

from xlreserve.workbook import printing
from xlreserve.workbook.package import Area, Cell, Value, Workbook, markup
from xlreserve.workbook.package.address import cell_address, on_sheet
from xlreserve.workbook.styles import Styles

FROZEN_COLOUR = "#7030A0"
LINE = 14  # the height of a row, in points

_POINTS_PER_CHARACTER = 5.4
_MOST_IN_VIEW = 12  # columns
_STYLES: dict[str, dict[str, Any]] = {
    "count": {"num_format": "0"},
    "ratio": {"num_format": "0.0000"},
    "fine": {"num_format": "0.000000"},
    "figures": {"num_format": "[>=10000000000]0.000E+00;[>=1000]#,##0;0.0000"},
    "large": {"num_format": "[>=10000000000]0.000E+00;[>=100]#,##0;0.00"},
    "warning": {"bold": True, "font_color": "#9C0006"},
    "frozen": {"italic": True, "font_color": FROZEN_COLOUR},
}


@dataclass(frozen=True)
class Cells:
    """A rectangle. Indexing it gives a reference that may be filled down and across: `$` marks what is not indexed."""

    sheet: str
    area: Area
    is_line: bool = False

    def __str__(self) -> str:
        return on_sheet(self.sheet, self.area.address(fixed=True))

    def __getitem__(self, index: int | tuple[int | slice, int | slice]) -> str:
        """One index runs along a line, or down a column as far as its total."""
        if isinstance(index, int):
            index = (slice(None), index) if self.is_line else (index, slice(None))
        (top, bottom), (left, right) = _ends(index[0], *self.area[::2]), _ends(index[1], *self.area[1::2])
        first = cell_address(top[0], left[0], top[1], left[1])
        if (top, left) == (bottom, right):
            return on_sheet(self.sheet, first)
        return on_sheet(self.sheet, f"{first}:{cell_address(bottom[0], right[0], bottom[1], right[1])}")

    @property
    def labels(self) -> "Cells":
        return Cells(self.sheet, self.area._replace(left=0, right=0))

    @property
    def headings(self) -> "Cells":
        return Cells(self.sheet, self.area._replace(top=self.area.top - 1, bottom=self.area.top - 1), True)

    def columns(self, start: int, stop: int) -> "Cells":
        return replace(self, area=self.area._replace(left=self.area.left + start, right=self.area.left + stop - 1))


class Page:
    """Text that begins with `=` is a formula, except in labels. Formulas are made last, so they may look ahead."""

    def __init__(self, book: Workbook, name: str, widths: Sequence[float], amount: str = "amount") -> None:
        """The last of the widths serves all the remaining columns. `amount` is the style that amounts take."""
        self.book, self.sheet, self.row = book, book.add_sheet(name), 0
        self._widths, self._steps, self._rules = widths, count(1), ""
        self._pending: list[tuple[Area, Callable[[int, int], Value], str]] = []
        self._formats: dict[str, int] = {}
        self._amount, self._breaks, self._heights = amount, list[int](), dict[int, float]()

    def text(self, column: int, value: Value | int, style: str = "", row: int | None = None) -> None:
        """Write a constant."""
        number = float(value) if isinstance(value, int) and not isinstance(value, bool) else value
        self.sheet[self.row if row is None else row, column] = Cell(number, self._format(style))

    def put(self, column: int, value: Value, style: str = "") -> str:
        """Write a formula or a constant in the current row, and return a reference to it."""
        return str(self.fill(Area.sized(self.row, column), lambda *_: value, style))

    def fill(self, area: Area, content: Callable[[int, int], Value], style: str) -> Cells:
        self._pending.append((area, content, style))
        return Cells(self.sheet.name, area)

    def skip(self, rows: int = 1) -> None:
        self.row += rows

    def height(self, points: float) -> None:
        self._heights[self.row] = points
        self.sheet.set_height(self.row, points)

    def gap(self) -> None:
        """An empty row, after which a printed page may begin."""
        self.skip()
        self._breaks.append(self.row)

    def say(self, text: str, style: str = "") -> None:
        self.text(0, text, style)
        self.skip()

    def title(self, title: str, note: str) -> None:
        self.height(2 * LINE)
        self.say(title, "title")
        self.say(note, "note")

    def section(self, heading: str, note: str) -> None:
        self.gap()
        self.say(heading, "heading")
        self.say(note, "note")

    def step(self, heading: str, note: str) -> None:
        """A numbered section."""
        self.section(f"{next(self._steps)}. {heading}", note)

    def header(self, corner: str, headings: Sequence[Value | int]) -> None:
        for column, heading in enumerate([corner, *headings]):
            self.text(column, heading, "header" if column else "header left")
        self.skip()

    def item(self, label: str, value: Value, name: str = "", style: str = "") -> str:
        """One labelled cell. Returns its reference, or the name that formulas may then call it by."""
        self.text(0, label, "total" if "total" in style else "")
        reference = self.put(1, value, f"right {style}")
        self.skip()
        if not name:
            return reference
        names = chain([f"Work_{name}"], (f"Work_{name}_{number}" for number in count(2)))
        taken = {it.name.casefold() for it in self.book.names}
        free = next(it for it in names if it.casefold() not in taken)
        self.book.define(free, None, reference)
        return free

    def check(self, *problems: tuple[str, str]) -> str:
        """A cell that shows the message, or the formula, of the first condition that holds. Otherwise it is blank."""
        formula = '""'
        for condition, message in reversed(problems):
            shown = message[1:] if message.startswith("=") else f'"{message}"'
            formula = f"IF({condition},{shown},{formula})"
        self.text(0, "Problem, if any", "note")
        reference = self.put(1, f"={formula}", "warning")
        self.skip()
        return reference

    def line(self, label: str, length: int, content: Callable[[int], Value], style: str) -> Cells:
        self.text(0, label, "total" if "total" in style else "")
        cells = self.fill(Area.sized(self.row, 1, 1, length), lambda _, j: content(j), style)
        self.skip()
        return replace(cells, is_line=True)

    def grid(
        self,
        labels: Sequence[Value | int],
        headings: Sequence[Value | int],
        content: Callable[[int, int], Value],
        style: str,
        corner: str = "Origin",
    ) -> Cells:
        self.header(corner, headings)
        return self.fill(Area.sized(self._label(labels), 1, len(labels), len(headings)), content, style)

    def table(self, labels: Sequence[Value | int], total: bool = False) -> "Table":
        """A table by origin, whose columns are added one by one."""
        self.header("Origin", [])
        table = Table(self, self._label(labels), len(labels), total)
        if total:
            self.say("Total", "total")
        return table

    def warn(self, area: Area, word: str) -> None:
        """Highlight the cells that show a word."""
        look = self.book.formats.highlight("#9C0006", "#FFC7CE")
        given = {"type": "cellIs", "dxfId": str(look), "priority": "1", "operator": "equal"}
        rule = markup.build("cfRule", given, f'<formula>"{word}"</formula>')
        self._rules += markup.build("conditionalFormatting", {"sqref": area.address()}, rule)

    def finish(self) -> None:
        own = on_sheet(self.sheet.name, "")
        for area, content, style in self._pending:
            for row, column in area.places():
                value = content(row - area.top, column - area.left)
                if isinstance(value, str) and value.startswith("="):
                    self.sheet[row, column] = Cell(None, self._format(style), value[1:].replace(own, ""))
                elif value is not None or "total" in style:
                    self.text(column, value, style, row)
        self._pending.clear()
        self._set_up()

    def _format(self, style: str) -> int:
        if style not in self._formats:
            self._formats[style] = self.book.formats.add(_look(style.replace("amount", self._amount)))
        return self._formats[style]

    def _label(self, labels: Sequence[Value | int]) -> int:
        for label in labels:
            self.text(0, label, "label")
            self.skip()
        return self.row - len(labels)

    def _set_up(self) -> None:
        last = max(len(self._widths), 1 + max(column for _, column in self.sheet.cells))
        spans = [(n, n if n < len(self._widths) else last) for n in range(1, len(self._widths) + 1)]
        columns = "".join(
            markup.build("col", {"min": str(first), "max": str(end), "width": f"{width:g}", "customWidth": "1"})
            for (first, end), width in zip(spans, self._widths, strict=True)
        )
        widths = [*self._widths, *[self._widths[-1]] * (last - len(self._widths))]
        heights = [self._heights.get(row, LINE) for row in range(self.row + 1)]
        layout = printing.lay_out([it * _POINTS_PER_CHARACTER for it in widths], heights, self._breaks, labels=1)
        pane = '<pane xSplit="1" topLeftCell="B1" activePane="topRight" state="frozen"/>' * (last > _MOST_IN_VIEW)
        self.sheet.before += (
            f'<sheetPr><tabColor rgb="FF{FROZEN_COLOUR[1:]}"/><pageSetUpPr fitToPage="1"/></sheetPr>'
            '<dimension ref="A1"/>'
            f'<sheetViews><sheetView showGridLines="0" workbookViewId="0">{pane}</sheetView></sheetViews>'
            f'<sheetFormatPr defaultRowHeight="{LINE}" customHeight="1"/><cols>{columns}</cols>'
        )
        self.sheet.after = self._rules + _print_set_up(layout) + self.sheet.after
        if layout.pages[0] > 1:
            self.book.define("_xlnm.Print_Titles", self.sheet.name, on_sheet(self.sheet.name, "$A:$A"))


class Table:
    def __init__(self, page: Page, top: int, height: int, has_total: bool) -> None:
        self._page, self._top, self._height, self._has_total = page, top, height, has_total
        self._columns = count(1)

    def column(
        self, heading: str, content: Callable[[int], Value], style: str, total: bool | Literal["same"] = False
    ) -> Cells:
        """The total is blank, the sum, or what `content` gives for one more row."""
        page, column = self._page, next(self._columns)
        page.text(column, heading, "header", self._top - 1)
        cells = page.fill(Area.sized(self._top, column, self._height), lambda i, _: content(i), style)
        if self._has_total:
            summed = f'=IF(COUNT({cells})=0,"",SUM({cells}))' if total else None
            page.fill(
                Area.sized(self._top + self._height, column),
                lambda *_: content(self._height) if total == "same" else summed,
                f"total {style}",
            )
        return cells


def _print_set_up(layout: printing.Layout) -> str:
    (across, down), count = layout.pages, len(layout.breaks)
    breaks = "".join(f'<brk id="{row}" max="16383" man="1"/>' for row in layout.breaks)
    return (
        f'<pageMargins left="{layout.side}" right="{layout.side}" top="{printing.TOP}" bottom="{printing.BOTTOM}" '
        f'header="{printing.FOOT}" footer="{printing.FOOT}"/>'
        f'<pageSetup paperSize="{layout.paper}" fitToWidth="{across}" fitToHeight="{down}" '
        f'orientation="{"landscape" if layout.landscape else "portrait"}"/>'
        f"<headerFooter><oddFooter>{markup.escape(printing.FOOTER)}</oddFooter></headerFooter>"
    ) + (breaks and f'<rowBreaks count="{count}" manualBreakCount="{count}">{breaks}</rowBreaks>')


def _look(names: str) -> dict[str, Any]:
    """The properties of the workbook's own styles, with those that only these sheets need laid over them."""
    look = Styles(SimpleNamespace(add_format=dict))[" ".join(it for it in names.split() if it not in _STYLES)]
    return look | {key: value for it in names.split() for key, value in _STYLES.get(it, {}).items()}


def _ends(index: int | slice, first: int, last: int) -> tuple[tuple[int, bool], tuple[int, bool]]:
    """The first and last row or column of a reference, each with whether it is fixed."""
    if isinstance(index, int):
        return (first + index, False), (first + index, False)
    start = (first, True) if index.start is None else (first + index.start, False)
    return start, (last, True) if index.stop is None else (first + index.stop - 1, False)
