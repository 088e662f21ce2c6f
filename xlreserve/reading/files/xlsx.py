""".xlsx and .xlsm: names, tables, error cells, formulas with no value, and a sheet's size before it is loaded.

Calamine finds a table only by loading its sheet. Openpyxl sees errors, but reads several times more slowly.
"""

import re
from pathlib import Path
from zipfile import ZipFile

from xlreserve.base.address import column_index
from xlreserve.reading.files.book import UNCALCULATED, Name, area_of, check_count, check_extent, split_sheet
from xlreserve.reading.files.package import ExcelBook, Faults, parse, related, unpack

WORKBOOK = "xl/workbook.xml"

_PREFIX = re.compile(rb"<(\w+:)?sheetData")
_PLACE = re.compile(rb"""\sr=["']([A-Z]{1,3})(\d+)""")
_TYPE = re.compile(rb"""\st=["'](\w+)""")
_SUSPECT = (re.compile(rb"""t=["']e["']"""), re.compile(rb"<f[ >/]"))
_VALUE = re.compile(rb"<v[^>/]*>([^<]*)<")
_BEYOND_Z = re.compile(rb"""r=["']([A-Z]{2,3})\d+["'][^>/]*>""")
_MOST_BYTES_A_CELL = 100


class Xlsx(ExcelBook):
    def __init__(self, path: Path, archive: ZipFile) -> None:
        self.path, self.archive = path, archive
        root, parts = parse(archive, WORKBOOK), related(archive, WORKBOOK)
        entries = root.findall("{*}sheets/{*}sheet")
        self.parts = {
            it.attrib["name"]: parts.get(next(value for key, value in it.items() if key.endswith("}id")), "")
            for it in entries
        }
        self.sheets = [sheet for sheet, part in self.parts.items() if part and "chartsheets" not in part]
        self.hidden = {it.attrib["name"] for it in entries if it.get("state", "visible") != "visible"}
        self.awaits_calculation = any(it.get("fullCalcOnLoad") in ("1", "true") for it in root.findall("{*}calcPr"))
        self.names = [name for sheet in self.sheets for name in self._tables(sheet)]
        for it in root.findall("{*}definedNames/{*}definedName"):
            sheet, cells = split_sheet(it.text or "")
            scope = entries[int(it.attrib["localSheetId"])].get("name") if "localSheetId" in it.attrib else None
            self.names.append(Name(it.attrib["name"], scope, sheet, area_of(cells) if sheet in self.sheets else None))

    def _tables(self, sheet: str) -> list[Name]:
        parts = related(self.archive, self.parts[sheet]).values()
        tables = [parse(self.archive, part) for part in parts if part.startswith("xl/tables/")]
        return [Name(it.get("displayName", ""), None, sheet, area_of(it.attrib["ref"])) for it in tables]

    def is_empty(self, sheet: str) -> bool:
        with self.archive.open(self.parts[sheet]) as part:
            start = part.read(2**22)
            return not re.search(rb"[</:](?:v|is|f)>", start) and not part.read(1)

    def survey(self, sheet: str, most: int) -> Faults:
        check_count(self.archive.getinfo(self.parts[sheet]).file_size / _MOST_BYTES_A_CELL, most)
        xml = unpack(self.archive, self.parts[sheet])
        if (match := _PREFIX.search(xml)) and match[1]:
            xml = xml.replace(b"<" + match[1], b"<").replace(b"</" + match[1], b"</")
        xml = xml[: max(xml.rfind(b"</sheetData>"), 0)]
        check_count(xml.count(b"</c>"), most)
        if last := _PLACE.search(_cell_at(xml, xml.rfind(b"</c>"))):
            columns = max((column_index(it.decode()) + 1 for it in set(_BEYOND_Z.findall(xml))), default=1)
            check_extent(sheet, int(last[2]), columns)
        return self._faults(xml)

    def _faults(self, xml: bytes) -> Faults:
        """Errors, and formulas with no value. Some writers store 0 for every formula and ask for a calculation."""
        faults: Faults = {}
        zeros: Faults = {}
        calculated = not self.awaits_calculation
        for match in (match for pattern in _SUSPECT for match in pattern.finditer(xml)):
            cell = _cell_at(xml, match.start())
            tag = cell[: cell.find(b">")]
            kind = found[1] if (found := _TYPE.search(tag)) else b"n"
            value = found[1] if (found := _VALUE.search(cell)) else b""
            if kind != b"e" and (b"<f" not in cell or b"<is>" in cell):
                continue
            if kind == b"e" or (not value and kind != b"str"):
                faults[_place(tag)] = value.decode() or UNCALCULATED
            elif value != b"0":
                calculated = True
            elif not calculated:
                zeros[_place(tag)] = UNCALCULATED
        return faults if calculated else faults | zeros


def _cell_at(xml: bytes, position: int) -> bytes:
    start = position
    while (start := xml.rfind(b"<c", 0, max(start, 0))) >= 0 and xml[start + 2] not in b" \t\r\n>":
        pass
    return xml[start : xml.find(b"</c>", position)] if start >= 0 else b""


def _place(tag: bytes) -> tuple[int, int]:
    match = _PLACE.search(tag)
    if match is None:
        raise ValueError("a cell with an error or no value has no address")
    return int(match[2]) - 1, column_index(match[1].decode())
