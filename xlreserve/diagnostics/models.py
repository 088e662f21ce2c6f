"""The models that can be diagnosed, and which options each one honours."""

from collections.abc import Callable
from typing import Annotated, NamedTuple

from xlreserve.base.errors import ReserveError
from xlreserve.base.options import Option, Settings, choice, declared
from xlreserve.methods import cross_classified, lognormal, mack
from xlreserve.methods.development.pattern import DevelopmentOptions, changes_nothing
from xlreserve.methods.glm import model as glm
from xlreserve.results.estimate import ErrorEstimate
from xlreserve.triangle import Triangle


class Model(NamedTuple):
    options: type
    fit: Callable[[Triangle, Settings], ErrorEstimate]


MODELS = {
    "odp": Model(cross_classified.CrossClassifiedOptions, cross_classified.fit),
    "mack": Model(mack.MackOptions, mack.fit),
    "glm": Model(glm.GlmOptions, glm.fit),
    "lognormal": Model(lognormal.LognormalOptions, lognormal.fit),
}


class ModelOptions(mack.MackOptions, glm.GlmOptions, lognormal.LognormalOptions, total=False):
    model: Annotated[str, Option(choice(*MODELS), "odp", "The model that is examined. It takes its own options.")]


def own_settings(settings: Settings) -> Settings:
    """Refuse what the chosen model cannot honour, and drop what a settings range holds for the other models."""
    own, values = declared(MODELS[settings.model].options), dict(settings.in_force)
    for owner, model in MODELS.items():
        for name, option in declared(model.options).items():
            if name in own or name not in values:
                continue
            if changes_nothing(name, values.pop(name), option):
                continue
            reason = f'does not apply to the model "{settings.model}". Leave it out, or set "model" to "{owner}".'
            if name in declared(DevelopmentOptions):
                raise ReserveError(f'"{name}" {reason}')
            settings.refuse((name,), reason)
    kept = Settings(values, [name for name in settings.given if name in values], settings.shared)
    kept.refusals = settings.refusals
    return kept


def fit_model(triangle: Triangle, settings: Settings) -> ErrorEstimate:
    return MODELS[settings.model].fit(triangle, settings)
