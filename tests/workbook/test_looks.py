"""What the sheets show, for amounts and labels of any size."""

import re
import zipfile

import openpyxl
import pytest
import xlsxwriter

from tests.support.office import shared_office
from tests.workbook import books
from tests.workbook.books import triangle
from xlreserve.workbook import printing
from xlreserve.workbook.template import Inputs


def written(path, scale=1, **shape):
    header, *rows = triangle(4, 4, **shape)
    rows = [[label, *(it and it * scale for it in row)] for label, *row in rows]
    return books.written(path, Inputs([header, *rows], {"Setting_sims": 100}))


def parts(path, folder):
    with zipfile.ZipFile(path) as archive:
        return [
            archive.read(name).decode() for name in archive.namelist() if re.fullmatch(rf"xl/{folder}/\w+.xml", name)
        ]


def first_cell(book, name, row, column):
    [(sheet, cells)] = book.defined_names[name].destinations
    return book[sheet][cells.replace("$", "")][row][column]


@pytest.mark.parametrize("scale", [1e-4, 1, 1e9])
def test_calc_shows_the_sign_of_a_negative_parameter_and_on_every_axis(scale, tmp_path):
    path = written(tmp_path / "book.xlsx", scale)
    codes = {it for xml in parts(path, "charts") for it in re.findall(r'<c:numFmt formatCode="([^"]+)"', xml)}
    codes.add(first_cell(openpyxl.load_workbook(path, read_only=True), "SimParameters", 1, 1).number_format)
    with xlsxwriter.Workbook(tmp_path / "formats.xlsx") as formats:
        sheet = formats.add_worksheet()
        for row, code in enumerate(codes):
            sheet.write_row(row, 0, [-2, -2e10], formats.add_format({"num_format": code.replace("&quot;", '"')}))
    with shared_office().open(tmp_path / "formats.xlsx") as book:
        for row, code in enumerate(codes, 1):
            assert [book.range(f"{column}{row}").String[0] for column in "AB"] == ["-", "-"], code


@pytest.mark.parametrize("scale", [1, 1e9])
def test_no_chart_is_squeezed_out_by_wide_columns(scale, tmp_path):
    path = written(tmp_path / "book.xlsx", scale, label=lambda i: f"Underwriting year {2001 + i}")
    for xml in parts(path, "drawings"):
        columns = [int(it) for it in re.findall(r"<xdr:col>(-?\d+)<", xml)]
        assert all(end - start >= 2 for start, end in zip(columns[::2], columns[1::2], strict=True))
    assert openpyxl.load_workbook(path)["Selection"].column_dimensions["B"].width >= len("Underwriting year 2001")


def test_amounts_below_one_keep_their_figures(tmp_path):
    book = openpyxl.load_workbook(written(tmp_path / "book.xlsx", 1e-4), read_only=True)
    assert first_cell(book, "SelectedReserves", 1, 0).number_format == "0.0000"


def test_pages_are_few_and_evenly_filled():
    def layout(sections):
        return printing.lay_out([530], [200] * sections, range(1, sections), labels=0)

    assert layout(10).breaks == [4, 8]  # at full size a page takes three, and ten would need four pages
    assert layout(9).breaks == [3, 6] and layout(9).side < layout(10).side
    assert printing.lay_out([1060], [300] * 4, range(1, 4), labels=0).breaks == [2]
