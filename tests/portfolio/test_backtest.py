import csv
import io
import zipfile

import numpy as np
import openpyxl
import pytest
from scipy import stats
from typer.testing import CliRunner

from xlreserve import ReserveError, bootstrap, mack, odp
from xlreserve.cli import app
from xlreserve.diagnostics.backtest_scores import LEVELS, Trial, coverage, ks_distance, ks_limit
from xlreserve.portfolio.backtest import backtest_portfolio

HEADER = ["Line", "Origin", "Age", "Paid"]


@pytest.fixture(scope="module")
def squares(mack_square):
    rng = np.random.default_rng(4)
    return [mack_square(rng, 6, 6) for _ in range(12)]


def long(squares):
    cells = ((n, i, j, paid) for n, square in enumerate(squares) for (i, j), paid in np.ndenumerate(square))
    return [HEADER, *([f"L{n:02}", 2001 + i, 12 * (j + 1), float(paid)] for n, i, j, paid in cells if paid == paid)]


def test_scores_match_their_definitions():
    outcomes = np.random.default_rng(1).normal(0.3, 1.2, 400)
    trials = [Trial(10.0, 0.0, stats.norm.ppf(LEVELS), it) for it in outcomes]
    z = stats.norm.ppf(0.95)
    score = (2 * z + 20 * np.maximum(np.abs(outcomes) - z, 0)).mean() / 10
    shares = [(np.abs(outcomes) <= z).mean(), (outcomes < -z).mean(), (outcomes > z).mean()]
    assert coverage(trials, 0.9) == pytest.approx([*shares, score])
    assert ks_distance(trials) == pytest.approx(stats.kstest(outcomes, "norm").statistic, abs=1e-3)
    assert ks_limit(400) == pytest.approx(stats.kstwo(400).ppf(0.95), rel=0.005)


@pytest.mark.parametrize(
    ("name", "method", "options"),
    [("mack", mack, {"model_error": "paid"}), ("boot", bootstrap, {"sims": 200}), ("odp", odp, {})],
)
def test_each_segment_is_forecast_from_its_upper_triangle(squares, upper, name, method, options):
    result = backtest_portfolio(long(squares[:3]), "Line", name, **options)
    for square, trial in zip(squares[:3], result.trials, strict=True):
        forecast = method(upper(square), **options)
        assert trial.outcome == pytest.approx(square[:, -1].sum() - forecast.latest.sum())
        assert trial.reserve == pytest.approx(forecast.total_reserve)
        if name == "odp":
            assert trial.percentiles.std() == pytest.approx(forecast.total_se, rel=0.03)
        else:
            assert trial.bounds(0.9) == pytest.approx(forecast.percentile([0.05, 0.95]))


def test_an_earlier_valuation_and_increments(squares, upper):
    square = squares[0]
    result = backtest_portfolio(long([np.diff(square, prepend=0)]), "Line", valuation=2004, incremental=True)
    forecast = mack(upper(square[:4, :4]))
    assert result.trials[0].reserve == pytest.approx(forecast.total_reserve)
    assert result.trials[0].outcome == pytest.approx(square[:4, 3].sum() - forecast.latest.sum())


def test_a_segment_that_cannot_be_tested_keeps_its_reason(squares, upper):
    negative = squares[1].copy()
    negative[0, 0] = -1
    rows = long([squares[0], negative, upper(squares[2]), np.full((6, 6), 5.0)])
    result = backtest_portfolio(rows, "Line", positive=True)
    assert list(result.summary().values())[:2] == [1, 3]
    for row, word in zip(result.to_rows()[2:], ("positive", "2002 at age 72", "nothing moved"), strict=True):
        assert word in row[-1]


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"method": "cl"}, "no range"),
        ({"method": "cdr"}, "no range"),
        ({"tail": 1.05}, '"tail" cannot be tested'),
        ({"method": "boot", "discount": 0.03}, '"discount" cannot be tested'),
        ({"valuation": 2011}, "no outcome is known"),
        ({"valuation": 2001}, "No segment could be tested"),
    ],
)
def test_refusals(squares, options, reason):
    with pytest.raises(ReserveError, match=reason):
        backtest_portfolio(long(squares[:2]), "Line", **options)


def test_the_command_prints_the_scores_and_writes_a_chart(squares, upper, tmp_path):
    data, book, listing = tmp_path / "history.csv", tmp_path / "test.xlsx", tmp_path / "test.csv"
    data.write_text("\n".join(",".join(map(str, row)) for row in long(squares)))
    held = []
    for square in squares:
        forecast = mack(upper(square), last=3)
        low, high = forecast.percentile([0.25, 0.75]) + forecast.latest.sum()
        held.append(low <= square[:, -1].sum() <= high)
    for output in (book, listing):
        run = CliRunner().invoke(app, ["backtest", str(data), "--by", "Line", "last=3", "-o", str(output)])
        assert run.exit_code == 0, run.exception
        assert float(dict(csv.reader(io.StringIO(run.stdout)))["Coverage of the 50% range"]) == np.mean(held)
        assert "P-P chart" in run.stderr
    assert len(listing.read_text("utf-8-sig").splitlines()) == 13
    assert openpyxl.load_workbook(book)["Summary"]["B7"].value == pytest.approx(np.mean(held))
    with zipfile.ZipFile(book) as archive:
        assert b"'P-P'!$B$5:$B$16" in archive.read("xl/charts/chart1.xml")


def test_a_short_last_diagonal_is_neither_forecast_from_nor_an_outcome():
    square = {2021: (100, 150, 160), 2022: (110, 160, 175), 2023: (120, 185, 195)}
    rows = [["A", year, f"{year + j}-12-31", paid] for year, row in square.items() for j, paid in enumerate(row)]
    header = ["Line", "Origin", "Valuation date", "Paid"]
    [trial] = backtest_portfolio([header, *rows, ["A", 2023, "2026-06-30", 199]], "Line", valuation=2023).trials
    reserve = (160 + 120 * 310 / 210) * 160 / 150 - 280
    assert (trial.latest, trial.reserve, trial.outcome) == pytest.approx((440, reserve, 90))
    with pytest.raises(ReserveError, match="outcome of 2023 at age 36 is not in the data"):
        backtest_portfolio([header, *rows[:-1], ["A", 2023, "2025-06-30", 190]], "Line", "boot", valuation=2023)
