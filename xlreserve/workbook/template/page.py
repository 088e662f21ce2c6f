"""A sheet of the template, laid out from the top down. Column 0 is a margin, and `row` is the next free row."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from xlsxwriter.utility import xl_rowcol_to_cell

from xlreserve.workbook import printing
from xlreserve.workbook.model import Table
from xlreserve.workbook.template.case import Case
from xlreserve.workbook.writer import Block, Sheet

LINE = 15  # the height of a row, in points
NOT_AVAILABLE = '"n/a"'


class Column(NamedTuple):
    """`formula` takes the row of a result table, where the header is 1, and the sheet's own row as formulas count."""

    heading: str
    formula: Callable[[int, int], str]
    style: str
    name: str = ""


def cell(row: int, column: int, fixed_row: bool = False, fixed_column: bool = False) -> str:
    return xl_rowcol_to_cell(row, column, fixed_row, fixed_column)


def pick(table: str, row: object, column: object) -> str:
    """The formula text for one figure of a result table, or n/a if it has none."""
    figure = f"INDEX({table},{row},{column})"
    return f"IF(ISNUMBER({figure}),{figure},{NOT_AVAILABLE})"


def total(table: str, column: object) -> str:
    return pick(table, "OriginCount+2", column)


def reason(table: Table) -> str:
    """The formula text for why a table has no figures. It is empty if it has, or if there is no triangle yet."""
    why = f'{table.why}&""'
    if table.excuse:
        why = f'IF({table.excuse.test},"{table.excuse.text}",{why})'
    return f'IF(HasData,{why},"")'


class Page:
    def __init__(self, sheet: Sheet, case: Case, pages: dict[str, "Page"]) -> None:
        self.sheet, self.case, self.pages = sheet, case, pages
        self.row = 0
        self.widths: list[float] = []
        self._heights: dict[int, float] = {}
        self._breaks: list[int] = []
        self._has_charts = False

    @property
    def span(self) -> int:
        """The number of columns, without the margin."""
        return len(self.widths) - 1

    def start(self, title: str, widths: Sequence[float]) -> None:
        """Set the columns, and write the title. A title that begins with `=` is a formula."""
        self.widths = [1.5, *widths]
        for column, width in enumerate(self.widths):
            self.sheet.raw.set_column(column, column, width)
        self.height(0, 34)
        self.write(0, 1, title, "title")
        self.height(1, 18)
        self.sheet.data(1, 1, [[None] * self.span], "subtitle")
        self.write(1, 1, "=Subtitle", "subtitle")
        self.height(2, 8)
        self.row = 3

    def write(self, row: int, column: int, content: str, style: str = "", width: int = 1, name: str = "") -> None:
        """The template's own text, or a formula, across `width` columns."""
        self.sheet.merge(row, column, width, style)
        if content.startswith("="):
            self.sheet.formula(row, column, content, style, name)
        else:
            self.sheet.data(row, column, [[content or None]], style, name)

    def height(self, row: int, points: float) -> None:
        self._heights[row] = points
        self.sheet.raw.set_row(row, points)

    def gap(self, points: float = 9) -> None:
        self.height(self.row, points)
        self.row += 1

    def line(self, content: str, style: str = "muted", lines: int = 1) -> int:
        """Text or a formula across the page, as far as one screen shows it. Returns its row."""
        self.height(self.row, 13.5 * lines + 1.5)
        self.write(self.row, 1, content, f"{style} wrap", self.reach())
        self.row += 1
        return self.row - 1

    def reach(self, characters: float = 150) -> int:
        """How many columns fit in this width, which is stretched as they are by large amounts and long labels."""
        characters = self.case.stretched(characters)
        return sum(sum(self.widths[1 : count + 1]) <= characters for count in range(1, self.span + 1))

    def heading(self, title: str, explanation: str = "", lines: int = 1) -> None:
        self._breaks.append(self.row)
        self.height(self.row, 21)
        self.write(self.row, 1, title, "heading")
        self.row += 1
        if explanation:
            self.line(explanation, "muted top", lines)

    def header(self, headings: Sequence[str], lines: int = 1, whole: bool = False) -> None:
        """A row of column headings, in a band across the page if `whole`. It does not move `row` on."""
        self.height(self.row, 13 * lines + 5)
        for place, heading in enumerate([*headings, *[""] * (self.span - len(headings)) * whole]):
            self.write(self.row, 1 + place, heading, "header wrap" if place else "header wrap left")

    def why(self, tables: Mapping[str, str]) -> None:
        """A line that is empty, or says why tables have no figures. `tables` gives each one's name by its caption."""
        reasons = {caption: reason(self.case.tables[name]) for caption, name in tables.items()}
        formula = "&".join(f'IF({text}="","","{caption}: "&{text}&" ")' for caption, text in reasons.items())
        general = reason(self.case.tables["ChainLadderTable"])
        self.line(f'=IF({general}="",{formula},{general})', "reason", 2)

    def explain(self, table: str, explanation: str, column: int = 1) -> None:
        """A line on how to read a table, which gives way to the reason if it has no figures."""
        source, width = self.case.tables[table], self.reach() + 1 - column
        text, style = reason(source), "muted wrap " + ("top" if column == 1 else "indent")
        self.height(self.row, 28.5)
        self.write(self.row, column, f'=IF({text}="","{explanation}",{text})', style, width)
        self.highlight(self.sheet.area(self.row, column, 1, width), f"AND(HasData,{source.failed})", "caution")
        self.row += 1

    def part(self, table: str, row: int, column: int, height: int, width: int) -> str:
        """A reference to some of a table's cells."""
        source = self.sheet.book.names[table]
        return Block(source.sheet, source.row + row, source.column + column, [[None] * width] * height).reference()

    def mirror(self, table: str, style: str) -> Block:
        """The origins and figures of a result that is a labelled triangle."""
        rows = self.sheet.book.names[table].rows
        height, width = len(rows) - 1, len(rows[0]) - 1
        self.labels(self.row, lambda at: f"INDEX({table},{at + 1},1)", height)
        self.row += height
        return self.sheet.array(self.row - height, 2, height, width, f"={self.part(table, 1, 1, height, width)}", style)

    def tiles(self, width: int, *tiles: tuple[str, str, str], live: int = 0) -> None:
        """Headline figures, each a caption, a formula's text and a style. The `live` first are never stale."""
        self.height(self.row, 20)
        self.height(self.row + 1, 32)
        for place, (caption, formula, style) in enumerate(tiles):
            edge = " apart" * (place > 0)
            self.write(self.row, 1 + width * place, caption, f"caption{edge}", width)
            self.write(self.row + 1, 1 + width * place, f"={formula}", f"figure {style}{edge}", width)
        self.fade(self.row + 1, 1 + width * live, 1, width * (len(tiles) - live))
        self.row += 2
        self.gap(6)

    def fade(self, row: int, column: int, height: int, width: int) -> None:
        self.highlight(self.sheet.area(row, column, height, width), "AND(HasData,Stale=1)", "faded")

    def banner(self, width: int, column: int = 1) -> None:
        """Whether the simulations are current."""
        self.height(self.row, 22)
        self.write(self.row, column, "=RefreshStatus", "indent muted", width)
        place = self.sheet.area(self.row, column, 1, width)
        self.highlight(place, "AND(HasData,Stale=1)", "alarm")
        self.highlight(place, "AND(HasData,LEN(SimTable_Why)>0)", "alarm")
        self.highlight(place, "NOT(HasData)", "caution")
        self.row += 1

    def highlight(self, block: Block, condition: str, look: str) -> None:
        """A conditional format. The condition is written for the block's first cell."""
        self.rule(block, {"type": "formula", "criteria": condition, "format": self.sheet.book.styles.highlight(look)})

    def rule(self, block: Block, rule: dict[str, Any]) -> None:
        self.sheet.raw.conditional_format(block.row, block.column, block.last_row, block.last_column, rule)

    def validate(self, block: Block, rule: dict[str, Any]) -> None:
        self.sheet.raw.data_validation(block.row, block.column, block.last_row, block.last_column, rule)

    def dress(self, block: Block) -> None:
        """Rule the rows that are in use and mark the total, wherever the number of origins puts it."""
        label = cell(block.row, 1, fixed_column=True)
        self.highlight(block, f'{label}="Total"', "total")
        self.highlight(block, f'{label}<>""', "ruled")

    def labels(self, row: int, formula: Callable[[int], str], count: int, style: str = "label shrunk") -> None:
        """A column of origins. One that was typed as a date may come back as its serial number."""
        for place in range(count):
            self.sheet.formula(row + place, 1, f"={formula(place + 1)}", style)
        self.dates(self.sheet.area(row, 1, count, 1))

    def dates(self, origins: Block) -> None:
        first = cell(origins.row, origins.column)
        self.highlight(origins, f"AND(N({first})>20000,N({first})<80000)", "date")

    def by_origin(self, columns: Sequence[Column | None]) -> Block:
        """The body of a table: a row for each origin, then the total. None leaves a column to the caller."""
        top, count = self.row, self.case.room.origins + 1
        self.labels(top, lambda place: f"INDEX(OriginLabels,{place})", count)
        for column, it in enumerate(columns, 2):
            if it:
                for place in range(count):
                    row = top + place
                    formula = f'=IF($B{row + 1}="","",{it.formula(place + 2, row + 1)})'
                    self.sheet.formula(row, column, formula, f"right {it.style}")
                self.sheet.area(top, column, count, 1, it.name)
        self.row += count
        return self.sheet.area(top, 1, count, len(columns) + 1)

    def pixels(self, first: int, count: int) -> int:
        return sum(int(width * 7 + 5) for width in self.widths[first : first + count])

    def charts(self, *charts: Any, rows: int = 15) -> None:
        """Charts side by side, which share the page's width."""
        self._has_charts = True
        each = self.pixels(1, self.reach()) // len(charts)
        for place, chart in enumerate(charts):
            chart.set_size({"width": each - 6 * (place < len(charts) - 1), "height": rows * 20 - 4})
            at = {"x_offset": place * each, "y_offset": 2, "object_position": 1, "description": chart.about}
            self.sheet.raw.insert_chart(self.row, 1, chart, at)
        self.row += rows

    def beside(self, chart: Any, row: int, column: int, rows: int) -> None:
        """A chart to the right of a table. It does not move `row` on."""
        self._has_charts = True
        chart.set_size({"width": self.pixels(column, self.reach() + 1 - column) - 12, "height": rows * 20 - 4})
        self.sheet.raw.insert_chart(
            row, column, chart, {"x_offset": 10, "object_position": 1, "description": chart.about}
        )

    def finish(self, one_page: bool = False) -> None:
        """Set up printing for the rows so far. With `one_page`, as far across as one screen shows."""
        columns = self.reach(200) if one_page else self.span
        widths = [self.pixels(column, 1) * 0.75 for column in range(columns + 1)]
        heights = [self._heights.get(row, LINE) for row in range(self.row)]
        raw, labels = self.sheet.raw, 0 if self._has_charts else 2
        layout = printing.lay_out(widths, heights, None if one_page else self._breaks[1:], labels)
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
