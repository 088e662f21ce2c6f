import numpy as np
import pytest

from xlreserve import ReserveError, mack


def test_one_loss_year_with_nothing_ahead_has_no_error_and_says_so():
    estimate = mack([[0, 0, 0, 0], [100, 150, 150, None], [0, 0, None, None], [0, None, None, None]])
    assert estimate.total_se == 0
    assert any(note.warning and "cannot be estimated" in note.text for note in estimate.notes)


def test_one_link_ratio_a_step_is_refused_where_development_is_projected():
    with pytest.raises(ReserveError, match="two link ratios"):
        mack([[100, 150], [120, None]])


def test_a_tail_far_above_the_factors_does_not_run_away_with_its_sigma():
    factors, swings = 1 + 0.001 * 0.99 ** np.arange(5), 0.01 * 0.3 ** np.arange(5)
    rows = [1000 * np.append(1, (factors + sign * swings).cumprod()) for sign in (1, -1)]
    estimate = mack([*rows, [1000, *[None] * 5]], tail=1.05, labels="none")
    assert estimate.variances.process[-1] ** 0.5 == pytest.approx(estimate.sigma[0] / 0.3, rel=0.05)
    assert any(note.warning and "tail_sigma" in note.text for note in estimate.notes)


def test_a_rising_fit_is_followed_one_step_beyond_the_ages_that_vary():
    factors, swings = np.array([1.5, 1.4, 1, 1, 1, 1]), np.array([0.01, 0.05, 0, 0, 0, 0])
    rows = [1000 * np.append(1, (factors + sign * swings).cumprod()) for sign in (1, -1)]
    estimate = mack([*rows, [1000, *[None] * 6]], tail=1.05, labels="none")
    first, second = estimate.sigma[:2]
    assert estimate.variances.process[-1] ** 0.5 == pytest.approx(second**2 / first)


def test_an_error_above_the_ultimate_is_warned_of():
    estimate = mack([[100, 110, 110], [1, 500, None], [100, None, None]])
    assert estimate.total_se > estimate.ultimate.sum()
    assert any(note.warning and "exceeds the ultimate" in note.text for note in estimate.notes)
