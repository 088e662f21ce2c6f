import pytest

from xlreserve import ReserveError
from xlreserve.functions import call

ROWS = [[100, 150], [120, None]]


def test_an_answer_is_padded_under_an_empty_status_row():
    assert call("XLR_BLOCK", "CL_CDF", 2, 3, ROWS, "tail", 2) == [["", None, None], [3, 2, None], [None] * 3]


def test_a_cut_and_a_refusal_are_told_in_the_status_row():
    assert call("XLR_BLOCK", "CL_CDF", 1, 1, ROWS) == [
        ["Cut short: it needs 1 rows by 2 columns, and has 1 by 1."],
        [1.5],
    ]
    [status], [figure] = call("XLR_BLOCK", "CL_RESERVE", 1, 1, ROWS, "last", 0)
    assert (status[:14], figure) == ('"last" must be', None)


@pytest.mark.parametrize("size", [(0, 1), (1.5, 1), ("", 1), (100_000, 100_000)])
def test_a_bad_size_is_refused(size):
    with pytest.raises(ReserveError):
        call("XLR_BLOCK", "CL_CDF", *size, ROWS)
