"""Mack's prediction error for the chain ladder (England and Verrall, 2002, section 7.5; Mack, 1993 and 1999)."""

from dataclasses import dataclass, replace
from typing import Annotated, Any, Unpack

import numpy as np

from xlreserve.base.arrays import Floats
from xlreserve.base.errors import ReserveError
from xlreserve.base.options import Option, Settings, choice
from xlreserve.methods.chain_ladder import ChainLadderOptions, PatternEstimate, latest_notes
from xlreserve.methods.development.pattern import Pattern, develop
from xlreserve.methods.mack_sigma import SigmaOptions, Variances, variances
from xlreserve.reading import TriangleLike, prepare
from xlreserve.results.estimate import ErrorEstimate
from xlreserve.results.model_error import Allowance, ModelErrorOptions, allow
from xlreserve.results.ranges import Range
from xlreserve.results.result import Columns, probabilities, with_total
from xlreserve.triangle import Triangle


class MackOptions(ChainLadderOptions, SigmaOptions, total=False):
    estimation: Annotated[
        str,
        Option(
            choice("mack", "independence"),
            "mack",
            "Mack's linear estimate of the parameter error, or the product that independent factors give.",
        ),
    ]


class MackRangeOptions(MackOptions, ModelErrorOptions, total=False):
    pass


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class MackEstimate(ErrorEstimate, PatternEstimate):
    variances: Variances
    allowance: Allowance | None = None

    @property
    def mean_squared_errors(self) -> Floats:
        within_model = self.process_variance + self.parameter_variance
        return within_model if self.allowance is None else within_model + self.allowance.se**2

    def columns(self) -> Columns:
        return super().columns() | ({} if self.allowance is None else {"Model SE": self.allowance.se})

    @property
    def sigma(self) -> Floats:
        """Sigma, not its square, for each factor. The tail's is left out."""
        return np.sqrt(self.variances.process[: len(self.factors)])

    def percentile(self, p: Any, origin: object = None) -> Any:
        """A percentile of `distribution`. `p` is a probability or an array of them."""
        levels = probabilities(p)
        return self.distribution(origin).percentile(levels)[()]

    def distribution(self, origin: object = None) -> Range:
        """Log-normal, with the reserve's mean and standard error. A calibrated model error is a shock on top."""
        row, allowance = self.row(origin), self.allowance
        mean, variance = with_total(self.reserve)[row], self.mean_squared_errors[row]
        if allowance is not None and allowance.movements is not None:
            se = np.sqrt(self.process_variance[row] + self.parameter_variance[row])
            return Range(mean, se, max(mean, allowance.movements[row]), allowance.se[row])
        if mean <= 0 < variance:
            raise ReserveError(
                f"The reserve is {mean:,.2f}, and a log-normal distribution needs one above 0. "
                'Use BOOT_PERCENTILE, or give "model_error" as "paid" or "incurred".'
            )
        return Range(mean, np.sqrt(variance), max(mean, 0.0))


def mack(triangle: TriangleLike, **options: Unpack[MackRangeOptions]) -> MackEstimate:
    """The chain ladder reserve with Mack's standard error.

    >>> from xlreserve import datasets
    >>> round(mack(datasets.load("raa")).total_se)
    26909
    """
    return fit(*prepare(triangle, MackRangeOptions, options))


@np.errstate(all="ignore")
def fit(triangle: Triangle, settings: Settings) -> MackEstimate:
    pattern = develop(triangle, settings)
    step = variances(pattern, settings)
    projected = pattern.project(triangle.latest)
    process, parameter = recursion(pattern, projected, step, 2 - pattern.alpha, settings.estimation == "independence")
    estimate = MackEstimate(
        triangle=triangle,
        settings=settings,
        own_notes=pattern.notes + step.notes + latest_notes(triangle),
        expected=pattern.run_off(projected),
        process_variance=process,
        parameter_variance=parameter,
        pattern=pattern,
        variances=step,
    )
    if not settings.in_force.get("model_error"):
        return estimate
    notes = [*estimate.own_notes]
    allowance = allow(triangle, settings, estimate.ibnr, estimate.total_se, "mack", notes)
    return replace(estimate, allowance=allowance, own_notes=notes)


def recursion(
    pattern: Pattern, projected: Floats, step: Variances, power: int, independence: bool = False
) -> tuple[Floats, Floats]:
    """The process and parameter variances, by origin and then in total. A step's variance is in |amount|^`power`."""
    steps = len(step.factors)
    amounts = projected[:, :steps]  # each origin's amount at the start of each step that lies ahead of it
    ahead = np.arange(steps) >= pattern.triangle.last[:, None]

    # What a step adds to the variance is carried to ultimate by the squares of the later factors.
    carried = product_of_later(step.factors**2)
    process = (np.abs(amounts) ** power * ahead) @ (step.process * carried)
    if independence:
        carried = product_of_later(step.factors**2 + step.estimation)
    # Origins share each estimated factor, so the total's parameter error is that of their summed amounts.
    parameter = with_total(amounts) ** 2 @ (step.estimation * carried)
    return with_total(process), parameter


def product_of_later(values: Floats) -> Floats:
    later = np.ones(values.shape)
    later[..., :-1] = values[..., :0:-1].cumprod(-1)[..., ::-1]
    return later
