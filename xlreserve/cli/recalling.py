"""How a workbook's data was read, as the words of a command: `new` records them, and `roll` uses them again."""

import shlex
from collections.abc import Mapping
from dataclasses import replace

from xlreserve.base.errors import ReserveError
from xlreserve.cli.source import Source
from xlreserve.reading.files.book import area_of, split_sheet

_OF_THE_DATE = ("valuation", "last_months")  # they would hold next time's data back
_BOOKS = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")


def record(source: Source, columns: Mapping[str, str]) -> str:
    """`columns` are the options whose values name a column or a range of the same file."""
    _, sheet, cells, encoding = source.location
    own_sheet, address = split_sheet(cells or "")
    if ":" in address and area_of(address):  # it would cut next time's diagonal off
        sheet, cells = sheet or own_sheet, None
    origin, development, amount = source.names[:3]
    flags = {"sheet": sheet, "range": cells, "encoding": encoding}
    flags |= {"origin": origin, "development": development, "amount": amount}
    words = [word for name, value in flags.items() if value for word in (f"--{name}", value)]
    for name, values in source.names.where.items():
        words += [word for value in values for word in ("--where", f"{name}={value}")]
    for name, value in {**source.options, **columns}.items():
        if name not in _OF_THE_DATE:
            words.append(f"{name}={('no', 'yes')[value] if isinstance(value, bool) else value}")
    return shlex.join(words)


def recalled(text: str, source: Source, options: Mapping[str, str]) -> tuple[Source, dict[str, str]]:
    """The source and options, with what `text` records wherever they say nothing themselves."""
    flags, where, words = _parsed(text)
    path, sheet, cells, encoding = source.location
    if path.suffix.lower() not in _BOOKS:
        flags.pop("sheet", None)
    if not (sheet or cells):
        sheet, cells = flags.get("sheet"), flags.get("range")
    names = source.names._replace(
        origin=source.names.origin or flags.get("origin"),
        development=source.names.development or flags.get("development"),
        amount=source.names.amount or flags.get("amount"),
        where={**where, **source.names.where},
    )
    location = source.location._replace(sheet=sheet, cells=cells, encoding=encoding or flags.get("encoding"))
    kept = {name: value for name, value in words.items() if name not in source.options}
    return replace(source, location=location, names=names), {**kept, **options}


def _parsed(text: str) -> tuple[dict[str, str], dict[str, list[str]], dict[str, str]]:
    flags, words = {}, {}
    where: dict[str, list[str]] = {}
    try:
        given = iter(shlex.split(text))
        for word in given:
            if word == "--where":
                column, value = next(given).split("=", 1)
                where.setdefault(column, []).append(value)
            elif word.startswith("--"):
                flags[word[2:]] = next(given)
            else:
                name, value = word.split("=", 1)
                words[name] = value
    except (ValueError, StopIteration):
        raise ReserveError("About's record of how the data was read has been altered. Add --afresh.") from None
    return flags, where, words
