"""The Bayesian samplers, chains and convergence checks included. No peer in Python offers these models."""

import xlreserve
from benchmarks.harness import duration, heading, row, seconds


def main() -> None:
    raa, xia = map(xlreserve.datasets.load, ("raa", "xia_incremental"))
    heading("Bayesian models, 30,000 draws at 10×10", "Job", "Measured", "Target")
    row("`BAYES_`", duration(seconds(lambda: xlreserve.bayes(raa, sims=30_000).to_rows())), "1 s")
    mixed = seconds(lambda: xlreserve.mixture(xia, incremental=True, sims=30_000).to_rows())
    row("`MIXTURE_`", duration(mixed), "3 s")


if __name__ == "__main__":
    main()
