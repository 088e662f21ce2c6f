import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats

from xlreserve import datasets, mack
from xlreserve.methods import residuals

AMOUNTS, MEANS = np.array([3.0, 40.0, 900.0, 12.5]), np.array([10.0, 25.0, 1000.0, 12.5])


@pytest.mark.parametrize(
    ("power", "family"),
    [
        (1, sm.families.Poisson()),
        (1.4, sm.families.Tweedie(var_power=1.4)),
        (2, sm.families.Gamma(sm.families.links.Log())),
    ],
)
def test_deviance_residuals_agree_with_statsmodels(power, family):
    expected = family.resid_dev(AMOUNTS, MEANS)
    assert residuals.deviance_residuals(AMOUNTS, MEANS, power) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("power", [1, 1.01, 1.5, 1.99, 2, 3])
def test_zero_and_negative_amounts_have_finite_negative_residuals(power):
    amounts, means = np.array([0.0, -5.0]), np.array([10.0, 10.0])
    deviance = residuals.deviance_residuals(amounts, means, power)
    for found in (deviance, residuals.quantile_residuals(amounts, means, 1.0, power)):
        assert -np.inf < found[1] < found[0] < 0


def test_a_negative_mean_mirrors_a_positive_one():
    for formula in (residuals.pearson_residuals, residuals.deviance_residuals, residuals.quantile_residuals):
        assert formula(-AMOUNTS, -MEANS, 1.0) == pytest.approx(-formula(AMOUNTS, MEANS, 1.0))


def test_the_poisson_quantile_residual_is_the_middle_of_the_step():
    counts = np.arange(12.0)
    middles = stats.poisson.cdf(counts, 4) - stats.poisson.pmf(counts, 4) / 2
    assert residuals.quantile_residuals(50 * counts, np.full(12, 200.0), 50.0) == pytest.approx(stats.norm.ppf(middles))


def test_the_gamma_quantile_residual_agrees_with_scipy():
    expected = stats.norm.ppf(stats.gamma.cdf(AMOUNTS, 1 / 0.3, scale=0.3 * MEANS))
    assert residuals.quantile_residuals(AMOUNTS, MEANS, 0.3, 2) == pytest.approx(expected)


def test_quantile_residuals_of_compound_poisson_amounts_are_standard_normal():
    rng, power, dispersion, mean = np.random.default_rng(1), 1.3, 3.0, 100.0
    counts = rng.poisson(mean ** (2 - power) / (dispersion * (2 - power)), 3000)
    amounts = rng.gamma(counts * (2 - power) / (power - 1), dispersion * (power - 1) * mean ** (power - 1))
    found = residuals.quantile_residuals(amounts, np.full(3000, mean), dispersion, power)
    assert stats.kstest(found, "norm").pvalue > 0.05


@pytest.mark.parametrize(("average", "alpha"), [("simple", 0), ("volume", 1), ("regression", 2)])
def test_link_residuals_are_those_of_a_weighted_regression(average, alpha):
    result = mack(datasets.load("raa"), average=average)
    links, amounts = residuals.link_residuals(result.pattern), result.triangle.cumulative
    standardised, studentised = links.standardised(result.sigma**2), links.studentised(result.sigma**2)
    for j in range(7):
        starts, ends = amounts[: 9 - j, j], amounts[: 9 - j, j + 1]
        roots = starts ** (alpha / 2 - 1)
        influence = sm.OLS(ends * roots, starts * roots).fit().get_influence()
        assert standardised[: 9 - j, j] == pytest.approx(influence.resid_studentized_internal)
        assert studentised[: 9 - j, j] == pytest.approx(influence.resid_studentized_external)
    assert np.isnan(standardised[:, 8]).all()
    assert np.isnan(studentised[:, 7:]).all()
