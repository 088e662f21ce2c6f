"""`xlreserve calc`."""

from typing import Annotated, Any

import typer

from xlreserve.base.errors import Note, ReserveError
from xlreserve.cli.output import print_notes, print_rows
from xlreserve.cli.source import Source, with_source
from xlreserve.cli.words import read_word, split_words
from xlreserve.functions import CATALOGUE, Function, explained
from xlreserve.functions.calling import look_up

_WORDS = (
    "The function's other arguments, then its options. A value is a number, text, a list (0.75,0.995), "
    "a file (premium.csv, book.xlsx:Premium), or a range or name in FILE (M2:M11, @Premium)."
)


@with_source
def calc(
    function: Annotated[str, typer.Argument(help="A worksheet function, such as MACK_TABLE.")],
    source: Source | None = None,
    words: Annotated[list[str] | None, typer.Argument(metavar="ARG... name=value...", help=_WORDS)] = None,
) -> None:
    """Run any worksheet function on a file.

    Notes go to standard error, and a pipe gets CSV.

    xlreserve calc MACK_TABLE examples/raa.csv last=5
    xlreserve calc BOOT_PERCENTILE examples/raa.csv 0.75,0.995
    xlreserve calc CL_TABLE examples/transactions.csv --valuation 2024-06-30
    xlreserve calc XLR_HELP MACK_TABLE
    """
    entry, notes = look_up(CATALOGUE, function), list[Note]()
    try:
        value = _value(entry, source, words or [], notes)
    finally:
        print_notes(dict.fromkeys(notes))
    print_rows(value if isinstance(value, list) else [[value]])


def _value(function: Function, source: Source | None, words: list[str], notes: list[Note]) -> Any:
    if function.name == "XLR_EXPLAIN":
        raise ReserveError("Run the function itself: its notes, or the reason for a refusal, are printed with it.")
    if source is None or not function.options:  # XLR_HELP and the like read no file
        answer = explained(function.name, *([str(source.location.path)] if source else []), *words)
        return answer.value
    plain, options = split_words(words)
    source, options = source.with_options(options)
    if function.name == "TRI_FROM_LONG":
        if plain or options:
            raise ReserveError(
                f'TRI_FROM_LONG has no use for "{[*plain, *options][0]}" here. '
                "Name the columns with --origin, --development and --amount."
            )
        return source.segment(notes).rows(notes)

    def read(word: str, margins: bool = False) -> Any:
        return read_word(word, source.location, source.options.get("decimal"), notes, margins)

    triangle, reading = source.triangle(notes)
    given, arguments = list(map(read, plain)), [triangle]
    for argument in function.arguments[1:]:
        arguments.append(read(options.pop(argument.name)) if argument.name in options else (given or [None]).pop(0))
    pairs = [*reading.items(), *((name, read(word, margins=True)) for name, word in options.items())]
    answer = explained(function.name, *arguments, *given, *(it for pair in pairs for it in pair))
    notes += answer.notes
    return answer.value
