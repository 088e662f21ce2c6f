from collections import Counter

import numpy as np
import pytest
from scipy import stats

from xlreserve import ReserveError, datasets
from xlreserve.diagnostics.assumptions import check_assumptions
from xlreserve.diagnostics.residuals import diagnose
from xlreserve.diagnostics.verdicts import rank_correlation
from xlreserve.functions import call

RAA = datasets.load("raa")


@pytest.mark.parametrize(("name", "z", "t"), [("raa", 14, 0.06955782312925173), ("uk_motor", 5, 0.38)])
def test_mack_s_statistics_agree_with_r_chainladder(name, z, t):
    header, calendar, correlation, *_ = call("DIAG_TESTS", datasets.load(name))
    assert header[:2] == ["Test", "Statistic"]
    assert calendar[:2] == ["Calendar effect", z]
    assert correlation[:2] == ["Factor correlation", pytest.approx(t)]


def test_mack_s_ranges_agree_with_chainladder_python():
    import chainladder

    peer = chainladder.load_sample("raa")
    calendar, correlation = peer.valuation_correlation(0.05, total=True), peer.development_correlation(0.5)
    found = check_assumptions(RAA).outcomes["Calendar effect"]
    mean, variance = calendar.z_expectation.to_numpy().item(), calendar.z_variance.to_numpy().item()
    assert (found.low, found.high) == pytest.approx(stats.norm.interval(0.95, mean, variance**0.5))
    found = check_assumptions(RAA, confidence=0.5).outcomes["Factor correlation"]
    assert (found.low, found.high) == pytest.approx(np.ravel(correlation.confidence_interval))


def test_rank_correlation_with_ties_agrees_with_scipy():
    x, y = np.random.default_rng(0).integers(0, 4, (2, 30)).astype(float)
    assert rank_correlation(x, y) == pytest.approx(stats.spearmanr(x, y).statistic)
    assert rank_correlation(x, np.ones(30)) is None


def test_the_calendar_shock_is_the_t_of_a_diagonal_s_term(amounts, regression):
    cumulative = amounts("njm")
    fit, known, design = regression(cumulative)
    roots, diagonals = np.sqrt(fit.mu), np.add.outer(range(10), range(10))[known]
    scores = []
    for diagonal in range(2, 10):
        columns = np.column_stack([design[known], diagonals == diagonal]) * roots[:, None]
        estimates, squares, *_ = np.linalg.lstsq(columns, fit.resid_pearson)
        scores.append(estimates[-1] / np.sqrt(squares[0] / 35 * np.linalg.inv(columns.T @ columns)[-1, -1]))
    found = check_assumptions(cumulative).outcomes["Calendar shock"]
    assert found.statistic == pytest.approx(max(scores, key=abs))
    assert found.high == pytest.approx(stats.t.isf(0.025 / 8, 35))


def test_normality_agrees_with_scipy():
    result = diagnose(RAA, residuals="deviance")
    found = check_assumptions(RAA).outcomes["Normality"]
    assert (found.statistic, found.p_value) == pytest.approx(tuple(stats.jarque_bera(result.residuals[result.shown])))


@pytest.mark.parametrize("model", ["odp", "mack"])
def test_a_calendar_shock_is_flagged_and_clean_triangles_mostly_are_not(simulate, model):
    rng = np.random.default_rng(0)
    clean = Counter(name for _ in range(100) for name in check_assumptions(simulate(rng, model), model=model).flagged)
    assert max(clean.values()) <= 15
    assert max(clean["Calendar effect"], clean["Calendar shock"]) <= 10
    for _ in range(20):
        outcome = check_assumptions(simulate(rng, model, shock=1.5), model=model).outcomes["Calendar shock"]
        assert outcome.verdict.startswith("Calendar period 7 lies well above")


def test_mack_s_test_flags_inflation_that_varies_by_calendar_period(simulate):
    rng, diagonals, flags = np.random.default_rng(0), np.add.outer(range(10), range(10)), 0
    for _ in range(20):
        increments = np.diff(simulate(rng), prepend=0) * rng.lognormal(0, 0.2, 19)[diagonals]
        flags += "Calendar effect" in check_assumptions(increments.cumsum(1)).flagged
    assert flags >= 18


def test_origins_that_develop_at_their_own_pace_have_correlated_factors(simulate):
    rng = np.random.default_rng(0)
    outcome = check_assumptions(simulate(rng) ** rng.uniform(0.7, 1.3, (10, 1))).outcomes["Factor correlation"]
    assert outcome.flagged
    assert "followed by a high one" in outcome.verdict


@pytest.mark.parametrize("model", ["odp", "mack"])
def test_an_outlier_is_named(simulate, model):
    increments = np.diff(simulate(np.random.default_rng(0), model), prepend=0)
    increments[3, 2] *= 2
    outcome = check_assumptions(increments.cumsum(1), model=model).outcomes["Outlier"]
    assert outcome.verdict.startswith("The increment of origin 4 at age 3 is far above")


def test_gamma_data_has_uneven_spread_until_the_power_is_right(simulate):
    rng = np.random.default_rng(0)
    shape = simulate(rng, size=20) * 0 + 1000 * np.exp(-0.3 * np.arange(20))
    triangle = (shape * rng.gamma(50, 1 / 50, (20, 20))).cumsum(1)
    assert 'higher "power"' in check_assumptions(triangle).outcomes["Even spread"].verdict
    assert "Even spread" not in check_assumptions(triangle, model="glm", power=2).flagged


def test_data_that_the_odp_refuses_still_gets_mack_s_tests(amounts):
    falling = amounts("raa")
    falling[0, 9] = falling[0, 8] - 10
    rows = call("DIAG_TESTS", falling)
    assert [row[5] for row in rows[1:]] == ["Pass"] * 2 + ["Not tested"] * 4
    assert "add up to less than 0" in rows[3][6]


def test_a_tiny_triangle_is_not_tested():
    rows = call("DIAG_TESTS", [[100, 150], [120, None]])
    assert [row[1:6] for row in rows[1:]] == [[None] * 4 + ["Not tested"]] * 6


def test_exclusions_reach_mack_s_tests(amounts):
    marks, shorter = np.zeros((10, 9)), amounts("raa")
    marks[:, 0], shorter[:, 0] = 1, np.nan
    options = {"model": "mack", "exclude": marks, "factors": [[3] + [None] * 8]}
    found = check_assumptions(amounts("raa"), **options).outcomes
    expected = check_assumptions(shorter[:-1, 1:]).outcomes
    for name in ("Calendar effect", "Factor correlation"):
        assert found[name].statistic == expected[name].statistic


def test_a_bad_option_is_refused_rather_than_reported():
    with pytest.raises(ReserveError, match='"exclude" must have'):
        call("DIAG_TESTS", RAA, "model", "mack", "exclude", [[1, 0, 0]])
