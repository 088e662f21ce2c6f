"""Every function of a triangle on every complete Schedule P triangle. A crash or a NaN stops the run."""

from concurrent.futures import ProcessPoolExecutor

import numpy as np

from benchmarks.harness import heading, row
from tests.real_data.schedule_p import OF_A_TRIANGLE, answers, triangles


def _answered(triangle: np.ndarray) -> list[bool]:
    return [answers(name, triangle) for name in OF_A_TRIANGLE]


def main() -> None:
    with ProcessPoolExecutor() as pool:
        answered = np.array(list(pool.map(_answered, triangles(), chunksize=20)))
    losses = np.nanmax(np.abs(triangles()), axis=(1, 2)) > 0
    shares = dict(zip(OF_A_TRIANGLE, answered[losses].mean(0), strict=True))
    title = f"{len(shares)} functions on {len(answered):,} Schedule P triangles, with no crash"
    heading(title, "Function", f"Answered, of the {losses.sum():,} with losses")
    for name, share in shares.items():
        if name.endswith("_TABLE"):
            row(f"`{name}`", f"{share:.1%}")


if __name__ == "__main__":
    main()
