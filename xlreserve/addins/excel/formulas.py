"""Finding the calls to our functions in a formula, for the ribbon's Explain."""

from collections.abc import Iterator

from xlreserve.functions import CATALOGUE


def calls(text: str) -> Iterator[tuple[str, list[str]]]:
    """Each call's name and arguments, nested ones too. The text is as VBA gives it: in English, with commas."""
    from xlreserve.workbook.package import formula  # not at the top: a cell's first answer would wait for it

    for call in formula.calls(text[1:] if text.startswith("=") else ""):
        if call.name in CATALOGUE:
            yield call.name, [] if call.arguments == [""] else call.arguments
