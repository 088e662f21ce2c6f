"""The mixture's default terms on Schedule P incurred triangles, beside Mack: `python -m calibration.mixture`."""

import numpy as np

from calibration.schedule_p import squares
from xlreserve import ReserveError, mack, mixture


def main(every: int = 1) -> None:
    rows, chosen = [], squares("incurred")[::every]
    for square in chosen:
        try:
            mixed, classical = mixture(square.triangle, sims=4000), mack(square.triangle)
        except ReserveError:
            continue
        low, high = mixed.percentile([0.05, 0.95])
        normal = classical.total_reserve + 1.645 * classical.total_se * np.array([-1, 1])
        figures = [[mixed.total_reserve, low, high], [classical.total_reserve, *normal]]
        rows.append((np.array(figures) - square.outcome) / classical.latest.sum() if mixed.chains.converged else None)
    errors = np.array([row for row in rows if row is not None])
    print(f"{len(chosen)} triangles, {len(rows)} answered by both, {len(errors)} converged.\n")
    print(
        "| Method | Outcomes in the 90% range | Median width | Median error of the mean | Median size of that error |"
    )
    print("|---|---|---|---|---|")
    for name, (mean, low, high) in zip(("Mixture", "Mack, normal"), errors.transpose(1, 2, 0), strict=True):
        figures = np.mean((low <= 0) & (high >= 0)), np.median(high - low), np.median(mean), np.median(np.abs(mean))
        print(f"| {name} | {' | '.join(f'{figure:.1%}' for figure in figures)} |")


if __name__ == "__main__":
    main()
