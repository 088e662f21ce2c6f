"""The bootstrap: its options, which of them go together, and the choice of simulator."""

from collections.abc import Callable
from dataclasses import replace
from typing import Annotated, Any, Unpack

import numpy as np

from xlreserve.base.errors import Note, ReserveError, listed
from xlreserve.base.options import BY_ORIGIN, FLAG, Option, Settings, cells, choice, declared
from xlreserve.methods import chain_ladder, expected_loss, lognormal, ppcf, ppci
from xlreserve.methods.development.pattern import DevelopmentOptions, changes_nothing
from xlreserve.methods.expected_loss import BornhuetterFergusonOptions, CapeCodOptions
from xlreserve.methods.glm import model as glm
from xlreserve.methods.glm.model import GlmModelOptions
from xlreserve.methods.lognormal import LognormalModelOptions
from xlreserve.methods.mack_sigma import SigmaOptions
from xlreserve.reading import TriangleLike, prepare
from xlreserve.results.estimate import Estimate
from xlreserve.simulation.bootstrap.compound import PpcfBootstrap, PpciBootstrap
from xlreserve.simulation.bootstrap.first_order import FirstOrder, steadied
from xlreserve.simulation.bootstrap.glm import GlmBootstrap, LognormalBootstrap
from xlreserve.simulation.bootstrap.mack import MackBootstrap
from xlreserve.simulation.bootstrap.odp import OdpBootstrap
from xlreserve.simulation.bootstrap.one_year import OneYear
from xlreserve.simulation.bootstrap.short import ShortBootstrap
from xlreserve.simulation.core import SimulationOptions, Simulator
from xlreserve.simulation.distribution import Distribution, simulate
from xlreserve.simulation.process import PROCESSES
from xlreserve.triangle import Triangle, short

BY_FACTORS, PER_CLAIM = ("odp", "mack"), ("ppci", "ppcf")

_SIMULATORS: dict[str, Callable[[Any, Settings, list[Note]], Simulator]] = {
    "odp": OdpBootstrap,
    "mack": MackBootstrap,
    "glm": GlmBootstrap,
    "lognormal": LognormalBootstrap,
    "ppci": PpciBootstrap,
    "ppcf": PpcfBootstrap,
}
_OF_INCREMENTS = ("pearson", "deviance", "quantile")
_OF_RATIOS = ("standardised", "studentised", "lognormal")
_WITHOUT_PAIRS = ("residual", "parametric")
_COUNTS = cells("a triangle of claim counts")
_FOR_SHORT = {"model": "odp", "horizon": "ultimate", "premium": None}  # all that a short last diagonal allows
_TREND = "The annual trend: in Cape Cod's loss ratio, or for ppci and ppcf in payments by calendar period."

_Choices = dict[str, tuple[str, ...]]
_TO_ULTIMATE: _Choices = {"method": _WITHOUT_PAIRS, "residuals": _OF_INCREMENTS, "horizon": ("ultimate",)}
_CHOICES: dict[str, _Choices] = {
    "odp": {"method": _WITHOUT_PAIRS, "residuals": _OF_INCREMENTS},
    "mack": {"residuals": _OF_RATIOS, "process": ("gamma", "normal", "none")},
    "glm": _TO_ULTIMATE,
    "lognormal": _TO_ULTIMATE | {"residuals": ("pearson",), "process": ("normal", "none")},
    "ppci": _TO_ULTIMATE,
    "ppcf": _TO_ULTIMATE,
}
"""The choices to which each model is limited. The first is its default."""

_OWN_OPTIONS = {
    "odp": ("dispersion", "dispersion_by_age", "adjust"),
    "mack": (*declared(SigmaOptions), "resampling"),
    "glm": (*declared(GlmModelOptions), "dispersion_by_age", "adjust"),
    "lognormal": (*declared(LognormalModelOptions), "dispersion_by_age", "adjust"),
    "ppci": ("dispersion", "dispersion_by_age", "adjust", "reported"),
    "ppcf": ("dispersion", "dispersion_by_age", "adjust", "reported", "closed"),
}


class BootstrapOptions(
    BornhuetterFergusonOptions,
    CapeCodOptions,
    SimulationOptions,
    SigmaOptions,
    GlmModelOptions,
    LognormalModelOptions,
    total=False,
):
    model: Annotated[str, Option(choice(*_CHOICES), "odp", "The model that is simulated.")]
    method: Annotated[
        str,
        Option(
            choice("residual", "parametric", "pairs"),
            "residual",
            "Parameter error comes from resampled residuals, the model's distribution or, for Mack, resampled pairs.",
        ),
    ]
    resampling: Annotated[
        str,
        Option(
            choice("conditional", "unconditional"),
            "conditional",
            "For Mack: each pseudo-amount grows from the amount observed before it, or from the one drawn.",
        ),
    ]
    process: Annotated[
        str,
        Option(
            choice(*PROCESSES),
            "gamma",
            "The distribution of the process error. The log-normal model's is normal, on the logarithms.",
        ),
    ]
    residuals: Annotated[
        str,
        Option(
            choice(*_OF_INCREMENTS, *_OF_RATIOS),
            "pearson",
            "The kind of residual that is resampled. The last three are Mack's, whose default is standardised.",
        ),
    ]
    adjust: Annotated[
        str,
        Option(
            choice("dof", "leverage", "none"),
            "dof",
            "How residuals are scaled for the parameters fitted. Not for Mack.",
        ),
    ]
    dispersion_by_age: Annotated[bool, Option(FLAG, False, "Gives each age a dispersion of its own.")]
    horizon: Annotated[
        str,
        Option(
            choice("ultimate", "one_year"),
            "ultimate",
            "The whole run-off, or the next year's movement plus the reserve that is set at its end.",
        ),
    ]
    premium: Annotated[
        Any, Option(BY_ORIGIN, None, "Premium by origin. Cape Cod then takes the place of the chain ladder.")
    ]
    loss_ratio: Annotated[
        Any, Option(BY_ORIGIN, None, "With premium: Bornhuetter-Ferguson takes the place of the chain ladder.")
    ]
    reported: Annotated[Any, Option(_COUNTS, None, "The numbers of claims reported, for the models ppci and ppcf.")]
    closed: Annotated[Any, Option(_COUNTS, None, "The numbers of claims closed, for the model ppcf.")]
    trend: Annotated[float, replace(declared(CapeCodOptions)["trend"], help=_TREND)]
    common_random_numbers: Annotated[
        bool,
        Option(FLAG, False, "Keeps runs with one seed paired, so that they differ by their data alone. It is slower."),
    ]


def bootstrap(triangle: TriangleLike, **options: Unpack[BootstrapOptions]) -> Distribution:
    """Simulate the reserve's distribution. The same seed gives the same figures.

    >>> from xlreserve import datasets
    >>> print(f"{bootstrap(datasets.load('raa'), sims=100_000, seed=1).percentile(0.75):.1e}")
    6.5e+04
    >>> print(f"{bootstrap(datasets.load('uk_motor'), model='mack').total_se:.1e}")
    1.4e+03
    """
    as_ranges = {
        name: it.lay_out(it.increments if options.get("incremental") else it.cumulative)
        for name in ("reported", "closed")
        if isinstance(it := options.get(name), Triangle)
    }
    return fit(*prepare(triangle, BootstrapOptions, {**options, **as_ranges}, takes_short=True))


@np.errstate(all="ignore")
def fit(triangle: Triangle, settings: Settings, first_order: bool = False) -> Distribution:
    """`first_order` refits the ODP's simulations so even where they do not need it."""
    settings = _checked(settings)
    for name, usual in _FOR_SHORT.items():
        if triangle.last_months and settings.in_force[name] != usual:
            raise short.refusal(triangle.last_months, f'The bootstrap with this "{name}"')
    notes: list[Note] = []
    estimate: Any  # of the kind that the model's simulator takes
    if settings.model in BY_FACTORS:
        estimate = _by_factors(triangle, settings, notes)
    else:
        estimate = _by_counts(triangle, settings) if settings.model in PER_CLAIM else _by_regression(triangle, settings)
    notes += estimate.own_notes
    simulator = (ShortBootstrap if triangle.last_months else _SIMULATORS[settings.model])(estimate, settings, notes)
    if isinstance(simulator, OdpBootstrap):
        simulator = steadied(simulator, notes, first_order)
    first_order = isinstance(simulator, FirstOrder)
    if settings.horizon == "one_year":
        simulator = OneYear(simulator, estimate, settings, notes)
    return simulate(simulator, triangle, settings, notes, float(estimate.ibnr.sum()), first_order=first_order)


def is_first_order(result: Distribution) -> bool:
    simulator = result.simulator
    return isinstance(simulator.simulator if isinstance(simulator, OneYear) else simulator, FirstOrder)


def _by_factors(triangle: Triangle, settings: Settings, notes: list[Note]) -> Estimate:
    """The method that every simulation applies."""
    premium, loss_ratio = settings.premium, settings.loss_ratio
    if loss_ratio is None:
        settings.refuse(["iterations"], 'is for Bornhuetter-Ferguson. Give "premium" and "loss_ratio" with it.')
    if premium is None or loss_ratio is not None:
        settings.refuse(["decay", "trend"], 'is for Cape Cod. Give "premium" with it, and no "loss_ratio".')
    if premium is None:
        if loss_ratio is not None:
            raise ReserveError('"loss_ratio" needs "premium". Give both for Bornhuetter-Ferguson.')
        return chain_ladder.fit(triangle, settings)
    if loss_ratio is None:
        notes.append(Note("Every simulation applies Cape Cod, and estimates its loss ratio again."))
        return expected_loss.fit_cape_cod(triangle, settings, premium)
    notes.append(Note("Every simulation applies Bornhuetter-Ferguson, with a loss ratio that is taken as known."))
    return expected_loss.fit_bornhuetter_ferguson(triangle, settings, premium, loss_ratio)


def _by_counts(triangle: Triangle, settings: Settings) -> Estimate:
    _refuse_selections(settings, 'Centre it with "target", or use')
    settings.refuse(["iterations", "decay"], 'is for "premium", which only the models odp and mack take.')
    settings.refuse(["paid"], f'marks the triangle as incurred, and the model "{settings.model}" needs the paid one.')
    if settings.model == "ppci":
        return ppci.fit(triangle, settings, settings.reported, "reported")
    return ppcf.fit(triangle, settings, settings.reported, settings.closed, ("reported", "closed"))


def _by_regression(triangle: Triangle, settings: Settings) -> Estimate:
    _refuse_selections(settings, 'Use its "weights", "extend" or "exposure", or')
    settings.refuse(["iterations", "decay", "trend"], 'is for "premium", which only the models odp and mack take.')
    if settings.model == "glm":
        return glm.fit(triangle, settings)
    return lognormal.fit(triangle, settings.replace(estimate="mean"))


def _refuse_selections(settings: Settings, cure: str) -> None:
    for name in (*declared(DevelopmentOptions), "premium", "loss_ratio"):
        if not changes_nothing(name, settings.in_force[name], declared(BootstrapOptions)[name]):
            raise ReserveError(f'The model "{settings.model}" cannot honour "{name}". {cure} the "model" odp or mack.')


def _checked(settings: Settings) -> Settings:
    """Refuse what the model or the method cannot honour, and put the model's own defaults in force."""
    model, method, options = settings.model, settings.method, declared(BootstrapOptions)
    others = sorted({name for names in _OWN_OPTIONS.values() for name in names}.difference(_OWN_OPTIONS[model]))
    settings.refuse(others, f'does not apply to the model "{model}". Leave it out, or choose another "model".')
    settings = settings.replace(**{name: options[name].default for name in others})
    if method != "residual":
        settings.refuse(["residuals", "adjust"], f'does not apply to the method "{method}". Leave it out.')
    if method == "pairs" and settings.resampling == "unconditional":
        raise ReserveError('Pairs are resampled as they were observed, so "resampling" cannot be "unconditional".')
    for name, allowed in _CHOICES[model].items():
        if (chosen := settings.in_force[name]) in allowed:
            continue
        reason = f'cannot be "{chosen}" for the model "{model}", which takes {listed(allowed)}.'
        if chosen != options[name].default and name != "residuals":  # a settings range may hold another model's
            raise ReserveError(f'"{name}" {reason}')
        settings.refuse([name], reason)
        settings = settings.replace(**{name: allowed[0]})
    return settings
