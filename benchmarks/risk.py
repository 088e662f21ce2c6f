"""The one-year view, model error, back-tests and combined lines, each beside the calculation that it builds on."""

from functools import partial

import numpy as np

from benchmarks.harness import duration, heading, row, seconds, triangle
from xlreserve import bootstrap, mack
from xlreserve.diagnostics.backtest import backtest
from xlreserve.methods.one_year import one_year
from xlreserve.reporting.combination import combine

SIZES = (10, 40, 120)
JOBS = {
    "Mack's 99.5th percentile": lambda it: mack(it).percentile(0.995),
    "The same with model error": lambda it: mack(it, model_error="paid").percentile(0.995),
    "One-year table": lambda it: one_year(it).to_rows(),
    "Full run-off": lambda it: one_year(it).run_off(),
    "Back-test of three diagonals": lambda it: backtest(it, model="mack", diagonals=3).by_origin(),
    "Bootstrap, 10,000 simulations": bootstrap,
    "The bootstrap with model error": partial(bootstrap, model_error="paid"),
}


def main() -> None:
    heading("Risk figures", "Job", *(f"{size} × {size}" for size in SIZES))
    for name, job in JOBS.items():
        row(name, *(duration(seconds(partial(job, triangle(size)), 0.3)) for size in SIZES))
    heading("Lines combined, 100,000 simulations each", "Lines", "Time")
    for count in (2, 20):
        lines, matrix = list(np.random.default_rng(1).gamma(9, size=(count, 100_000))), (np.eye(count) * 3 + 1) / 4
        row(count, duration(seconds(partial(combine, lines, matrix), 0.3)))


if __name__ == "__main__":
    main()
