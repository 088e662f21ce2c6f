"""Mack and the ODP bootstrap beside the peers. Every call starts from an array or a frame, and no cache helps.

Each library has a process of its own, since the memory that one has freed changes the speed of another.
"""

import statistics
import subprocess
import sys
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from functools import cache, partial
from multiprocessing import get_context

import numpy as np
from numpy.typing import NDArray

import xlreserve
from benchmarks.harness import as_range, duration, heading, peak_megabytes, row, seconds, triangle
from xlreserve.functions import call

SIMS = 10_000
ROUNDS = 15
Values = NDArray[np.float64]
Jobs = tuple[Callable[[], object], Callable[[], object]]  # Mack, and the bootstrap


def _ours(values: Values) -> Jobs:
    return lambda: xlreserve.mack(values).total_se, lambda: xlreserve.bootstrap(values, sims=SIMS).total_reserve


def _riskpy(values: Values) -> Jobs:
    from riskpy import reserving

    rows = partial(reserving.Triangle, [line[np.isfinite(line)].tolist() for line in values], allow_decreasing=True)
    return lambda: reserving.mack_chain_ladder(rows()), lambda: reserving.bootstrap_chain_ladder(rows(), SIMS, 1)


def _reservingmodels(values: Values) -> Jobs:
    import pandas as pd
    from reservingmodels import BootstrapODP, ChainLadder

    frame = pd.DataFrame(values)
    return (
        lambda: ChainLadder.fit(frame).mack_standard_errors(frame),
        lambda: BootstrapODP.fit(frame).reserve_distribution(SIMS, 1),
    )


def _chainladder(values: Values) -> Jobs:
    import chainladder
    import pandas as pd

    cells = np.argwhere(np.isfinite(values))
    records = {"origin": 1980 + cells[:, 0], "valuation": 1980 + cells.sum(1), "paid": values[np.isfinite(values)]}
    theirs = chainladder.Triangle(pd.DataFrame(records), "origin", "valuation", "paid", cumulative=True)

    def bootstrap() -> object:
        samples = chainladder.BootstrapODPSample(n_sims=SIMS, random_state=1).fit_transform(theirs)
        return chainladder.Chainladder().fit(samples).ibnr_

    return lambda: chainladder.MackChainladder().fit(theirs).total_mack_std_err_, bootstrap


LIBRARIES = {
    "xlreserve": _ours,
    "open-riskpy": _riskpy,
    "reservingmodels": _reservingmodels,
    "chainladder": _chainladder,
}


@cache
def _jobs(library: str, size: str) -> Jobs:
    warnings.simplefilter("ignore")
    raa = xlreserve.read_triangle(xlreserve.datasets.load("raa")).cumulative
    return LIBRARIES[library](raa if size == "RAA" else triangle(int(size.partition("×")[0])))


def _time(library: str, size: str, job: int, is_used: bool) -> float:
    if is_used:
        np.empty(31 * 2**20, np.uint8)  # once it has freed this much, glibc keeps large arrays' memory for reuse
    return seconds(_jobs(library, size)[job], 0.1)


def _beside_the_peers(size: str, job: int, is_used: bool) -> list[float]:
    """Each library's median time. They take turns, and one that is very slow has a single turn."""
    times: dict[str, list[float]] = {library: [] for library in LIBRARIES}
    with ExitStack() as stack:
        processes = {it: stack.enter_context(ProcessPoolExecutor(1, get_context("spawn"))) for it in LIBRARIES}
        for _ in range(ROUNDS):
            for library, own in times.items():
                if sum(own) < (0.5 if library == "chainladder" else 2):
                    own.append(processes[library].submit(_time, library, size, job, is_used).result())
    return [statistics.median(own) for own in times.values()]


def main() -> None:
    heading("Beside the peers", "Job", *LIBRARIES, "Lead over the fastest peer")
    cases = [(size, job, False) for job in (0, 1) for size in ("10×10", "40×40", "RAA")]
    for size, job, is_used in [*cases, ("10×10", 1, True), ("RAA", 1, True)]:
        ours, *peers = _beside_the_peers(size, job, is_used)
        title = f"{('Mack', 'Bootstrap')[job]}, {size}{', used heap' * is_used}"
        row(title, duration(ours), *map(duration, peers), f"{min(peers) / ours:.1f}×")

    heading("Worksheet calls", "Job", "Measured", "Target")
    cells = as_range(triangle(10))
    for name in ("MACK_SE", "MACK_TABLE", "ODP_SE", "ODP_TABLE"):
        row(f"`{name}`, labelled 10×10 range", duration(seconds(lambda name=name: call(name, cells))), "1 ms")
    first = f"from xlreserve.functions import call; call('MACK_SE', {cells})"
    start = seconds(lambda: subprocess.run([sys.executable, "-c", first], check=True))
    row("First answer in a new process", duration(start), "250 ms")
    large = "import xlreserve, benchmarks.harness as h; xlreserve.bootstrap(h.triangle(40), sims=100_000).to_rows()"
    row("Peak memory, 100,000 simulations at 40×40", f"{peak_megabytes(large):.0f} MB", "200 MB")


if __name__ == "__main__":
    main()
