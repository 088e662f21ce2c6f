"""From one long file to a workbook for each line, and from those to the group's."""

import csv
import shutil
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from typer.testing import CliRunner

from tests.workbook.books import Saved, assert_shows, incurred_of, triangle
from xlreserve import ReserveError
from xlreserve.cli import app
from xlreserve.reading import read_triangle
from xlreserve.workbook.combine.valuation import valuation_of
from xlreserve.workbook.saved import opened

ROOT = Path(__file__).parents[2]
LINES = {"=1+1": 1, "Motor/Own": 3}
BY = ("--by", "Line", "--amount", "Paid", "incurred=Incurred", "sims=400", "units=£000", "--workers", 1)


def run(*words):
    return CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)


def edited(source, target, **cells):
    """A copy with some named cells changed, and no Refresh."""
    places = Saved(source).names
    with opened(source) as book:
        for name, value in cells.items():
            [(sheet, address)] = places[name].destinations
            row, column = openpyxl.utils.cell.coordinate_to_tuple(address.replace("$", ""))
            book.sheet(sheet).show((row - 1, column - 1), value)
        book.save(target)
    return target


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder, paid = tmp_path_factory.mktemp("group"), triangle(5, 5)
    rows = [["Line", "Origin", "Age", "Paid", "Incurred"], ["Bad", 2001, 12, "oops", 1]]
    for name, scale in LINES.items():
        for own, other in zip(paid[1:], incurred_of(paid)[1:], strict=True):
            rows += [
                [name, own[0], age, scale * a, scale * b]
                for age, a, b in zip(paid[0][1:], own[1:], other[1:], strict=True)
                if a
            ]
    with (folder / "data.csv").open("w", newline="") as file:
        csv.writer(file).writerows(rows)
    result = run("new", folder / "data.csv", *BY, "-o", folder / "lines")
    assert result.exit_code == 1
    assert "No workbook for Bad" in result.stderr
    return folder


@pytest.fixture(scope="module")
def books(folder):
    return [folder / "lines" / name for name in ("_1+1.xlsx", "Motor_Own.xlsx")]


def combined(tmp_path, *words):
    run("combine", *words, "--workers", 1, "-o", tmp_path / "group.xlsx")
    return Saved(tmp_path / "group.xlsx")


def test_nobodys_workbook_is_overwritten(folder, books):
    before = [it.read_bytes() for it in books]
    assert "may hold your work" in run("new", folder / "data.csv", *BY, "-o", folder / "lines").stderr
    assert [it.read_bytes() for it in books] == before
    assert sorted((folder / "lines").iterdir()) == sorted(books)


def test_lines_that_move_as_one_add_up_in_every_figure(books, tmp_path, bare_office):
    group, lines = combined(tmp_path, *books, "correlation=1"), [Saved(it) for it in books]
    assert [row[0] for row in group["GroupByLine"][1:]] == [*LINES, "Total"]
    paid = [4 * next(it for it in reversed(row) if it) for row in triangle(5, 5)[1:]]
    assert [row[1] for row in group["GroupByOrigin"][1:]] == pytest.approx([*paid, sum(paid)])
    for name in ("SelectedReserve", "SelectedIBNR"):
        assert group[name] == pytest.approx(sum(it[name] for it in lines))
    percentiles = sum(np.array([row[1] for row in it["SimQuantiles"][1:]]) for it in lines)
    assert [row[1] for row in group["GroupPercentiles"][1:]] == pytest.approx(percentiles)
    own = [it.total("SimTable")["P75"] - it["SelectedReserve"] for it in lines]
    assert [row[7] for row in group["GroupRisk"][1:3]] == pytest.approx(own)
    with bare_office.open(tmp_path / "group.xlsx") as book:
        book.recalculate()
        assert_shows(book, tmp_path / "group.xlsx")


def test_a_matrix_is_matched_by_name_and_takes_any_format(books, tmp_path):
    run("freeze", books[1], "-o", tmp_path / "frozen.xlsx")
    old = edited(ROOT / "tests/released/format-1.xlsx", tmp_path / "old.xlsx", Title="Old")
    new = tmp_path / "new.xlsx"
    run("new", ROOT / "examples/njm.csv", "--amount", "Paid", "sims=500", "seed=9", "-o", new)
    run("freeze", old, "-o", tmp_path / "old frozen.xlsx")
    (tmp_path / "matrix.csv").write_text(",new,Old\nnew,1,\nOld,0,1\n")
    group = combined(tmp_path, tmp_path / "old frozen.xlsx", new, f"correlation={tmp_path / 'matrix.csv'}")
    assert group["SelectedReserve"] == pytest.approx(Saved(old)["SelectedReserve"] + 373_346, abs=1)  # Taylor, McGuire
    errors = [Saved(it).total("SimTable")["SE"] for it in (old, new)]
    assert group.total("GroupRisk")["SE"] == pytest.approx(np.hypot(*errors), rel=0.02)
    assert group["SelectedIBNR"] == "n/a"
    assert combined(tmp_path, tmp_path / "frozen.xlsx")["SelectedReserve"] == pytest.approx(
        Saved(books[1])["SelectedReserve"]
    )
    with pytest.raises(ReserveError, match="same line"):
        combined(tmp_path, books[1], tmp_path / "frozen.xlsx")


def test_a_line_with_no_distribution_is_still_added(books, folder, tmp_path):
    words = ("--where", "Line=Motor/Own", "--amount", "Paid", "simulation=bayesian_odp", "tail=1.1")
    run("new", folder / "data.csv", *words, "-o", tmp_path / "none.xlsx")
    group = combined(tmp_path, books[0], tmp_path / "none.xlsx")
    assert group["SelectedReserve"] == pytest.approx(
        sum(Saved(it)["SelectedReserve"] for it in (books[0], tmp_path / "none.xlsx"))
    )
    assert any(it.startswith("none: It has no distribution") for it in group.texts("Summary"))
    assert "RiskAdjustment" not in group.names


def test_what_cannot_be_added_is_refused_by_name(books, tmp_path):
    other = shutil.copy(ROOT / "workbook_templates/raa.xlsx", tmp_path)
    for words, message in (
        ([edited(books[1], tmp_path / "stale.xlsx", Setting_last=2.0)], r"stale\.xlsx: It is stale: Settings"),
        ([edited(books[1], tmp_path / "units.xlsx", Units="£m")], r"£000 in _1\+1\.xlsx; £m in units\.xlsx"),
        ([other], r"31 December 2005 in _1\+1\.xlsx; 31 December 1990 in raa\.xlsx"),
        ([books[0].parent], "given twice"),
        (["correlation=2"], '"correlation" is 2'),
        (["level=75"], '"level" must be'),
    ):
        with pytest.raises(ReserveError, match=message):
            combined(tmp_path, books[0], *words)
    with pytest.raises(ReserveError, match="would be lost"):
        run("combine", books[0], "-o", books[0])
    assert not (tmp_path / "group.xlsx").exists()


@pytest.mark.parametrize(
    ("origins", "ages", "months", "expected"),
    [
        ((2022, 2023, 2024), (12, 24, 36), 12, "31 December 2024"),
        ((2022, 2023, 2024), (0, 1, 2), None, "31 December 2024"),
        ((2022, 2023, 2024), (12, 24, 36), 6, "30 June 2024"),
        ((2022, 2023, 2024), (6, 18, 30), 12, "30 June 2024"),
        (("2024Q1", "2024Q2", "2024Q3"), (3, 6, 9), 12, "30 September 2024"),
        (("2022-12-31", "2023-12-31", "2024-12-31"), (1, 2, 3), 12, "31 December 2024"),
        ((1, 2, 3), (1, 2, 3), 12, "12 months into origin 3"),
    ],
)
def test_the_valuation_date(origins, ages, months, expected):
    rows = [["Origin", *ages], *([it, *row[1:]] for it, row in zip(origins, triangle(3, 3)[1:], strict=True))]
    assert valuation_of(read_triangle(rows, labels="both"), months) == expected
