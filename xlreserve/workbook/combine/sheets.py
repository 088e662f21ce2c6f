"""The group workbook's sheets. What was read or simulated is a value, and every total is a formula."""

import math
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from xlreserve.base.cells import as_cell
from xlreserve.base.errors import Note
from xlreserve.results.ranges import tail_mean
from xlreserve.triangle.labels import Label
from xlreserve.triangle.periods import months
from xlreserve.version import __version__
from xlreserve.workbook import model
from xlreserve.workbook.combine.group import Group, Joint
from xlreserve.workbook.combine.lines import GROUP_NAME, WITH_MODEL_ERROR
from xlreserve.workbook.sheets import charts, distribution, movement
from xlreserve.workbook.sheets.case import Case, Inputs
from xlreserve.workbook.sheets.cells import Cells
from xlreserve.workbook.sheets.page import SPAN, Draft, Page
from xlreserve.workbook.styles import MUTED
from xlreserve.workbook.writer import create

_PARTS = ("Paid", "Case", "IBNR", "Not split")
_WARNINGS = 4
_NO_DISTRIBUTION = "The total has no distribution, because a line has none. The Files sheet gives the reason."


class Terms(NamedTuple):
    title: str
    level: float  # of the risk adjustment
    seed: int


def write(path: Path, group: Group, terms: Terms) -> None:
    with create(path, "Group reserves") as book:
        ultimates = [sum(filter(None, it[1:])) for line in group.lines for it in line.origins]
        draft = Draft(book, Case(Inputs([["", ""], *(["", it] for it in ultimates)])))  # they size the columns
        for name in ("Summary", "By origin", "Movement", "Distribution", "Lines", "Files", charts.NAME):
            draft.pages[name] = Page(draft, name)
        sheets = _Sheets(group, terms)
        draft.pages[charts.NAME].sheet.raw.hide()
        for name, lay_out in {
            "Files": sheets.files,
            "Lines": sheets.lines,
            "By origin": sheets.by_origin,
            "Movement": sheets.movement,
            "Distribution": sheets.distribution,
            "Summary": sheets.summary,
        }.items():
            lay_out(draft.pages[name])
            draft.pages[name].finish()


def _text(page: Page, column: int, text: object, style: str, width: int = 1, name: str = "") -> None:
    """A constant, which stays text whatever it begins with."""
    page.sheet.merge(page.row, column, width, style)
    page.sheet.put(page.row, column, text, style)
    page.place(column, name=name)


def _values(page: Page, column: int, rows: Sequence[Sequence[Any]], style: str = "amount ruled") -> Cells:
    cells = page.blank(page.place(column, len(rows), len(rows[0])), style)
    for down, row in enumerate(rows):
        for across, value in enumerate(row):
            page.sheet.replace(cells.top + down, column + across, value)
    return cells


def _table(page: Page, headings: Sequence[Any], labels: Sequence[Any], total: str = "Total", lines: int = 1) -> Cells:
    """A header, labels, and sums under the figures, which are left to the caller."""
    page.header([""] * len(headings), lines)
    for column, heading in enumerate(headings, 1):
        page.sheet.replace(page.row, column, heading)
    page.row += 1
    _values(page, 1, [[it] for it in labels], "label shrunk ruled")
    body = page.blank(page.place(2, len(labels), len(headings) - 1), "amount ruled")
    page.row += len(labels)
    if total:
        page.write(1, total, "total shrunk")
        page.fill(page.place(2, 1, body.width), f"SUM({body.column})", "total amount")
        page.row += 1
    return body


def _column(body: Cells, place: int) -> Cells:
    return body.part(0, place, width=1)


def _under(body: Cells, place: int, down: int = 0) -> Cells:
    return body.at(body.height + down, place)


def _keep(page: Page, name: str, body: Cells, rows_under: int = 1) -> None:
    """Name a table, with its header and labels."""
    page.draft.keep(name, Cells(page.name, body.top - 1, 1, body.height + 1 + rows_under, body.width + 1))


def _bars(page: Page, title: str, body: Cells, colours: Iterable[tuple[int, str]], subtype: str = "") -> Any:
    """A chart of a table's columns, each given by its place."""
    chart = charts.new(page, title, "column", subtype, legend=True)
    for place, colour in colours:
        series = {"categories": _column(body, -1).series, "values": _column(body, place).series}
        chart.add_series({"name": body.at(-1, place).series, **series, **charts.bars(colour)})
    chart.set_x_axis(charts.axis(text_axis=True))
    chart.set_y_axis(charts.axis(numbers=charts.amounts(page), grid=True))
    return chart


def _put(page: Page, body: Cells, rows: Sequence[Sequence[Any]], style: str = "amount ruled") -> None:
    with page.back_at(body.top):
        _values(page, body.left, rows, style)


def _notes(page: Page, notes: Sequence[Note]) -> None:
    characters = page.pixels(1, SPAN) / 6.2
    for note in notes:
        page.height(13 * math.ceil(len(note.text) / characters) + 3)
        _text(page, 1, note.text, "reason top" if note.warning else "muted wrap top", SPAN)
        page.row += 1


class _Sheets:
    def __init__(self, group: Group, terms: Terms) -> None:
        self.group, self.terms, self.names = group, terms, group.names
        self.parts = _PARTS[: 3 if all(it.is_split for it in group.lines) else 4]
        self.amounts = (*self.parts, "Reserve", "Ultimate")
        self.change = ""  # the formula for the steps other than those of exposure, if every line has them
        self.notes = sorted(group.notes, key=lambda it: not it.warning)
        labels: dict[str, Label] = {}
        for line in sorted(group.lines, key=lambda it: -len(it.origins)):
            for origin in line.origins:
                labels.setdefault(str(origin.label).casefold(), origin.label)
        starts = months([as_cell(it) for it in labels.values()])
        self.labels = dict(it for _, it in sorted(zip(starts, labels.items(), strict=True), key=lambda it: it[0] or 0))

    def _start(self, page: Page, title: str, columns: int = 0) -> None:
        label = min(max(20, *(len(it) + 2 for it in self.names)), 32)
        page.start(title, columns, max(page.case.width, 11.5), label)

    def files(self, page: Page) -> None:
        group, read = self.group, datetime.now(UTC)
        self._start(page, "Files and notes")
        page.heading("The group")
        facts = {
            "Title": (self.terms.title or None, "Title"),
            "Units": (group.units or None, "Units"),
            "Valuation": (group.lines[0].valuation, "Valuation"),
            "Files read at": (f"{read:%Y-%m-%d %H:%M} UTC", "ReadAt"),
            "Seed": (self.terms.seed, ""),
            "Written by": (f"xlreserve {__version__}", GROUP_NAME),
        }
        for label, (value, name) in facts.items():
            page.write(1, label, "label")
            _text(page, 2, value, "left", name=name)
            page.row += 1
        size = f"{len(self.names)} line" + "s" * (len(self.names) > 1)
        subtitle = f'IF(Title="","",Title&"  ·  ")&"{size} at "&Valuation&IF(Units="","","  ·  Amounts in "&Units)'
        page.write(1, "Subtitle", "label")
        page.write(2, f"={subtitle}", "left", name="Subtitle")
        page.row += 1
        page.heading("The workbooks that were read", "Nothing here follows a later change to them: combine them again.")
        for name, line in zip(self.names, group.lines, strict=True):
            kind = f"format {line.file.format}" + ", a frozen copy" * line.file.is_frozen
            _text(page, 1, name, "label shrunk")
            for text, style in (
                (str(line.file.path), "left shrunk"),
                (f"Saved {line.file.saved:%Y-%m-%d %H:%M} UTC; {kind}; SHA-256 {line.file.checksum}", "muted shrunk"),
                ("No distribution" if line.samples is None else line.basis, "muted shrunk ruled"),
            ):
                _text(page, 2, text, style, SPAN - 1)
                page.row += 1
        if self.notes:
            page.heading("Warnings and notes")
            _notes(page, self.notes)

    def lines(self, page: Page) -> None:
        self._start(page, "Each line by origin")
        page.heading("As selected in each workbook", "The other sheets add up these rows.")
        rows = [(name, it) for name, line in zip(self.names, self.group.lines, strict=True) for it in line.origins]
        table = _table(page, ["Line", "Origin", *self.amounts], [name for name, _ in rows])
        origins, body, count = _column(table, 0), table.part(0, 1), len(self.parts)
        _put(page, origins, [[self.labels[str(it.label).casefold()]] for _, it in rows], "right shrunk ruled")
        page.blank(_under(table, 0), "total")
        _put(page, body, [it[1 : count + 1] for _, it in rows])
        reserve = page.fill(_column(body, count), f"SUM({body.part(0, 1, width=count - 1).row})", "amount bold ruled")
        page.fill(_column(body, count + 1), f"{_column(body, 0)}+{reserve}", "amount ruled")
        page.sheet.raw.repeat_rows(body.top - 1)
        page.sheet.raw.freeze_panes(body.top, 0)
        page.draft.keep("_origins", origins)
        page.draft.keep("_rows", body)
        top = 0
        for place, line in enumerate(self.group.lines):
            page.draft.keep(f"_line{place}", body.part(top, height=len(line.origins)))
            top += len(line.origins)

    def by_origin(self, page: Page) -> None:
        labels = list(self.labels.values())
        self._start(page, "The group by origin", len(labels) + 1)
        page.heading("All lines")
        body = page.draft.keep("_by_origin", _table(page, ["Origin", *self.amounts], labels))
        _keep(page, "GroupByOrigin", body)
        own = _column(body, -1)
        for place in range(body.width):
            added = f"SUMPRODUCT(--({page['_origins'].all}={own}),{_column(page['_rows'], place).all})"
            page.fill(_column(body, place), added, "amount ruled")
        page.gap()
        page.heading("The reserve, by line and origin")
        grid = _table(page, ["Line", *labels, "Total"], self.names)
        page.fill(_column(grid, len(labels)), f"SUM({grid.part(width=len(labels)).row})", "amount bold ruled")
        places = {key: place for place, key in enumerate(self.labels)}
        for down, line in enumerate(self.group.lines):
            for row, origin in enumerate(line.origins):
                source = page[f"_line{down}"].at(row, len(self.parts))
                page.fill(grid.at(down, places[str(origin.label).casefold()]), str(source), "amount ruled")

    def movement(self, page: Page) -> None:
        self._start(page, "Movement since the last review")
        rolled = {name: it for name, it in zip(self.names, self.group.lines, strict=True) if it.movement}
        if not rolled:
            page.say("No line has a movement. It appears once the workbooks come from xlreserve roll.")
            return
        fullest = sorted((it.movement for it in rolled.values()), key=len, reverse=True)
        steps = list(dict.fromkeys(label for own in fullest for label, _ in own[1:-1]))
        is_whole, end = len(rolled) == len(self.names), len(steps) + 1
        page.heading("From last time's ultimate to this time's", "The steps are those of each line's Movement sheet.")
        headings = ["Line", "Last time", *steps, "This time", "Change on earlier origins"]
        total = "Total" if is_whole else f"These {len(rolled)} of {len(self.names)} lines"
        body = _table(page, headings, list(rolled), total, lines=3)
        rows = [[it.movement[0][1], *map(dict(it.movement).get, steps), None, it.change] for it in rolled.values()]
        _put(page, body, rows)
        page.fill(_column(body, end), f"SUM({body.part(width=end).row})", "amount bold ruled")
        _keep(page, "GroupMovement", body)
        changes = [place for place, step in enumerate(steps, 1) if step not in ("New origin", "Origins dropped")]
        if is_whole:
            page.draft.keep("UltimateChange", _under(body, end + 1))
            self.change = f"SUM({','.join(str(_under(body, it)) for it in changes)})"
        page.gap()
        colours = zip(changes, (charts.PAIRS[3], *charts.PAIRS), strict=False)
        page.charts(_bars(page, "The steps other than the new origin. Below 0 is a release", body, colours), rows=16)

    def distribution(self, page: Page) -> None:
        self._start(page, "Distribution and risk adjustment", len(self.names))
        if (joint := self.group.joint) is None:
            page.say(_NO_DISTRIBUTION, "reason")
            return
        self._adjustments(page, joint)
        page.gap()
        page.heading(
            "Percentiles of the total", "Beside them, the total if the lines were independent, or moved as one."
        )
        total, levels = joint.chosen.total, np.array(model.LEVELS)
        totals = (total, joint.independent, np.sort(joint.chosen.samples).sum(0))
        var, *others = (np.quantile(it, levels) for it in totals)
        headings = ["Probability", "VaR", "TVaR", "If independent", "If as one"]
        body = _table(page, headings, model.LEVELS, total="", lines=2)
        _put(page, _column(body, -1), [[it] for it in model.LEVELS], "percent left bold ruled")
        _put(page, body, np.transpose([var, tail_mean(np.sort(total)[::-1], levels), *others]).tolist())
        _keep(page, "GroupPercentiles", body, rows_under=0)
        page.gap()
        page.heading("Rank correlations", "Each line keeps its own simulations. A Gaussian copula sets their order.")
        matrix = _table(page, ["Line", *self.names], self.names, total="", lines=3)
        _put(page, matrix, joint.correlation.tolist(), "ratio ruled")
        _histogram(page.draft.pages[charts.NAME], total)

    def _adjustments(self, page: Page, joint: Joint) -> None:
        level, count = self.terms.level, len(self.names)
        page.heading(
            f"Risk adjustment at {100 * level:g}%",
            "An adjustment is the percentile (VaR), or the mean beyond it (TVaR), less the mean; none is discounted. "
            "The group's are shared out by each line's part in the outcomes beyond the group's percentile.",
            lines=2,
        )
        headings = ["Line", "Mean", "SE", "VaR", "TVaR", "VaR adjustment", "TVaR adjustment"]
        headings += ["Allocated VaR adjustment", "Allocated TVaR adjustment"]
        body = _table(page, headings, self.names, "Sum of lines", lines=3)
        _, *rows = joint.chosen.to_rows(level)
        _put(page, body, [[*row[1:5], None, None, None, row[7]] for row in rows[:count]])
        mean, together = _column(body, 0), body.part(count + 2, height=1)
        page.write(1, "Diversification", "label ruled")
        page.fill(page.place(2, 1, 6), f"{together}-{body.part(count, height=1)}", "amount ruled")
        page.blank(page.place(8, 1, 2), "ruled")
        page.row += 1
        page.write(1, "Total", "total")
        _values(page, 3, [rows[-1][2:5]], "total amount")
        page.row += 1
        for place in (0, 6, 7):
            page.fill(together.at(0, place), str(_under(body, place)), "total amount")
        for place in (4, 5):
            page.fill(_column(body, place), f"{_column(body, place - 2)}-{mean}", "amount ruled")
            page.fill(together.at(0, place), f"{together.at(0, place - 2)}-{together.at(0)}", "total amount")
        adjustment, tail = page.draft.keep("RiskAdjustment", together.at(0, 4)), _under(body, 7)
        shared = f"IF({tail}=0,0,{adjustment}*{_column(body, 7)}/{tail})"
        page.draft.keep("_allocated", page.fill(_column(body, 6), shared, "amount ruled"))
        _keep(page, "GroupRisk", body, rows_under=3)

    def summary(self, page: Page) -> None:
        self._start(page, "Group reserve summary")
        has_range, count, tiles = self.group.joint is not None, len(self.parts), page.reserve(3)
        page.heading("By line")
        adjusted = ["Adjustment alone", "Saved by diversifying", "Risk adjustment"] * has_range
        body = _table(page, ["Line", *self.amounts, *adjusted], self.names, lines=2)
        _keep(page, "GroupByLine", body)
        for down in range(body.height):
            own = page[f"_line{down}"]
            page.fill(body.part(down, 0, 1, own.width), f"SUM({own.column})", "amount ruled")
        if joint := self.group.joint:
            alone, saved, allocated = (_column(body, body.width - it) for it in (3, 2, 1))
            page.fill(alone, str(page["_allocated"].moved(right=-2)), "amount ruled")
            page.fill(saved, f"{alone}-{allocated}", "amount ruled")
            page.fill(allocated, str(page["_allocated"]), "amount ruled")
            page.say(self._basis(joint))
        far = f"INDEX(GroupPercentiles,{len(model.LEVELS) + 1},2)" if has_range else '"n/a"'
        adjustment = "RiskAdjustment" if has_range else '"n/a"'
        with page.back_at(tiles):
            reserve, ibnr, *_ = page.tiles(
                ("Selected reserve", str(_under(body, count)), "amount"),
                ("Of which IBNR", str(_under(body, 2)) if count == 3 else '"n/a"', "amount"),
                (f"Risk adjustment at {100 * self.terms.level:g}%", adjustment, "amount"),
                ("99.5th percentile", far, "amount"),
                live=4,
            )
        page.draft.keep("SelectedReserve", reserve)
        page.draft.keep("SelectedIBNR", ibnr)
        page.gap(6)
        if change := self.change:
            moved = f'IF({change}<0,"fallen","risen")&" by "&{movement.text(page, f"ABS({change})")}'
            has_grown = f"ABS(UltimateChange-{change})>1E-9*ABS({_under(body, count + 1)})"
            end = f'IF({has_grown},", apart from their added months of exposure.",".")'
            page.say(f'="Since the last review, the ultimates of earlier origins have "&{moved}&{end}', "bold")
        colours = enumerate((*charts.STACK, MUTED)[:count])
        by_origin = _bars(page, "Ultimate claims by origin", page["_by_origin"], colours, "stacked")
        page.charts(by_origin, *([distribution.histogram(page)] if has_range else []))
        warnings = [it for it in self.notes if it.warning]
        page.heading("Warnings")
        _notes(page, warnings[:_WARNINGS] or [Note("None for the group. Each line's Summary has its own.")])
        if len(warnings) > _WARNINGS:
            page.say(f"The Files sheet lists all {len(warnings)}.", "reason")

    def _basis(self, joint: Joint) -> str:
        pairs = joint.correlation[np.triu_indices(len(self.names), 1)]
        ends = " to ".join(dict.fromkeys(f"{100 * end(pairs):g}%" for end in (min, max) if len(pairs)))
        widened = sum(WITH_MODEL_ERROR in it.basis for it in self.group.lines)
        return (
            f"Each line's own simulation{f', at rank correlations of {ends}' * bool(ends)}, undiscounted. "
            f"Lines with model error: {widened or 'none'}."
        )


def _histogram(page: Page, total: Any) -> None:
    """Shaped as a line's own, for the same chart. The end bins take what lies beyond them."""
    low, high = np.quantile(total, [0.001, 0.999])
    counts, edges = np.histogram(total.clip(low, high), model.BINS)
    shares = counts / len(total)
    rows = np.transpose([edges[:-1], edges[1:], (edges[:-1] + edges[1:]) / 2, counts, shares]).tolist()
    page.draft.keep("SimHistogram", _values(page, 1, [["From", "To", "Middle", "Count", "Share"], *rows], ""))
