"""What the benchmarks share: made-up triangles, timing, peak memory and the printed table."""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray


def triangle(size: int) -> NDArray[np.float64]:
    """A cumulative square with gamma increments and NaN for the future. A size always gives the same one."""
    ages = np.arange(size)
    pattern = (ages + 1) * np.exp(-ages * 6 / size)
    means = 1e6 * np.outer(1 + ages / size, pattern / pattern.sum())
    scale = means.min() / 10
    cumulative = np.random.default_rng(size).gamma(means / scale, scale).cumsum(1)
    return np.where(ages[:, None] + ages < size, cumulative, np.nan)


def as_range(values: NDArray[np.float64]) -> list[list[object]]:
    """The triangle as a spreadsheet passes it, with years and ages."""
    header = ["Origin", *(12.0 * (j + 1) for j in range(values.shape[1]))]
    return [
        header,
        *([1901.0 + i, *(None if np.isnan(x) else x for x in row)] for i, row in enumerate(values.tolist())),
    ]


def seconds(job: Callable[[], object], budget: float = 1.0) -> float:
    """The median time of at least three runs, after one that is not counted."""
    job()
    times: list[float] = []
    while len(times) < 3 or sum(times) < budget:
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def in_turns(*jobs: Callable[[], object], rounds: int = 15, budget: float = 60.0) -> list[float]:
    """Each job's median time. They take turns, so that a machine's changing load falls on all alike."""
    times: list[list[float]] = []
    start = time.perf_counter()
    while not times or (len(times) < rounds and time.perf_counter() - start < budget):
        times.append([seconds(job, 0.05) for job in jobs])
    return [statistics.median(own) for own in zip(*times, strict=True)]


def peak_megabytes(code: str) -> float:
    """The peak resident memory of a new Python process that runs `code`. Linux only."""
    report = "print(next(line.split()[1] for line in open('/proc/self/status') if line.startswith('VmHWM')))"
    output = subprocess.run([sys.executable, "-c", f"{code}\n{report}"], capture_output=True, text=True, check=True)
    return int(output.stdout.split()[-1]) * 1024 / 1e6


def duration(time_taken: float) -> str:
    return f"{time_taken:.2f} s" if time_taken >= 1 else f"{time_taken * 1000:.3g} ms"


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def heading(title: str, *columns: str) -> None:
    print(f"\n## {title}\n")
    row(*columns)
    print("|" + "---|" * len(columns))
