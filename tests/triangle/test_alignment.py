"""Masks and amounts by origin, laid against a triangle. A range that could be read two ways is refused."""

import numpy as np
import pytest
from pytest import approx

from xlreserve import ReserveError, chain_ladder, datasets
from xlreserve.functions import call

RAA = datasets.load("raa")
HEADER, BODY = RAA[0], RAA[1:]
C = np.array([row[1:] for row in BODY], dtype=float)
MASK = [[1 if (i, j) == (1, 0) else None for j in range(9)] for i in range(10)]
WITH_PREMIUM = [["Year", "Premium", *HEADER[1:]], *([row[0], 40_000, *row[1:]] for row in BODY)]


@pytest.mark.parametrize(
    ("triangle", "mask"),
    [
        (RAA, [HEADER[1:-1], *MASK]),
        (RAA, [[None] * 10, *([None, *row] for row in MASK)]),
        (RAA, [[*row[: 9 - i], *["#N/A"] * i] for i, row in enumerate(MASK)]),
        (WITH_PREMIUM, [WITH_PREMIUM[0], *([1981 + i, None, *row, None] for i, row in enumerate(MASK))]),
    ],
    ids=["headed", "blank labels", "errors in the future", "copy of a range with premiums"],
)
def test_a_mask_marks_the_ratio_that_it_shows(triangle, mask):
    kept = [0, *range(2, 9)]
    factors = chain_ladder(triangle, exclude=mask).factors
    assert factors[:2] == approx([C[kept, 1].sum() / C[kept, 0].sum(), C[:8, 2].sum() / C[:8, 1].sum()])


@pytest.mark.parametrize("mask", [[*MASK, [None] * 9], [[*row, None] for row in [*MASK, [None] * 9]]])
def test_a_mask_that_could_be_a_row_out_is_refused(mask):
    with pytest.raises(ReserveError, match="10 rows and 9 columns"):
        chain_ladder(RAA, exclude=mask)


def test_premiums_may_end_with_their_total():
    small = [[100, 200, 200], [100, 200, None], [100, None, None]]
    assert call("BF_RESERVE", small, [[300], [400], [500], [1200]], 0.5) == 125
    with pytest.raises(ReserveError, match="4 values"):
        call("BF_RESERVE", small, [[300], [400], [500], [600]], 0.5)


def test_a_total_paid_is_not_taken_for_each_origin():
    with pytest.raises(ReserveError, match="one cell"):
        chain_ladder(RAA, paid=100_000)
    assert chain_ladder(RAA, paid=0).total_reserve == approx(213_122, abs=1)


SMALL = [["Origin", 12, 24], ["２０２１年", 100, 150], ["２０２２年", 200, 260], ["２０２３年", 300, None]]


@pytest.mark.parametrize("no", [0, -0.0, "0.0", "０", "ＦＡＬＳＥ", "ｎｏ"])
def test_a_flag_is_read_however_it_is_typed(no):
    assert call("CL_RESERVE", SMALL, "exclude", [[no], ["１"], [no]], "incremental", no) == approx(300 * 0.5)


def test_a_mask_follows_labels_in_full_width():
    mask = [["２０２３年", None], ["２０２２年", None], ["２０２１年", 1]]
    assert call("CL_RESERVE", SMALL, "exclude", mask) == approx(300 * 0.3)


@pytest.mark.parametrize(("text", "decimal"), [("1,250", "comma"), ("1,25", None), ("1.250", None), ("1.250", "comma")])
def test_a_factor_in_text_has_no_thousands(text, decimal):
    assert call("CL_RESERVE", SMALL, "factors", text, "decimal", decimal) == approx(300 * 0.25)


def test_a_factor_whose_comma_is_in_doubt_is_refused():
    with pytest.raises(ReserveError, match='"1,250"'):
        call("CL_RESERVE", SMALL, "factors", "1,250")
