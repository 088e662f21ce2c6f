"""A small filled template for the tests of the buttons, and what the engine says that it should show."""

import pytest

from tests.workbook.books import written
from xlreserve.functions import call
from xlreserve.workbook import template

TRIANGLE = [
    ["Origin", 12, 24, 36, 48],
    ["=1+1", 100, 190, 230, 240],
    ["1-2", 120, 210, 270, None],
    ["TRUE", 90, 200, None, None],
    ["'Q", 130, None, None, None],
]
INCURRED = [
    TRIANGLE[0],
    ["=1+1", 180, 230, 245, 250],
    ["1-2", 200, 270, 290, None],
    ["TRUE", 170, 240, None, None],
    ["'Q", 220, None, None, None],
]
CHANGE = (4, 1, 400)  # a row and a column of the triangle, and a new amount


def write(path, **ranges):
    return written(path, template.Inputs(TRIANGLE, ranges))


def assert_simulated_after_the_change(rows):
    """`rows` are those of SimTable: the engine's figures, each label still text, and the rest of the range empty."""
    triangle = [list(row) for row in TRIANGLE]
    triangle[CHANGE[0]][CHANGE[1]] = CHANGE[2]
    expected = call("BOOT_TABLE", triangle, "labels", "both", "sims", 10_000, "seed", 1)
    filled = [[cell for cell in row if cell not in (None, "")] for row in rows]
    assert filled[: len(expected)] == [pytest.approx([it for it in row if it is not None]) for row in expected]
    assert [row[0] for row in filled[1:5]] == [row[0] for row in TRIANGLE[1:]]
    assert not any(filled[len(expected) :])
