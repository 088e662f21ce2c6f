"""One worksheet. A cell that is not changed keeps its XML, and so does everything round the cells."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime

from xlreserve.base.address import LAST_COLUMN, LAST_ROW, Area, cell_address, column_index, on_sheet
from xlreserve.base.cells import MAX_CELLS
from xlreserve.workbook.package import markup
from xlreserve.workbook.package.cell import Cell, Value, cell_xml, read_cell
from xlreserve.workbook.package.formula import copier

Place = tuple[int, int]

_EMPTY = Cell()


@dataclass
class _Row:
    attributes: dict[str, str]
    xml: str = ""  # empty once a cell has changed
    cells: dict[int, str] = field(default_factory=dict)


class Worksheet:
    def __init__(self, name: str, part: str, xml: str, strings: Sequence[str], epoch: datetime) -> None:
        data = markup.find(xml, "sheetData")
        if data is None:
            raise ValueError(f"{part} has no cells")
        self.name, self.part = name, part
        self.before, self.after = xml[: data.start()], xml[data.end() :]  # the XML round the cells
        self.cells: dict[Place, Cell] = {}
        self._prefix, self._data, self._changed = data["prefix"], data[0], set[Place]()
        self._rows: dict[int, _Row] = {}
        self._groups: dict[str, list[Place]] = defaultdict(list)
        self._read(markup.content(data), strings, epoch)
        self._share_formulas()
        self._check_arrays()

    def __getitem__(self, place: Place) -> Cell:
        return self.cells.get(place, _EMPTY)

    def __setitem__(self, place: Place, cell: Cell) -> None:
        old = self.cells.get(place, _EMPTY)
        if old.shared and not cell.shared:
            for other in self._groups.pop(old.shared):
                self.cells[other] = self[other].holding(self[other].formula)
                self._changed.add(other)
        if cell != old or type(cell.value) is not type(old.value):
            self.cells[place] = cell
            self._changed.add(place)

    def show(self, place: Place, value: Value) -> None:
        """Change a constant, or a formula's saved result."""
        self[place] = self[place]._replace(value=value)

    def assume(self, place: Place, value: Value) -> None:
        """Know a value that the file need not hold."""
        self.cells[place] = self[place]._replace(value=value)

    def set_height(self, row: int, points: float) -> None:
        """Of a row whose cells are about to be written."""
        self._rows.setdefault(row, _Row({})).attributes |= {"ht": f"{points:g}", "customHeight": "1"}

    def formulas(self) -> list[tuple[Place, Cell]]:
        return [(place, cell) for place, cell in self.cells.items() if cell.formula is not None]

    def filled_by(self, place: Place) -> Area:
        """The cells that show the result of the formula at `place`."""
        return self[place].array or Area.sized(*place)

    def merged(self) -> list[Area]:
        return [Area.parse(markup.attributes(it)["ref"]) for it in markup.find_all(self.after, "mergeCell")]

    def where(self, place: Place | Area) -> str:
        return on_sheet(self.name, place.address() if isinstance(place, Area) else cell_address(*place))

    def xml(self) -> str:
        if not self._changed:
            return self.before + self._data + self.after
        for row, column in self._changed:
            held = self._rows.setdefault(row, _Row({}))
            held.xml = ""
            held.cells[column] = markup.prefixed(cell_xml(cell_address(row, column), self[row, column]), self._prefix)
        rows = "".join(row.xml or self._row_xml(index, row) for index, row in sorted(self._rows.items()))
        return self._with_dimension() + markup.build("sheetData", {}, rows, self._prefix) + self.after

    def _row_xml(self, index: int, row: _Row) -> str:
        given = {"r": str(index + 1)} | {name: it for name, it in row.attributes.items() if name != "spans"}
        return markup.build("row", given, "".join(xml for _, xml in sorted(row.cells.items())), self._prefix)

    def _with_dimension(self) -> str:
        dimension = markup.find(self.before, "dimension")
        if dimension is None:
            return self.before
        return markup.replace(self.before, dimension, markup.rebuilt(dimension, ref=Area.holding(self.cells).address()))

    def _read(self, data: str, strings: Sequence[str], epoch: datetime) -> None:
        row = -1
        for line in markup.find_all(data, "row"):
            about, column = markup.attributes(line), -1
            row = int(about["r"]) - 1 if "r" in about else row + 1
            if row in self._rows or not 0 <= row <= LAST_ROW:
                raise ValueError(f"row {row + 1} of {self.name} is repeated or out of range")
            digits = str(row + 1)
            held = self._rows[row] = _Row(about, line[0] if "r" in about else "")
            for element in markup.find_all(markup.content(line), "c"):
                given = markup.attributes(element)
                column = _column(given["r"].removesuffix(digits)) if "r" in given else column + 1
                if column in held.cells or not 0 <= column <= LAST_COLUMN:
                    raise ValueError(f"a cell in row {digits} of {self.name} is repeated or out of place")
                held.cells[column] = (
                    element[0] if "r" in given else markup.rebuilt(element, r=cell_address(row, column))
                )
                cell = self.cells[row, column] = read_cell(element, given, strings, epoch)
                if cell.shared:
                    self._groups[cell.shared].append((row, column))

    def _share_formulas(self) -> None:
        for places in self._groups.values():
            first = next((place for place in places if self[place].formula), None)
            if first is None:
                raise ValueError(f"the shared formula of {self.where(places[0])} is missing")
            copy = copier(self[first].formula or "")
            for row, column in places:
                if not (cell := self[row, column]).formula:
                    self.cells[row, column] = cell._replace(formula=copy(row - first[0], column - first[1]))

    def _check_arrays(self) -> None:
        formulas = dict(self.formulas())
        filled = set(formulas)
        for place, cell in formulas.items():
            if cell.array:
                first, *rest = cell.array.places()
                if first != place or not filled.isdisjoint(rest):
                    fault = "overlaps another formula" if first == place else "begins in another cell"
                    raise ValueError(f"the array formula of {self.where(place)} {fault}")
                filled.update(rest)
                if len(filled) > len(self.cells) + MAX_CELLS:
                    raise ValueError(f"the array formulas of {self.name} are too large")


def _column(letters: str) -> int:
    """-1 unless they are a column's letters."""
    return column_index(letters) if len(letters) <= 3 and letters.isascii() and letters.isalpha() else -1
