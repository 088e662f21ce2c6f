"""The bootstrap: its options, and the choice of simulator."""

from typing import Annotated, Unpack

import numpy as np

from xlreserve.methods.chain_ladder import ChainLadderOptions, latest_notes
from xlreserve.methods.development import develop
from xlreserve.methods.fitter import DispersionOptions
from xlreserve.options import Option, Settings, choice
from xlreserve.simulation.core import SimulationOptions
from xlreserve.simulation.distribution import Distribution, simulate
from xlreserve.simulation.odp_bootstrap import OdpBootstrap
from xlreserve.simulation.process import PROCESSES
from xlreserve.triangle import Triangle, TriangleLike, prepare


class BootstrapOptions(ChainLadderOptions, SimulationOptions, DispersionOptions, total=False):
    model: Annotated[str, Option(choice("odp"), "odp", "The model that is simulated.")]
    method: Annotated[str, Option(choice("residual"), "residual", "How parameter error is simulated.")]
    residuals: Annotated[str, Option(choice("pearson"), "pearson", "The kind of residual that is resampled.")]
    adjust: Annotated[str, Option(choice("dof", "none"), "dof", "How residuals are scaled for the parameters fitted.")]
    process: Annotated[str, Option(choice(*PROCESSES), "gamma", "The distribution of the process error.")]


def bootstrap(triangle: TriangleLike, **options: Unpack[BootstrapOptions]) -> Distribution:
    """Simulate the reserve's distribution. The same seed gives the same figures.

    >>> from xlreserve import datasets
    >>> print(f"{bootstrap(datasets.load('raa'), sims=100_000, seed=1).percentile(0.75):.1e}")
    6.5e+04
    """
    return fit(*prepare(triangle, BootstrapOptions, options))


@np.errstate(all="ignore")
def fit(triangle: Triangle, settings: Settings) -> Distribution:
    pattern = develop(triangle, settings)
    notes = pattern.notes + latest_notes(triangle)
    return simulate(OdpBootstrap(pattern, settings, notes), triangle, settings, notes)
