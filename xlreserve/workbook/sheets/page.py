"""A sheet, laid out from the top down. Column 0 is a margin, column 1 holds labels, and `row` is the next free row.

A formula is given once, without its `=`, for the first cell of its range, and is copied to the others.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from xlreserve.workbook import printing
from xlreserve.workbook.package.formula import copier
from xlreserve.workbook.sheets.case import Case
from xlreserve.workbook.sheets.cells import Cells, local
from xlreserve.workbook.styles import HEAT
from xlreserve.workbook.writer import Book

LINE = 14  # the height of a row, in points
SPAN = 13  # the columns, labels included, that text and charts stretch across

Formula = str | Callable[[Cells], str]
"""The second kind is given the cells that it will fill, so that it can read its neighbours."""


class Draft:
    """A workbook that is being laid out. Its sheets find each other's cells by name."""

    def __init__(self, book: Book, case: Case) -> None:
        self.book, self.case = book, case
        self.pages: dict[str, Page] = {}
        self._named: dict[str, Cells] = {}

    def __getitem__(self, name: str) -> Cells:
        return self._named[name]

    def __contains__(self, name: str) -> bool:
        return name in self._named

    def keep(self, name: str, cells: Cells) -> Cells:
        """A name is defined in the workbook too, unless it begins with `_` or holds `._`, as each triangle's own do."""
        self._named[name] = cells
        if name and not name.startswith("_") and "._" not in name:
            self.book.define(name, cells.all)
        return cells


class Page:
    def __init__(self, draft: Draft, name: str) -> None:
        self.draft, self.case, self.name, self.sheet = draft, draft.case, name, draft.book.sheet(name)
        self.row = 0
        self.widths: list[float] = []
        self._heights: dict[int, float] = {}
        self._breaks: list[int] = []
        self._has_charts = False
        self.sheet.raw.set_default_row(LINE)

    def __getitem__(self, name: str) -> Cells:
        return self.draft[name]

    def start(self, title: str, columns: int = 0, width: float = 0, label: float = 0) -> None:
        """Set the columns, of which there are at least enough for text and charts, and write the title."""
        figures = [width or self.case.width] * max(columns, SPAN - 1)
        self.widths = [1, max(label, self.case.label_width), *figures]
        for column, each in enumerate(self.widths):
            self.sheet.raw.set_column(column, column, each)
        self.height(30)
        self.write(1, title, "title")
        self.row += 1
        self.height(18)
        self.write(1, "=Subtitle", "subtitle", SPAN)
        self.row += 1
        self.gap(6)

    # Cells

    def place(self, column: int, height: int = 1, width: int = 1, name: str = "", row: int | None = None) -> Cells:
        """Cells that begin in the current row. Nothing is written to them, and `row` does not move on."""
        return self.draft.keep(name, Cells(self.name, self.row if row is None else row, column, height, width))

    def write(self, column: int, content: Any, style: str = "", width: int = 1, name: str = "") -> Cells:
        """One of the workbook's own texts, a number, or a formula with its `=`, across `width` columns."""
        self.sheet.merge(self.row, column, width, self._look(style))
        cell = self.place(column, name=name)
        if isinstance(content, str) and content.startswith("="):
            return self.fill(cell, content[1:], style)
        self.sheet.put(self.row, column, None if content == "" else content, self._look(style))
        return cell

    def fill(self, cells: Cells, formula: Formula, style: str = "", reach: Sequence[int] = ()) -> Cells:
        """One in braces is an array formula in each cell. `reach` is the number of columns to fill in each row."""
        text = local(formula(cells) if callable(formula) else formula, self.name)
        is_array, look = text.startswith("{"), self._look(style)
        copy = copier(f"={text[1:-1] if is_array else text}")
        for down in range(cells.height):
            for across in range(min(reach[down], cells.width) if reach else cells.width):
                self.sheet.enter(cells.top + down, cells.left + across, copy(down, across), look, is_array)
        return cells

    def blank(self, cells: Cells, style: str) -> Cells:
        """Cells for the user, or for Refresh, to fill."""
        self.sheet.data(cells.top, cells.left, [[None] * cells.width] * cells.height, self._look(style))
        return cells

    def _look(self, style: str) -> str:
        return style.replace("amount", self.case.amount)

    # Rows

    def reserve(self, rows: int) -> int:
        """Pass over rows that are filled later, and return the first."""
        self.row += rows
        return self.row - rows

    @contextmanager
    def back_at(self, row: int) -> Iterator[None]:
        """Write from an earlier row, and then carry on from this one."""
        end, self.row = self.row, row
        yield
        self.row = max(self.row, end)

    def height(self, points: float) -> None:
        self._heights[self.row] = points
        self.sheet.raw.set_row(self.row, points)

    def gap(self, points: float = 8) -> None:
        self.height(points)
        self.row += 1

    def say(self, content: str, style: str = "muted", lines: int = 1, name: str = "") -> Cells:
        """Text or a formula across the page."""
        self.height(13 * lines + 2)
        cell = self.write(1, content, f"{style} wrap", SPAN, name)
        self.row += 1
        return cell

    def heading(self, title: str, explanation: str = "", lines: int = 1) -> None:
        self._breaks.append(self.row)
        self.height(20)
        self.write(1, title, "heading")
        self.row += 1
        if explanation:
            self.say(explanation, "muted top", lines)

    def header(self, headings: Sequence[str], lines: int = 1) -> None:
        """A row of column headings. It does not move `row` on."""
        self.height(13 * lines + 4)
        for place, heading in enumerate(headings):
            self.write(1 + place, heading, "header wrap" if place else "header wrap left")

    def line(self, label: str, formula: Formula, style: str = "factor", name: str = "") -> Cells:
        """A row with a cell for each age."""
        self.write(1, label, f"{style} left shrunk")
        cells = self.fill(self.place(2, 1, self.case.room.ages, name), formula, f"{style} right")
        self.row += 1
        return cells

    def item(self, label: str, formula: str, style: str = "", name: str = "") -> Cells:
        """One labelled cell. With the style "left" a long text runs on."""
        self.write(1, label, "shrunk")
        cell = self.fill(self.place(2, name=name), formula, style if style == "left" else f"{style} right shrunk")
        self.row += 1
        return cell

    def origins(self, column: int = 1) -> Cells:
        """A column of the origins' labels."""
        labels = self.place(column, self.case.room.origins)
        self.fill(labels, f"{self['_origins']}", "label shrunk")
        self.dates(labels)
        return labels

    def grid(self, headings: Cells, formula: Formula = "", style: str = "factor", name: str = "") -> Cells:
        """A cell for each origin and age, under a copy of `headings`. With no formula it is left to the caller."""
        self.height(LINE + 3)
        self.write(1, "Origin", "header left")
        self.fill(self.place(2, 1, self.case.room.ages), f'{headings}&""', "header shrunk")
        self.row += 1
        self.origins()
        cells = self.place(2, *self.case.room, name)
        if formula:
            self.fill(cells, formula, f"{style} right", self.case.reach)
        self.row += cells.height
        return cells

    def checks(self, name: str, *checks: tuple[str, str]) -> Cells:
        """Conditions, each with its message. The cell `name` shows that of the first that holds, and is returned."""
        self.heading("Checks", "0 is sound. 1 marks the fault beside it, and blanks the figures that rest on this.")
        flags, messages = self.place(2, len(checks)), self.place(3, len(checks))
        for condition, message in checks:
            self.fill(self.place(2), f"IF(IFERROR({condition},TRUE),1,0)")
            self.write(3, message, "muted indent")
            self.row += 1
        self.highlight(flags, f"{flags}=1", "caution")
        self.write(1, "First problem", "label")
        problem = self.write(2, f'=IFERROR(INDEX({messages.all},MATCH(1,{flags.all},0)),"")', "bold", name=name)
        self.row += 1
        return problem

    def tiles(self, *tiles: tuple[str, str, str], live: int = 0) -> list[Cells]:
        """Four headline figures, each a caption, a formula and a style. The `live` first are never stale."""
        columns, cells = ((1, 3), (4, 3), (7, 3), (10, 4)), []
        self.height(20)
        for (column, width), (caption, _, _) in zip(columns, tiles, strict=True):
            self.write(column, caption, "caption" + " apart" * (column > 1), width)
        self.row += 1
        self.height(32)
        for (column, width), (_, formula, style) in zip(columns, tiles, strict=True):
            cells.append(self.write(column, f"={formula}", f"figure {style}" + " apart" * (column > 1), width))
        for cell in cells[live:]:
            self.fade(cell)
        self.row += 1
        self.gap(6)
        return cells

    # Rules

    def highlight(self, cells: Cells, condition: str, look: str) -> None:
        """A conditional format. The condition is written for the first cell."""
        rule = {"type": "formula", "criteria": local(condition, self.name)}
        self.sheet.raw.conditional_format(*cells.corners, rule | {"format": self.draft.book.styles.highlight(look)})

    def validate(self, cells: Cells, rule: dict[str, Any]) -> None:
        self.sheet.raw.data_validation(*cells.corners, rule)

    def require(self, cells: Cells, comparison: str, limit: float, cure: str) -> None:
        self.validate(cells, {"validate": "decimal", "criteria": comparison, "value": limit, "error_message": cure})

    def bound(self, cells: Cells, least: float, most: float) -> None:
        self.validate(cells, {"validate": "decimal", "criteria": "between", "minimum": least, "maximum": most})

    def fade(self, cells: Cells) -> None:
        self.highlight(cells, "AND(OriginCount>0,Stale=1)", "faded")

    def dates(self, labels: Cells) -> None:
        """An origin that was typed as a date comes through a formula as its serial number."""
        self.highlight(labels, f"AND(N({labels})>20000,N({labels})<80000)", "date")

    def heat(self, cells: Cells, stops: Sequence[object] = (), kind: str = "num") -> None:
        """Colours from the lowest figure to the highest, or between three `stops`."""
        scale: dict[str, Any] = {"type": "3_color_scale"}
        for place, (end, colour) in enumerate(zip(("min", "mid", "max"), HEAT, strict=True)):
            scale |= {f"{end}_color": colour} | ({f"{end}_type": kind, f"{end}_value": stops[place]} if stops else {})
        self.sheet.raw.conditional_format(*cells.corners, scale)

    def heat_by_age(self, grid: Cells) -> None:
        for column in range(grid.width):
            self.heat(grid.part(0, column, width=1))

    # Charts and printing

    def pixels(self, first: int, count: int) -> int:
        return sum(int(width * 7 + 5) for width in self.widths[first : first + count])

    def charts(self, *charts: Any, rows: int = 15, column: int = 1) -> None:
        """Charts side by side, which share the page's width from `column` on. `row` moves on if that is the first."""
        self._has_charts = True
        each = self.pixels(column, SPAN + 1 - column) // len(charts)
        for place, chart in enumerate(charts):
            chart.set_size({"width": each - 6, "height": round(rows * LINE * 4 / 3) - 6})
            at = {"x_offset": place * each + 3, "y_offset": 3, "object_position": 1, "description": chart.about}
            self.sheet.raw.insert_chart(self.row, column, chart, at)
        self.row += rows * (column == 1)

    def finish(self, narrow: bool = False) -> None:
        """Set up printing for the rows so far, and if `narrow` for `SPAN` columns. What follows is not printed."""
        columns = SPAN if narrow else len(self.widths) - 1
        widths = [self.pixels(column, 1) * 0.75 for column in range(columns + 1)]
        heights = [self._heights.get(row, LINE) for row in range(self.row)]
        raw, labels = self.sheet.raw, 0 if self._has_charts else 2
        layout = printing.lay_out(widths, heights, self._breaks[1:], labels)
        raw.set_paper(layout.paper)
        if layout.landscape:
            raw.set_landscape()
        raw.fit_to_pages(*layout.pages)
        raw.set_h_pagebreaks(layout.breaks)
        if labels and layout.pages[0] > 1:
            raw.repeat_columns(0, labels - 1)
        raw.center_horizontally()
        raw.set_margins(layout.side, layout.side, printing.TOP, printing.BOTTOM)
        raw.set_footer(printing.FOOTER, {"margin": printing.FOOT})
        raw.print_area(0, 0, self.row - 1, columns)
        self.row += 1

    def workings(self, explanation: str, title: str = "Workings") -> None:
        """Begin the part of the sheet that is not printed."""
        self.height(30)
        self.write(1, title, "title")
        self.row += 1
        self.say(f"{explanation} Nothing from here down is an input, or is printed.", lines=2)


class Table:
    """A row for each origin, under a row of totals. That stands first so that the spare rows leave no gap."""

    def __init__(self, page: Page, totals: bool = True, lines: int = 2) -> None:
        self.page, self._has_totals, self._header, self._next = page, totals, page.row, 2
        page.header(["Origin"], lines)
        page.row += 1
        if totals:
            page.write(1, "Total", "total")
            page.row += 1
        self.labels = page.origins()
        page.row += self.labels.height

    def column(self, heading: str, formula: Formula, style: str = "amount", total: str = "", name: str = "") -> Cells:
        """Amounts are added up, unless `total` gives another formula. A sum is blank if an origin lacks its figure.

        Until there are premiums, a column with no figures hides its heading.
        """
        cells = self.page.fill(self._add(heading, name), formula, f"right {style}")
        if self._has_totals:
            is_idle = f'AND(Problem="",COUNT({cells.all},PremiumUsed)=0)'
            self.page.highlight(cells.moved(-2).part(height=2), is_idle, "unseen")
        if self._has_totals and (total or "amount" in style):
            total = total or f'IF(COUNT({cells.all})=MAX(OriginCount,1),SUM({cells.all}),"")'
            self.page.fill(cells.total, total, f"total right {style}")
        return cells

    def field(self, heading: str, style: str, name: str = "", width: int = 1) -> Cells:
        """A column for the user to fill."""
        cells = self._add(heading, name, width)
        for row in range(cells.top, cells.bottom + 1):
            self.page.sheet.merge(row, cells.left, width, f"input {style}")
        self.page.highlight(cells, f'{self.labels}<>""', "field")
        return self.page.blank(cells, f"input {style}")

    def values(self, heading: str, style: str, name: str = "") -> Cells:
        """A column of constants that are no input."""
        return self.page.blank(self._add(heading, name), f"right {style}")

    def _add(self, heading: str, name: str, width: int = 1) -> Cells:
        page, column = self.page, self._next
        self._next += width
        with page.back_at(self._header):
            page.write(column, heading, "header wrap" + " indent" * (width > 1), width)
        if self._has_totals:
            page.blank(page.place(column, 1, width, row=self._header + 1), "total")
        return page.place(column, self.labels.height, name=name, row=self.labels.top)


def where(known: object, formula: str) -> str:
    """The one guard: the formula, or a blank where the cell `known` is blank."""
    return f'IF({known}="","",{formula})'


def ratio(top: object, bottom: object) -> str:
    return f'IFERROR({top}/{bottom},"")'
