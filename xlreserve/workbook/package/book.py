"""A workbook: its sheets, names, tables and properties."""

import posixpath
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from functools import cached_property
from itertools import chain, count
from pathlib import Path
from typing import NamedTuple

from xlreserve.base.address import Area
from xlreserve.base.errors import ReserveError
from xlreserve.workbook.package import markup
from xlreserve.workbook.package.archive import TYPES, Archive, damaged, foreign
from xlreserve.workbook.package.cell import EPOCH
from xlreserve.workbook.package.formats import Formats
from xlreserve.workbook.package.sheet import Worksheet

_SHEET_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'


class DefinedName(NamedTuple):
    name: str
    sheet: str | None  # the sheet that it belongs to, unless it is the whole workbook's
    formula: str


class Table(NamedTuple):
    part: str
    sheet: Worksheet
    area: Area
    header_rows: int
    total_rows: int
    columns: list[str]


class Workbook:
    """Sheets, names and tables are found whatever their letter case, as in a formula."""

    def __init__(self, archive: Archive, part: str) -> None:
        self.archive, self.part, self.path = archive, part, archive.path
        self.xml = archive.text(part)
        texts = "".join(archive.text(it.part) for it in archive.related(part, "sharedStrings"))
        strings = [markup.rich_text(markup.content(it)) for it in markup.find_all(texts, "si")]
        parts = {it.id: it.part if it.kind == "worksheet" else "" for it in archive.related(part)}
        self._tabs: list[str] = []  # chart sheets too
        self._sheets: dict[str, Worksheet] = {}
        for given in map(markup.attributes, markup.find_all(self.xml, "sheet")):
            name, own = given["name"], parts[key] if (key := given[_relationship_key(given)]) else ""
            self._tabs.append(name)
            if self.sheet(name) or any(it.part == own for it in self.sheets):
                raise ValueError(f"the sheet {name} is listed twice")
            if own:
                self._sheets[name.casefold()] = Worksheet(name, own, archive.text(own), strings, self.epoch)
        self._names = {
            _key(it.name, it.sheet): it for it in map(self._defined, markup.find_all(self.xml, "definedName"))
        }
        self._styles = next((it.part for it in archive.related(part, "styles")), "")
        self.formats = Formats(archive.text(self._styles) if self._styles else "")

    @classmethod
    def open(cls, path: Path) -> "Workbook":
        archive = Archive(path)
        with reading(path):
            part = next((it.part for it in archive.related("", "officeDocument")), "")
            if TYPES not in archive.parts or not part.endswith(".xml") or not markup.find(archive.text(part), "sheets"):
                raise foreign(path)
            return cls(archive, part)

    @property
    def sheets(self) -> list[Worksheet]:
        return list(self._sheets.values())

    @property
    def names(self) -> list[DefinedName]:
        return list(self._names.values())

    def sheet(self, name: str) -> Worksheet | None:
        return self._sheets.get(name.casefold())

    def name(self, name: str, sheet: str | None = None) -> DefinedName | None:
        """What a name means on a sheet: the sheet's own, or else the workbook's."""
        return self._names.get(_key(name, sheet)) or self._names.get(_key(name, None))

    @cached_property
    def tables(self) -> dict[str, Table]:
        found = {}
        for sheet in self.sheets:
            for link in self.archive.related(sheet.part, "table"):
                xml = self.archive.text(link.part)
                given = markup.attributes(markup.find(xml, "table"))
                columns = [markup.attributes(it)["name"].casefold() for it in markup.find_all(xml, "tableColumn")]
                rows = int(given.get("headerRowCount", 1)), int(given.get("totalsRowCount", 0))
                found[given["displayName"].casefold()] = Table(
                    link.part, sheet, Area.parse(given["ref"]), *rows, columns
                )
        return found

    @cached_property
    def properties(self) -> dict[str, str]:
        """The custom document properties."""
        xml = "".join(self.archive.text(it.part) for it in self.archive.related("", "custom-properties"))
        return {
            markup.attributes(it)["name"]: markup.text(markup.find(markup.content(it), r"\w+"))
            for it in markup.find_all(xml, "property")
        }

    @cached_property
    def epoch(self) -> datetime:
        """The day from which dates are counted."""
        from_1904 = markup.attributes(markup.find(self.xml, "workbookPr")).get("date1904") in ("1", "true")
        return datetime(1904, 1, 1) if from_1904 else EPOCH

    @cached_property
    def was_saved_by_calc(self) -> bool:
        return markup.attributes(markup.find(self.xml, "fileVersion")).get("appName") == "Calc"

    @cached_property
    def calls_web_add_in(self) -> bool:
        cells = (cell.formula or "" for sheet in self.sheets for _, cell in sheet.formulas())
        return any("_xldudf_xlr_" in it.lower() for it in chain(cells, (name.formula for name in self.names)))

    @cached_property
    def was_calculated(self) -> bool:
        """False if the file says that its saved results may be out of date, as those that libraries write do."""
        given = markup.attributes(markup.find(self.xml, "calcPr"))
        is_manual = given.get("calcMode") == "manual" and given.get("calcOnSave") in ("0", "false")
        return not (
            is_manual or given.get("fullCalcOnLoad") in ("1", "true") or given.get("calcCompleted") in ("0", "false")
        )

    def calculate_on_opening(self) -> None:
        if settings := markup.find(self.xml, "calcPr"):
            self.xml = markup.replace(self.xml, settings, markup.rebuilt(settings, fullCalcOnLoad="1"))
        else:
            self._insert_after("sheets|functionGroups|externalReferences|definedNames", '<calcPr fullCalcOnLoad="1"/>')

    def define(self, name: str, sheet: str | None, formula: str | None) -> None:
        """Add a name or change its formula. With no formula, remove it."""
        key, inner = _key(name, sheet), markup.escape(formula or "")
        old = next((it for it in markup.find_all(self.xml, "definedName") if _key(*self._defined(it)[:2]) == key), None)
        if old:
            self.xml = markup.replace(self.xml, old, markup.rebuilt(old, inner) if formula else "")
        elif formula:
            if not markup.find(self.xml, "definedNames"):
                self._insert_after("sheets|functionGroups|externalReferences", "<definedNames/>")
            given = {"name": name} | ({"localSheetId": str(self._tabs.index(sheet))} if sheet else {})
            self.xml = markup.append(self.xml, "definedNames", markup.build("definedName", given, inner))
        self._names.pop(key, None)
        if formula:
            self._names[key] = DefinedName(name, sheet, formula)
        self.xml = markup.without(self.xml, "definedNames", lambda it: not markup.content(it).strip())

    def add_sheet(self, name: str) -> Worksheet:
        """An empty sheet after the others. Its name is numbered if it is taken."""
        taken = {tab.casefold() for tab in self._tabs}
        name = next(it for it in chain([name], (f"{name} {n}" for n in count(2))) if it.casefold() not in taken)
        parts = (posixpath.join(posixpath.dirname(self.part), f"worksheets/sheet{n}.xml") for n in count(1))
        part = next(it for it in parts if it not in self.archive.parts)
        root, tabs = (
            markup.find(self.xml, "workbook"),
            [markup.attributes(it) for it in markup.find_all(self.xml, "sheet")],
        )
        namespace = markup.attributes(root)[f"xmlns:{root['prefix'] if root else ''}".rstrip(":")]
        xml = f'{_DECLARATION}<worksheet xmlns="{namespace}"><sheetData/></worksheet>'
        link = self.archive.add(self.part, part, xml, _SHEET_TYPE, self.archive.related(self.part, "worksheet")[0].type)
        given = {name: it for name, it in tabs[0].items() if name.startswith("xmlns")} | {
            "name": name,
            "sheetId": str(max(int(it["sheetId"]) for it in tabs) + 1),
            _relationship_key(tabs[0]): link,
        }
        self.xml = markup.append(self.xml, "sheets", markup.build("sheet", given))
        self._tabs.append(name)
        sheet = self._sheets[name.casefold()] = Worksheet(name, part, xml, [], self.epoch)
        return sheet

    def save(self, target: Path) -> None:
        """Write the workbook, which takes the place of `target` only once it is whole."""
        texts = {self.part: self.xml} | {sheet.part: sheet.xml() for sheet in self.sheets}
        if self._styles:
            texts[self._styles] = self.formats.xml()
        self.archive.parts |= {part: xml.encode() for part, xml in texts.items()}
        self.archive.save(target)

    def _defined(self, element: markup.Element) -> DefinedName:
        given = markup.attributes(element)
        sheet = self._tabs[int(given["localSheetId"])] if "localSheetId" in given else None
        return DefinedName(given["name"], sheet, markup.text(element).removeprefix("="))

    def _insert_after(self, tags: str, new: str) -> None:
        *_, last = markup.find_all(self.xml, tags)
        self.xml = markup.replace(self.xml, last, last[0] + markup.prefixed(new, last["prefix"]))


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Report a part that lacks what it must have as damage to the file. Nothing else escapes as a traceback either."""
    try:
        yield
    except ReserveError:
        raise
    except (ValueError, LookupError) as error:
        raise damaged(path, f"{error} is missing" if isinstance(error, KeyError) else error) from error
    except Exception as error:
        raise ReserveError(
            f"{path} holds something that xlreserve cannot follow; please report this: {repr(error)[:200]}. "
            "Opening it in a spreadsheet program and saving it again may help."
        ) from error


def _key(name: str, sheet: str | None) -> tuple[str, str]:
    return name.casefold(), (sheet or "").casefold()


def _relationship_key(given: dict[str, str]) -> str:
    return next((name for name in given if name.endswith(":id")), "r:id")
