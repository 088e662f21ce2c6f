"""Each bootstrap beside the default ODP bootstrap. Mack's are to take no more than three times as long."""

from functools import partial
from typing import Any

import xlreserve
from benchmarks.harness import duration, heading, in_turns, row, triangle

SIMS = 10_000
MACK: list[dict[str, Any]] = [
    {},
    {"resampling": "unconditional"},
    {"residuals": "lognormal"},
    {"residuals": "lognormal", "resampling": "unconditional"},
    {"method": "parametric"},
    {"method": "parametric", "resampling": "unconditional"},
    {"method": "pairs"},
    {"process": "normal"},
]
OTHERS: list[dict[str, Any]] = [
    {"residuals": "deviance"},
    {"residuals": "quantile"},
    {"adjust": "leverage"},
    {"dispersion_by_age": True},
    {"method": "parametric"},
    {"horizon": "one_year"},
    {"discount": 0.03},
]


def _table(title: str, variants: list[dict[str, Any]]) -> None:
    triangles = {"RAA": xlreserve.datasets.load("raa"), "10×10": triangle(10), "40×40": triangle(40)}
    heading(f"{title}, {SIMS:,} simulations", "Options", *(f"{name} (against the default)" for name in triangles))
    for options in variants:
        cells = []
        for values in triangles.values():
            jobs = (partial(xlreserve.bootstrap, values, sims=SIMS, **it) for it in ({}, options))
            default, own = in_turns(*jobs, rounds=9)
            cells.append(f"{duration(own)} ({own / default:.1f}×)")
        row(", ".join(f"`{name}` {value}" for name, value in options.items()), *cells)


def main() -> None:
    _table("Mack's bootstraps", [{"model": "mack", **options} for options in MACK])
    _table("Other bootstraps", OTHERS)


if __name__ == "__main__":
    main()
