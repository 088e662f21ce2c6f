"""Formulas whose value is easily mistaken. Each expected value is worked by hand from A1:C3, which hold 1 to 9."""

from datetime import datetime

import openpyxl
import pytest
import xlsxwriter
from openpyxl.utils.datetime import MAC_EPOCH

from tests.workbook.freeze.books import patch
from xlreserve.workbook.calculator import Calculator, Unsupported
from xlreserve.workbook.package import Workbook
from xlreserve.workbook.recalculation import Recalculation


def value(formula):
    cells = Calculator()
    cells.put_all("s", {divmod(index, 3): index + 1.0 for index in range(9)})
    return cells.rows(formula, "s")[0][0]


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("SUM(IF(Z1,A1:A3,5))", 5),
        ("SUM(CHOOSE(1,5,A1:A3))", 5),
        ("SUM(CHOOSE(1,A1:A3,A1:C1))", 12),
        ("SUM(CHOOSE({1,2},A1:A3,5))", 27),
        ("SUM(IFERROR(5,A1:A3))", 5),
        ("SUM(IFNA(NA(),A1:A3))", 12),
        ("SUM(IFNA(5,A1:A3))", 5),
        ("LET(x,1,LET(x,2,x)+x)", 3),
        ("LET(x,1,LET(y,x,LET(x,20,x+y)))", 21),
        ("INT(4.35*100)", 435),
        ("INT(-1.5)", -2),
        ("SMALL(A1:A3,1.7)", 1),
        ('ROUND(-0.2,0)&""', "0"),
        ("AND(Z1:Z2)", "#VALUE!"),
        ("OR(Z1)", "#VALUE!"),
    ],
)
def test_the_value_is_a_spreadsheets(formula, expected):
    assert value(formula) == expected


def test_a_match_in_a_table_gives_no_place():
    with pytest.raises(Unsupported):
        value("MATCH(4,A1:C3,0)")


def test_a_name_that_looks_like_a_cell_stays_in_a_shared_formula(source):
    with xlsxwriter.Workbook(source) as book:
        book.define_name("Rate", "=10")
        book.add_worksheet().write_column("A1", [1, 2, "=A1*Rate", "=A2*Rate"])
    patch(source, "xl/workbook.xml", "Rate", "YTD2023")
    patch(source, "xl/worksheets/sheet1.xml", r"<f>A1\*Rate", '<f t="shared" ref="A3:A4" si="0">A1*YTD2023')
    patch(source, "xl/worksheets/sheet1.xml", r"<f>A2\*Rate</f>", '<f t="shared" si="0"/>')
    cell = Recalculation(Workbook.open(source)).book.sheets[0][3, 0]
    assert (cell.formula, cell.value) == ("A2*YTD2023", 20)


def test_a_date_stored_as_text_counts_from_the_workbooks_epoch(source):
    book = openpyxl.Workbook(iso_dates=True)
    book.epoch, book.active["A1"] = MAC_EPOCH, datetime(1904, 1, 31)
    book.save(source)
    assert Workbook.open(source).sheets[0][0, 0].value == 30


def test_text_that_looks_like_an_error_gives_way_to_the_error(source):
    with xlsxwriter.Workbook(source) as book:
        book.add_worksheet().write_formula("A1", "=NA()", None, "saved")
    patch(source, "xl/worksheets/sheet1.xml", "saved", "#N/A")
    Recalculation(opened := Workbook.open(source))
    opened.save(source)
    assert openpyxl.load_workbook(source, data_only=True).active["A1"].data_type == "e"
