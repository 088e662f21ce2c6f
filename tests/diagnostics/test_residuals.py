import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats

from xlreserve import ReserveError, datasets
from xlreserve.diagnostics.residuals import diagnose
from xlreserve.functions import call

RAA, NJM = datasets.load("raa"), datasets.load("njm")
GAMMA = sm.families.Gamma(sm.families.links.Log())


def columns(rows):
    return dict(zip(rows[0], map(list, zip(*rows[1:], strict=True)), strict=True))


def test_ratios_match_taylor_and_mcguire_figure_6_22():
    rows = call("DIAG_ACTUAL_EXPECTED", NJM)
    assert rows[1][1:] == pytest.approx([0.98, 1, 1, 1.04, 1.13, 0.87, 0.96, 0.92, 1, 1], abs=0.0051)
    assert rows[7][1:5] == pytest.approx([1.09, 0.91, 0.95, 1.04], abs=0.0051)
    assert rows[7][5:] == [None] * 6


@pytest.mark.parametrize("kind", ["pearson", "deviance"])
@pytest.mark.parametrize(
    ("options", "family"),
    [
        ({}, None),
        ({"model": "glm", "power": 2}, GAMMA),
        ({"model": "glm", "power": 1.5}, sm.families.Tweedie(None, 1.5)),
    ],
)
def test_standardised_residuals_agree_with_statsmodels(amounts, regression, options, family, kind):
    fit, known, _ = regression(amounts("njm"), family)
    leverages = fit.get_hat_matrix_diag(observed=False)
    free = leverages < 1 - 1e-8
    expected = getattr(fit, f"resid_{kind}")[free] / np.sqrt(fit.scale * (1 - leverages[free]))
    found = diagnose(NJM, residuals=kind, **options).residuals[known]
    assert found[free] == pytest.approx(expected, abs=1e-6)
    assert np.isnan(found[~free]).tolist() == [True, True]


def test_lognormal_residuals_are_those_of_least_squares_on_the_logarithms(amounts, regression):
    fit, known, design = regression(amounts("njm"))
    least_squares = sm.OLS(np.log(fit.model.endog), design[known]).fit()
    found = diagnose(NJM, model="lognormal", residuals="quantile").residuals[known]
    with np.errstate(all="ignore"):
        expected = least_squares.get_influence().resid_studentized_internal
    assert found[found == found] == pytest.approx(expected[found == found])
    assert np.isnan(found).sum() == 2


def test_weights_scale_residuals_and_zero_leaves_a_cell_out(amounts, regression):
    fit, known, design = regression(amounts("njm"), without=(2, 3))
    weights = np.tile(np.arange(1.0, 11), (10, 1))
    weights[2, 3] = 0
    fit = sm.GLM(fit.model.endog, design[known], sm.families.Poisson(), var_weights=weights[known]).fit(scale="X2")
    found = diagnose(amounts("njm"), model="glm", weights=weights)
    assert found.raw_residuals[known] == pytest.approx(fit.resid_pearson, abs=1e-5)
    assert np.isnan([found.residuals[2, 3], found.ratios[2, 3]]).all()


def test_a_curve_with_further_ages_reports_the_past_only():
    rows = call("DIAG_RESIDUALS", RAA, "model", "glm", "predictor", "hoerl", "extend", 5)
    assert (len(rows), len(rows[0])) == (11, 11)
    assert isinstance(rows[1][10], float)  # a curve does not fit the corner exactly


def test_mack_compares_each_increment_with_its_start_times_the_factor():
    result = diagnose([[100, 150, 165], [200, 260, None], [300, 500, None], [50, None, None]], model="mack")
    assert result.cells.expected[:3, 1] == pytest.approx(np.array([100, 200, 300]) * 310 / 600)
    assert np.isnan(result.ratios[:, 0]).all()
    assert result.shown.sum() == 3


def test_a_selected_factor_is_the_one_that_is_examined():
    triangle = [[100, 140], [100, 150], [100, 160], [100, None]]
    result = diagnose(triangle, model="mack", factors=[[1.3]])
    assert result.ratios[:3, 1] == pytest.approx([4 / 3, 5 / 3, 2])
    assert result.residuals[:3, 1] == pytest.approx([1, 2, 3])  # sigma is 1, and nothing was estimated


def test_ratios_outside_the_window_have_no_residual():
    counts = columns(call("DIAG_SPREAD", RAA, "model", "mack", "last", 3))["Cells"]
    assert counts == [3] * 7 + [2]


def test_the_list_has_numeric_positions_for_text_labels_newest_first():
    header, *rows = datasets.load("uk_motor")
    labelled = [header, *([f"AY {row[0]:g}", *row[1:]] for row in reversed(rows))]
    listed = columns(call("DIAG_RESIDUALS", labelled, "by", "calendar"))
    k, j, t = (np.array(listed[f"{it} period"]) for it in ("Origin", "Development", "Calendar"))
    assert (t == k + j - 1).all()
    assert t.tolist() == sorted(t)
    assert (listed["Origin"][0], k[0], len(k)) == ("AY 2007", 1, 26)
    assert call("DIAG_RESIDUALS", labelled)[1][0] == "AY 2013"


def test_sums_by_period(amounts):
    for by in ("origin", "development"):
        assert columns(call("DIAG_ACTUAL_EXPECTED", RAA, "by", by))["Ratio"] == pytest.approx([1] * 10)
    found, increments = columns(call("DIAG_ACTUAL_EXPECTED", RAA, "by", "calendar")), np.diff(amounts("raa"), prepend=0)
    assert found["Calendar"] == list(range(1981, 1991))
    assert found["Actual"] == [np.fliplr(increments).trace(9 - t) for t in range(10)]


def test_diagonals_of_quarterly_ages_are_quarters():
    rows = [["Year", 3, 6, 9, 12, 15, 18, 21, 24], [2020, 10, 25, 31, 40, 44, 45, 47, 48], [2021, 12, 22, 35, 41]]
    found = columns(call("DIAG_ACTUAL_EXPECTED", [rows[0], rows[1], rows[2] + [None] * 4], "by", "calendar"))
    assert found["Calendar"] == list(range(1, 9))
    assert found["Actual"] == [10, 15, 6, 9, 4 + 12, 1 + 10, 2 + 13, 1 + 6]


def test_spread_summarises_each_period():
    values, row = diagnose(RAA).residuals[3, :7], call("DIAG_SPREAD", RAA, "by", "origin")[4]
    assert row == pytest.approx([1984, 4, 7, values.mean(), values.std(ddof=1), *np.percentile(values, [25, 50, 75])])


def test_plots_leave_out_the_corners_and_match_each_other():
    pp, qq = columns(call("DIAG_PP", RAA)), columns(call("DIAG_QQ", RAA))
    assert pp["Empirical"] == pytest.approx((np.arange(53) + 0.5) / 53)
    assert qq["Theoretical"] == pytest.approx(stats.norm.ppf(pp["Empirical"]))
    assert pp["Theoretical"] == pytest.approx(stats.norm.cdf(qq["Residual"]))
    assert qq["Residual"] == sorted(qq["Residual"])
    assert not {(1981, 120), (1990, 12)} & set(zip(qq["Origin"], qq["Age"], strict=True))


@pytest.mark.parametrize(("model", "kind"), [("odp", "deviance"), ("odp", "quantile"), ("mack", "pearson")])
def test_residuals_of_the_true_model_are_standard_normal(simulate, model, kind):
    result = diagnose(simulate(np.random.default_rng(3), model, 40), model=model, residuals=kind)
    assert stats.kstest(result.residuals[result.shown], "norm").pvalue > 0.05


@pytest.mark.parametrize("model", ["odp", "mack", "glm", "lognormal"])
@pytest.mark.parametrize("kind", ["pearson", "deviance", "quantile"])
def test_residuals_do_not_depend_on_the_currency(amounts, model, kind):
    small, large = (diagnose(amounts("raa") * unit, model=model, residuals=kind).residuals for unit in (1e-3, 1e6))
    assert small == pytest.approx(large, nan_ok=True, abs=1e-7)


@pytest.mark.parametrize("model", ["odp", "mack", "lognormal"])
def test_an_exact_fit_has_ratios_but_no_residuals(model):
    exact = np.where(
        np.add.outer(range(5), range(5)) < 5, np.outer([3, 7, 11, 13, 17], [1, 1.7, 2.1, 2.3, 2.4]), np.nan
    )
    assert call("DIAG_ACTUAL_EXPECTED", exact, "model", model)[1][2:] == pytest.approx([1] * 4)
    with pytest.raises(ReserveError, match="no residuals"):
        call("DIAG_QQ", exact, "model", model)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("last", 5), '"last" does not apply to the model "odp".*"mack"'),
        (([["model", "glm"], ["tail", 1.05]],), '"tail" does not apply to the model "glm"'),
        (("model", "mack", "dispersion", 2), '"dispersion" does not apply'),
        (("terms", "1; k"), '"terms" does not apply.*"glm"'),
        (("residuals", "studentised"), 'for the model "mack"'),
    ],
)
def test_an_option_that_the_model_cannot_honour_is_refused(options, message):
    with pytest.raises(ReserveError, match=message):
        call("DIAG_RESIDUALS", RAA, *options)


def test_a_settings_range_may_hold_other_models_own_options():
    settings = [["sigma", "loglinear"], ["power", 2], ["sims", 100], ["tail", 1]]
    assert call("DIAG_RESIDUALS", RAA, settings) == call("DIAG_RESIDUALS", RAA)


def test_a_factor_of_one_but_for_rounding_expects_nothing():
    result = diagnose([[0.1, 0.15], [0.2, 0.15], [0.3, None]], model="mack", incremental=False)
    assert np.isnan(result.ratios).all()
    assert result.residuals[:2, 1] == pytest.approx([1, -1])
