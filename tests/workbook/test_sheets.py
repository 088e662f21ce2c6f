"""The Distribution, Risk, Diagnostics and Models sheets, by the values that a new workbook has cached."""

import math
from pathlib import Path

import pytest
from pytest import approx
from scipy.stats import lognorm

from tests.workbook.books import Saved, triangle
from xlreserve import ReserveError, bootstrap, datasets
from xlreserve.functions import call
from xlreserve.workbook import steps

READY_MADE = Path(__file__).parents[2] / "workbook_templates"
FIVE = triangle(5, 5)


def filled(rows):
    return [[it for it in row if it is not None] for row in rows if row[0] is not None]


def test_the_priors_reach_the_bayesian_model(saved):
    book = saved(FIVE, Simulation="Bayesian ODP", Prior=[[2800]] * 5, PriorSD=[[0]] * 5, Setting_sims=2000)
    expected = call("BAYES_RESERVE", FIVE, "prior", 2800, "prior_sd", 0, "sims", 2000)
    assert book.total("SimTable")["Reserve"] == approx(expected)
    assert book["RiskAdjustments"][1][1] == approx(book.total("SimTable")["Reserve"])
    assert [row[5] for row in book["SimCredibility"][1:6]] == approx([1] * 5)
    assert any("about the simulation's own mean" in text for text in book.texts("Summary"))


def test_chains_that_have_not_converged_give_an_alarm_and_no_figures(saved, monkeypatch):
    monkeypatch.setattr("xlreserve.simulation.bayes.odp._next_shares", lambda rng, shares, *_: shares)
    book = saved(datasets.load("raa"), Simulation="Bayesian ODP", Setting_sims=2000, Setting_seed=77)
    assert book["RefreshStatus"].startswith("NO DISTRIBUTION")
    assert all(any("not converged" in it for it in book.texts(sheet)) for sheet in ("Summary", "Distribution", "Risk"))
    assert filled(book["SimTable"]) == filled(book["RiskAdjustments"]) == []
    assert max(row[6] for row in book["SimParameters"][1:] if row[6]) > 1.1
    assert book.total("OneYear")["One-year SE"] > 0


def test_the_simulations_centre_on_the_selected_reserve_and_widen_for_model_error(saved):
    selection = {
        "Premium": [[9000]] * 5,
        "LossRatio": [[0.7]] * 5,
        "Weights": [[None, None, 1]] * 5,
        "Centre": "Selected reserve",
    }
    book = saved(FIVE, Setting_model_error=0.2, Setting_sims=2000, Simulation="Mack bootstrap", **selection)
    selected, simulated = book["SelectedReserve"], book.total("SimTable")
    assert selected > 1.5 * book.total("ChainLadderTable")["Reserve"]
    assert (simulated["Reserve"], simulated["Model SE"]) == approx((selected, 0.2 * selected), rel=1e-9)
    assert not any("differs by more than 1%" in text for text in book.texts("Summary"))
    assert "Simulated: Mack bootstrap, centred on the selected reserve, with model error, undiscounted." in book.texts(
        "Summary"
    )
    assert book["SimQuantiles"][6][1] == approx(simulated["P99.5"])
    assert simulated["P99.5"] > 1.1 * book["SimWithoutModelError"][6][1]
    reserve, error = (book.total("MackTable")[it] for it in ("Reserve", "SE"))
    variance = math.log1p((error / reserve) ** 2 + 0.2**2)
    widened = lognorm(variance**0.5, scale=reserve / math.exp(variance / 2))
    assert book["MackWidened"][-1][0] == approx(widened.ppf(0.995), rel=1e-3)


def test_without_a_selected_reserve_there_is_nothing_to_centre_on(saved):
    book = saved(FIVE, Weights=[[None], [None, None, 1]], Centre="Selected reserve")
    assert filled(book["SimTable"]) == []
    assert book["RefreshStatus"].startswith("NO DISTRIBUTION")


def test_the_risk_sheet_adds_up_with_a_tail_that_outruns_its_rows(saved):
    rates = {"Discount": [[0.02, 0.03]], "Inflation": [[0.05]], "Setting_tail": "inverse_power"}
    simulated = bootstrap(FIVE, sims=200, discount=[0.02, 0.03], inflation=0.05, tail="inverse_power")
    book = saved(FIVE, Booked=float(simulated.percentile(0.75)), **rates)
    *periods, later, whole = book["RiskPayments"][1:]
    assert (later[0], whole[0]) == ("Later", "Total")
    assert [sum(row[at] for row in (*periods, later)) for at in (1, 5)] == approx([whole[1], whole[5]])
    assert whole[5] == approx(simulated.total_reserve) == book["RiskAdjustments"][1][1]
    assert periods[1][4] == approx(1.025**-1.5)
    assert book["RiskAdjustments"][2][4] == approx(simulated.percentile(0.75) - simulated.total_reserve)
    assert book["Adequacy"] == 0.75
    errors = [row[2] for row in filled(book["RunOff"])[1:]]
    assert math.hypot(*errors) == approx(book.total("MackTable")["SE"])
    assert book["RiskMargin"][1][5] == approx(0.06 * 3 * errors[0] / 1.02)


def test_an_invalid_matrix_is_refused_and_spoils_nothing_else(saved):
    lines = [["A", 1000, 100], ["B", 1000, 100]]
    book = saved(FIVE, OtherLines=lines, Correlations=[[0.9], [0.9, -0.9]])
    assert filled(book["Combined"]) == []
    assert any("positive semi-definite" in text for text in book.texts("Risk"))
    assert len(filled(book["RiskAdjustments"])) == 7


def test_other_lines_keep_their_figures_and_an_empty_row_is_passed_over():
    samples = call("BOOT_SAMPLES", FIVE, "origin", "Total")
    others = [[None] * 3, ["A", 500, 40], [None, 900, 90]]
    matrix = [[None] * 3, [0, None, None], [0, 0.7, 0]]
    rows = {name: row for name, *row in steps.combination(samples, others, matrix, 0.9, [["seed", 1], [None] * 2])}
    assert rows["A"][:2] + rows["Line 3"][:2] == approx([500, 40, 900, 90], rel=2e-3)
    assert rows["Total"][1] == approx(math.hypot(rows["This line"][1], 40, 90), rel=0.01)
    with pytest.raises(ReserveError, match="A needs a reserve above 0"):
        steps.combination(samples, [["A", 500, None]], [[0]], 0.9, [])


def test_the_diagnostics_find_the_cell_that_was_scaled(saved):
    """El Hammouchi (2023): UK Motor, with 2010 at 48 months scaled by 1.5."""
    rows = [list(row) for row in datasets.load("uk_motor")]
    next(row for row in rows if row[0] == 2010)[rows[0].index(48)] *= 1.5
    book = saved(rows, Setting_model="mack", Setting_measure="se", Setting_diagonals=2)
    assert book["Influential"][1][:2] == [2010, 48]
    assert book["Influence"][4][4] == book["Influential"][1][3]
    assert ["Flag"] in book["TestResults"]
    assert any(text.startswith("A test on the Diagnostics sheet") for text in book.texts("Summary"))
    levels = [row[7] for row in call("DIAG_BACKTEST", rows, "model", "mack", "diagonals", 2)[1:-1]]
    outside = sum(not 0.05 <= level <= 0.95 for level in levels)
    assert f"Outside their 90% range: {outside} of {len(levels)} origins." in book.texts("Diagnostics")


def test_the_worked_example_gives_taylor_and_mcguires_table_7_7():
    rows = Saved(READY_MADE / "taylor-mcguire.xlsx")["ModelComparison"][:4]
    _, _, parameters, *_, aic, bic, gcv, _ = zip(*rows, strict=True)
    assert parameters == (19, 12, 6, 10)
    assert gcv == approx((6_685_428, 5_075_351, 4_311_874, 1_733_202), rel=1e-5)
    # The table's criteria hold a constant of the data, and are rounded to whole numbers.
    assert [it - aic[-1] - 509_441 for it in aic] == approx([-509_392, -509_400, -509_397, -509_441], abs=1)
    assert [it - bic[-1] - 509_421 for it in bic] == approx([-509_354, -509_376, -509_385, -509_421], abs=1)


def test_a_refused_candidate_gives_its_reason_and_the_others_are_compared(saved):
    book = saved(FIVE, ModelTerms=[["origin; development; calendar"], [None], ["origin; development"]])
    refused, unused, sound = book["ModelComparison"][:3]
    assert (set(refused[2:-1]), any(unused)) == ({None}, False)
    assert "collinear" in refused[-1] and any("collinear" in text for text in book.texts("Models"))
    assert sound[3:5] == approx([book.total("ODPTable")[it] for it in ("Reserve", "SE")])
    assert sound[8] == approx(sound[7] / sound[6] + 2 * 9)
