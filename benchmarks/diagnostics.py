"""Residuals, tests, influence and sensitivity, by the triangle's size. Influence is timed beside statsmodels."""

from functools import partial

import numpy as np
import statsmodels.api as sm

from benchmarks.harness import duration, heading, row, seconds, triangle
from xlreserve.diagnostics.assumptions import check_assumptions
from xlreserve.diagnostics.influence import influence
from xlreserve.diagnostics.residuals import diagnose
from xlreserve.diagnostics.sensitivity import sensitivity

SIZES = (10, 40)


def statsmodels_refit(size: int) -> float:
    """The time of one refit of the ODP, from the full fit's parameters."""
    increments = np.diff(triangle(size), prepend=0)
    k, j = (increments == increments).nonzero()
    design = np.hstack([k[:, None] == np.arange(size), j[:, None] == np.arange(1, size)]).astype(float)
    start = sm.GLM(increments[k, j], design, sm.families.Poisson()).fit().params
    return seconds(lambda: sm.GLM(increments[k, j][1:], design[1:], sm.families.Poisson()).fit(start))


def main() -> None:
    jobs = {
        "Residuals, ODP": diagnose,
        "Tests, ODP": check_assumptions,
        "Sensitivity, ODP, 10,000 simulations": partial(sensitivity, origin=3, age=3, scale=1.5),
        "Influence, Mack": partial(influence, model="mack"),
        "Influence, ODP": influence,
    }
    heading("Diagnostics", "", *(f"{size}×{size}" for size in SIZES))
    for name, job in jobs.items():
        row(name, *(duration(seconds(partial(job, triangle(size)))) for size in SIZES))
    refits = (duration(statsmodels_refit(size) * size * (size + 1) / 2) for size in SIZES)
    row("Influence, ODP, by statsmodels (one refit times the cells)", *refits)


if __name__ == "__main__":
    main()
