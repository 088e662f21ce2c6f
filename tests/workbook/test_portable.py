"""The review workbook needs nothing but a spreadsheet program."""

import re
from pathlib import Path

import pytest
from openxml_audit import OpenXmlValidator

from tests.workbook.books import Saved, incurred_of, triangle
from tests.workbook.freeze.books import assert_plain, parts
from xlreserve.workbook import template
from xlreserve.workbook.freeze import freeze

PAID = triangle(5, 5)
# All are in Excel 2007, and so in Excel 2016, and in Calc 7.4. Check both before adding one.
COMMON = """ABS AND AVERAGE AVERAGEIF AVERAGEIFS CHOOSE COLUMN COLUMNS COUNT COUNTA COUNTBLANK COUNTIF COUNTIFS EXP
GEOMEAN IF IFERROR INDEX INT INTERCEPT ISBLANK ISERROR ISNUMBER ISTEXT LARGE LEFT LEN LN LOOKUP LOWER MATCH MAX MEDIAN
MIN MOD N NA NOT OR PRODUCT RANK ROUND ROW ROWS SLOPE SMALL SQRT SUBSTITUTE SUM SUMIF SUMIFS SUMPRODUCT SUMSQ TRIM
VLOOKUP"""


@pytest.fixture(scope="module")
def books(tmp_path_factory):
    folder = tmp_path_factory.mktemp("portable")
    priors = {"Setting_sims": 100, "Premium": [[5000]] * 5, "LossRatio": [[0.6]] * 5}
    template.write(folder / "alone.xlsx", template.Inputs(PAID, priors))
    template.write(folder / "both.xlsx", template.Inputs(PAID, priors | {"Incurred": incurred_of(PAID)}))
    freeze(folder / "both.xlsx", folder / "copy.xlsx")
    return {path.stem: path for path in folder.iterdir()}


@pytest.mark.parametrize("kind", ["alone", "copy"])
def test_the_file_meets_the_open_xml_schema(books, kind):
    assert [str(error) for error in OpenXmlValidator().validate(books[kind]).errors] == []


@pytest.mark.parametrize("kind", ["alone", "both"])
def test_there_is_no_add_in_call_link_or_macro_and_every_function_is_a_common_one(books, kind):
    assert_plain(books[kind])
    xml = b"".join(data for name, data in parts(books[kind]).items() if "chart" not in name).decode()
    found = re.findall(r"<(?:xm:)?(?:f|formula[12]?|definedName)(?: [^>]*)?(?<!/)>([^<]*)", xml)
    formulas = [it.replace("&quot;", '"') for it in found]
    assert max(map(len, formulas)) <= 8192
    assert max(len(text) for it in formulas for text in re.findall('"([^"]*)"', it)) <= 255
    used = {name for it in formulas for name in re.findall(r"([\w.]+)\(", re.sub('"[^"]*"', "", it))}
    assert not re.findall(r'"(?:&[lg]t;|=)*-?\d*\.\d+%?"', " ".join(formulas))  # read in the user's language
    assert {"SUMPRODUCT"} <= used <= set(COMMON.split())


def test_the_names_that_the_manual_gives_are_defined(books):
    page = (Path(__file__).parents[2] / "docs" / "workbook.md").read_text(encoding="utf-8")
    given = set(re.findall(r"`((?:[A-Z][a-z]+){2,}|Setting_[a-z_]+)`", page))
    defined = {name for path in books.values() for name in Saved(path).names}
    assert given | {"SelectedReserve", "SelectedUltimates", "SelectedIBNR", "Triangle", "Incurred"} <= defined
