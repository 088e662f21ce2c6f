"""What the methods on a paid and an incurred triangle share: options for one side alone, and notes that name it."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, TypedDict, TypeVar

from xlreserve.base.errors import Note, ReserveError, listed
from xlreserve.base.options import Option, Settings, declared
from xlreserve.results.notes import refusing_as, titled
from xlreserve.triangle import Triangle

SIDES = ("paid", "incurred")

Fitted = TypeVar("Fitted")


def two_sided(title: str, shared: type, by_side: Mapping[str, Option]) -> type:
    """The options `shared`, and each of `by_side` again with "paid_" and with "incurred_" before it."""
    options = dict(declared(shared))
    for side in SIDES:
        for name, option in by_side.items():
            options[f"{side}_{name}"] = Option(option.parser, None, f'"{name}", for the {side} triangle alone.')
    fields = {name: Annotated[Any, option] for name, option in options.items()}
    return TypedDict(title, fields, total=False)  # type: ignore[operator]


def one_sided(side: str, settings: Settings) -> list[str]:
    """The names of the options for that side alone."""
    return [name for name in settings.in_force if name.startswith(f"{side}_")]


def for_side(side: str, settings: Settings) -> Settings:
    own = {name.removeprefix(f"{side}_"): settings.in_force[name] for name in one_sided(side, settings)}
    return settings.replace(**{name: value for name, value in own.items() if value is not None})


def on_side(side: str, notes: list[Note], method: Callable[..., Fitted], *arguments: Any) -> Fitted:
    """A method's result, with its `own_notes` and its refusal marked as that side's."""
    with refusing_as(side.title()):
        result: Any = method(*arguments)
    notes += titled(side.title(), result.own_notes)
    return result


def check_order(paid: Triangle, incurred: Triangle, notes: list[Note]) -> None:
    """Refuse triangles that look swapped, and warn of negative case reserves."""
    above = [paid.origins[i] for i in (paid.latest > incurred.latest).nonzero()[0]]
    if paid.latest.sum() > incurred.latest.sum() and 2 * len(above) > len(paid.origins):
        raise ReserveError(
            f"Paid is above incurred for {listed(above)}, and in total. Give the paid triangle first, "
            "and then the incurred one: paid amounts plus case reserves."
        )
    if above:
        notes.append(Note(f"Paid is above incurred for {listed(above)}, so the case reserve is negative.", True))
