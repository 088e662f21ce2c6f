"""BOOT_."""

from xlreserve.functions.entries import Family
from xlreserve.functions.simulated import SIMULATED_VIEWS
from xlreserve.simulation.bootstrap.models import BootstrapOptions, fit

FUNCTIONS = Family(
    "Bootstrap",
    "BOOT",
    BootstrapOptions,
    fit,
    SIMULATED_VIEWS,
    example_options=("sims", 50),
    cached=True,
    takes_short=True,
).functions()
