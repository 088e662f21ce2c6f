"""Workbooks as other programs save them, and ways to look inside the ones that we write."""

import re
import zipfile
from contextlib import contextmanager
from datetime import date
from itertools import chain, repeat

import openpyxl
import xlsxwriter

from tests.support.office import ErrorValue
from tests.workbook.books import Saved
from xlreserve import datasets
from xlreserve.functions import CATALOGUE

RAA = datasets.load("raa")
RESERVE, MACK_SE = 52135.228261, 26909.011156  # published for RAA as 52,135 and 26,909

_OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_LINK = (
    '<externalLink xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
    f'<externalBook xmlns:r="{_OFFICE}" r:id="rId1"/></externalLink>'
)
_LINK_TARGET = (
    '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">'
    f'<Relationship Id="rId1" Type="{_OFFICE}/externalLinkPath" Target="file:///C:\\AddIns\\xlreserve.xlam" '
    'TargetMode="External"/></Relationships>'
)


def parts(path):
    with zipfile.ZipFile(path) as packed:
        return {name: packed.read(name) for name in packed.namelist()}


def pack(path, contents):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as packed:
        for name, data in contents.items():
            packed.writestr(name, data)
    return path


def patch(path, part, old, new):
    contents = parts(path)
    contents[part], count = re.subn(old.encode(), new.encode(), contents[part])
    assert count, f"{old} is not in {part}"
    pack(path, contents)


@contextmanager
def excel_book(path, calculated=True):
    """Yield a workbook and its sheet Data, with RAA in A1:K11. It is saved with Excel's link to the add-in."""
    book = xlsxwriter.Workbook(path)
    sheet = book.add_worksheet("Data")
    for index, row in enumerate(RAA):
        sheet.write_row(index, 0, row)
    book.define_name("Paid", "=Data!$A$1:$K$11")
    yield book, sheet
    book.close()
    link = {"xl/externalLinks/externalLink1.xml": _LINK, "xl/externalLinks/_rels/externalLink1.xml.rels": _LINK_TARGET}
    order = '<calcChain xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"><c r="M1" i="1"/></calcChain>'
    pack(path, parts(path) | link | {"xl/calcChain.xml": order})
    for kind, part in (("externalLink", "externalLinks/externalLink1.xml"), ("calcChain", "calcChain.xml")):
        content = f"application/vnd.openxmlformats-officedocument.spreadsheetml.{kind}+xml"
        patch(path, "[Content_Types].xml", "(?=</Types>)", f'<Override PartName="/xl/{part}" ContentType="{content}"/>')
        relationship = f'<Relationship Id="{kind}" Type="{_OFFICE}/{kind}" Target="{part}"/>'
        patch(path, "xl/_rels/workbook.xml.rels", "(?=</Relationships>)", relationship)
    references = '<externalReferences><externalReference r:id="externalLink"/></externalReferences>'
    patch(path, "xl/workbook.xml", "(?<=</sheets>)", references)
    if calculated:
        patch(path, "xl/workbook.xml", ' fullCalcOnLoad="1"', "")


def cached(path):
    """The saved values, as a preview shows them."""
    return openpyxl.load_workbook(path, data_only=True)


def named(book, name):
    """The cells of a defined name in an openpyxl workbook, as rows."""
    ((sheet, address),) = book.defined_names[name].destinations
    cells = book[sheet.replace("''", "'")][address]
    return cells if isinstance(cells, tuple) else ((cells,),)


def assert_plain(path):
    """No macro, no link to another file, and no formula that calls the add-in or refers to a spill."""
    contents = parts(path)
    assert not [name for name in contents if re.search("vba|externalLink|calcChain", name)]
    listings = b"".join(data for name, data in contents.items() if name.endswith((".rels", "].xml", "workbook.xml")))
    assert not re.search(b"vbaProject|macroEnabled|externalLink|externalReference|calcChain", listings)
    xml = "".join(data.decode() for name, data in contents.items() if name.endswith(".xml"))
    formulas = " ".join(re.findall(r"<(?:xm:)?(?:f|formula[12]?|definedName)(?: [^>]*)?(?<!/)>([^<]*)", xml))
    bare = re.sub('"[^"]*"', "", formulas.replace("&quot;", '"')).upper()
    assert not re.findall(rf"\b(?:{'|'.join(CATALOGUE)}|XLR_CELLS|ANCHORARRAY)\(|\[\d+\]|_XLDUDF_", bare)


def shown(book):
    """Every value in a workbook that is open in Calc, by sheet."""
    values = {}
    for name in book.document.Sheets.ElementNames:
        cursor = book.sheet(name).createCursor()
        cursor.gotoEndOfUsedArea(False)
        values[name] = book.values(f"{name}!A1:{cursor.AbsoluteName.rpartition('.')[2]}")
    return values


@contextmanager
def recalculated(office, path):
    """Yield the workbook, once Calc has found no error in it and has arrived at every saved value."""
    saved = Saved(path)
    with office.open(path) as book:
        book.recalculate()
        for sheet, rows in shown(book).items():
            for row, (values, held) in enumerate(zip(rows, chain(saved.rows(sheet), repeat([])), strict=False), 1):
                for column, (value, own) in enumerate(zip(values, chain(held, repeat(None)), strict=False), 1):
                    assert not isinstance(value, ErrorValue), (sheet, row, column, value)
                    assert isinstance(own, date) or agrees(value, own), (sheet, row, column, value, own)
        yield book


def assert_survives_recalculation(office, path):
    with recalculated(office, path):
        pass


def agrees(value, expected):
    if isinstance(value, str) or isinstance(expected, str | None):
        return (value or "") == (expected or "") and (value == "") == (expected in ("", None))
    return abs(value - expected) <= 1e-9 * max(1, abs(expected))
