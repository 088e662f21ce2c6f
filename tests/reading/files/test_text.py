"""CSV as any Excel saves it gives the same cells, or a refusal that names the cause."""

import csv
import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from xlreserve import ReserveError, datasets
from xlreserve.base.cells import parse_number
from xlreserve.reading.files import read_rows
from xlreserve.reading.numbers import read_numbers

ROWS = [["Année", 12, 24], [2023, 1234.5, -20000.25], [2024, 7, None]]


@pytest.fixture
def read(tmp_path):
    def read(content, *place, **options):
        (tmp_path / "t.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_rows(tmp_path / "t.csv", *place, **options)

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "lines",
    [
        ("Année,12,24", "2023,1234.5,-20000.25", "2024,7,"),
        ("Année,12,24", '2023,"$1,234.50","(20,000.25)"', "2024, 7 "),
        ("Année;12;24", "2023;1.234,5;-20.000,25", "2024;7;"),
        ("Année;12;24", "2023;1\u00a0234,50 €;20000,25-", "2024;7;;", ";;"),
        ("Année\t12\t24", "2023\t1234,5\t-2,000025E4", "2024\t7\t"),
        ("sep=^", "Année^12^24", "2023^1'234.5^-20'000.25", "2024^7^"),
    ],
)
def test_every_form_gives_the_same_cells(read, lines, line_end, encoding):
    assert read(line_end.join(lines).encode(encoding)) == ROWS


def test_commas_in_a_title_do_not_make_the_separator(read):
    assert read("Motor, paid, gross\n\nAY;12;24\n2023;1,5;2,5\n2024;3,5")[2:] == [
        ["AY", 12, 24],
        [2023, 1.5, 2.5],
        [2024, 3.5, None],
    ]


@pytest.mark.parametrize(("text", "point", "comma"), [("5.012", 5.012, 5012), ("5,012", 5012, 5.012)])
def test_a_doubtful_mark_is_refused_until_the_option_settles_it(read, text, point, comma):
    with pytest.raises(ReserveError, match="decimals or thousands"):
        read(f"{text};1")
    assert read(f"{text};1", decimal="point") == [[point, 1]]
    assert read(f"{text};1", decimal="comma") == [[comma, 1]]


def test_commas_between_fields_settle_the_mark(read):
    assert read('5.012,"8,269"') == [[5.012, 8269]]


def test_a_range_keeps_its_size_and_errors_stay_text(read):
    assert read("a,b,c\n1,#DIV/0!,nan\n", None, "B2:D3") == [["#DIV/0!", "nan", None], [None] * 3]


def test_a_code_page_is_noted_or_given(read):
    notes = []
    assert read("Škoda,1".encode("cp1252"), notes=notes) == [["Škoda", 1]]
    assert "--encoding" in notes[0].text
    assert read("Год,1".encode("cp1251"), encoding="cp1251") == [["Год", 1]]


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("1,5;2.5\n1;2", {}, "has a decimal point and"),
        ('1,"2\n3,4\n', {}, "quotation mark"),
        ("", {}, "no data"),
        (b"\x89PNG\r\n\x1a\n\x00\x01", {}, "neither CSV nor a workbook"),
        (b"PK\x03\x04 cut short", {}, "damaged"),
        (b"\xd0\xcf\x11\xe0 cut short", {}, "damaged"),
        ("1,2", {"sheet": "Paid"}, "no sheets"),
        ("1,2", {"encoding": "klingon"}, "no encoding"),
        ("1,2", {"cells": "A1:XFD1048576"}, "over the limit"),
        (("1," * 2000 + "\n") * 1001, {}, "too many for a triangle"),
    ],
    ids=range(10),
)
def test_refusals_name_the_file_and_the_cause(read, content, options, cause):
    with pytest.raises(ReserveError, match=rf"t\.csv.*{cause}"):
        read(content, **options)


def test_a_missing_file_and_a_folder(tmp_path):
    with pytest.raises(ReserveError, match="cannot be read"):
        read_rows(tmp_path / "none.csv")
    with pytest.raises(ReserveError, match="folder"):
        read_rows(tmp_path)


def test_a_published_triangle_comes_back_unchanged(read):
    csv.writer(text := io.StringIO(), delimiter=";").writerows(datasets.load("raa"))
    assert read(text.getvalue()) == datasets.load("raa")


NUMBERLIKE = st.from_regex(r"\(?[$€]?-?[0-9]{0,4}([,. ][0-9]{3})?([.,][0-9]{0,3})?(e-?[0-9])?%?-?\)?", fullmatch=True)


@given(st.lists(NUMBERLIKE | st.text(max_size=6), max_size=20), st.sampled_from(["point", "comma"]))
def test_reading_many_texts_agrees_with_reading_each(texts, decimal):
    expected = np.array([parse_number(text, decimal) for text in texts], dtype=float)
    np.testing.assert_array_equal(read_numbers(texts, decimal, None, []), expected)


@given(content=st.binary(max_size=60) | st.text(',;"\n\t 1.x', max_size=40).map(str.encode))
def test_any_bytes_give_rows_or_a_refusal(tmp_path_factory, content):
    (path := tmp_path_factory.mktemp("any") / "t.csv").write_bytes(content)
    try:
        assert len({len(row) for row in read_rows(path)}) == 1
    except ReserveError as refusal:
        assert "t.csv" in str(refusal)


def test_the_point_of_a_currency_marks_no_decimals(read):
    assert read("a,b,c\nkr. 100,12.5 kr.,(kr.7)\n")[1] == [100, 12.5, -7]
