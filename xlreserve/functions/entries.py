"""What the catalogue is made of. A family's method times one of its views is a worksheet function."""

import textwrap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple, TypedDict

from xlreserve import datasets
from xlreserve.base.cells import Rows
from xlreserve.base.errors import Note
from xlreserve.base.options import Option, Settings, declared, resolve
from xlreserve.functions.cache import SIMULATIONS
from xlreserve.reading import read

Value = float | str | Rows

LONGEST_TEXT = 255  # Excel shows #VALUE! for longer text in an array


def shortened(text: str) -> str:
    """As much as fits in a cell, cut between words."""
    return textwrap.shorten(text, LONGEST_TEXT, placeholder="…")


class Argument(NamedTuple):
    name: str
    help: str
    optional: bool = False


class Answer(NamedTuple):
    value: Value
    in_force: Mapping[str, Any] = {}
    notes: Sequence[Note] = ()


class NoOptions(TypedDict):
    pass


TRIANGLE = Argument("triangle", "Origins down and ages across, with or without labels.")
OPTIONS = Argument("options", 'Name, value pairs such as "last", 5, or a two-column range of them.', True)
EXAMPLE_TRIANGLE = datasets.load("raa")


@dataclass(frozen=True)
class Function:
    """One worksheet function. `evaluate` takes the values of `arguments`, and the options by name."""

    name: str
    family: str
    summary: str
    arguments: tuple[Argument, ...]
    evaluate: Callable[[Sequence[Any], Mapping[str, Any]], Answer]
    example: tuple[Any, ...]  # arguments that work
    spills: bool = True
    options: Mapping[str, Option] = field(default_factory=dict)
    variadic: Argument | None = OPTIONS
    is_method: bool = False  # if so, it refuses the development options that it cannot honour


@dataclass(frozen=True)
class View:
    """One way to show a kind of result. `show` takes the result, the view's own settings and its own arguments.

    It may return an Answer, to add notes. In `summary`, `{method}` stands for the family's.
    """

    suffix: str
    summary: str
    show: Callable[..., Value | Answer]
    spills: bool = True
    arguments: tuple[Argument, ...] = ()
    options: type = NoOptions
    example: tuple[Any, ...] = ()


@dataclass(frozen=True)
class Family:
    """A method. `fit` takes the triangle, the settings and the values of the other `arguments`, and gives a result."""

    title: str
    prefix: str
    options: type
    fit: Callable[..., Any]
    views: tuple[View, ...]
    method: str = ""  # its name in the summaries, if that is not the title
    arguments: tuple[Argument, ...] = (TRIANGLE,)
    example: tuple[Any, ...] = (EXAMPLE_TRIANGLE,)  # values for `arguments`
    example_options: tuple[Any, ...] = ()
    cached: bool = False
    takes_short: bool = False  # a last diagonal that covers part of a period

    def functions(self) -> list[Function]:
        return [
            Function(
                name=f"{self.prefix}_{view.suffix}",
                family=self.title,
                summary=view.summary.format(method=self.method or self.title),
                arguments=(*self.arguments, *view.arguments),
                evaluate=partial(self._evaluate, view),
                example=(*self.example, *view.example, *self.example_options),
                spills=view.spills,
                options={**declared(view.options), **declared(self.options)},
                is_method=True,
            )
            for view in self.views
        ]

    def result(self, source: Any, settings: Settings, arguments: Sequence[Any]) -> Any:
        triangle = read(source, settings, self.takes_short)
        if not self.cached:
            return self.fit(triangle, settings, *arguments)
        key = (self.fit, triangle.key, repr(sorted(settings.in_force.items())), repr(arguments))
        result = SIMULATIONS.get(key, lambda: self.fit(triangle, settings, *arguments))
        for names, reason in tuple(result.settings.refusals):
            settings.refuse(names, reason)
        return result

    def _evaluate(self, view: View, arguments: Sequence[Any], options: Mapping[str, Any]) -> Answer:
        of_view, split = declared(view.options), len(self.arguments)
        settings = resolve(self.options, {name: it for name, it in options.items() if name not in of_view})
        own = resolve(view.options, {name: it for name, it in options.items() if name in of_view})
        result = self.result(arguments[0], settings, arguments[1:split])
        shown = view.show(result, own, *arguments[split:])
        if self.cached:
            SIMULATIONS.trim()  # a view may have made the result grow
        answer = shown if isinstance(shown, Answer) else Answer(shown)
        return Answer(answer.value, {**own.in_force, **result.settings.in_force}, [*result.notes, *answer.notes])
