"""A command's words as a formula's arguments: numbers, text, lists, files and ranges."""

# ruff: noqa: PTH113 - Path.is_file raises for a word that is too long to name a file

import re
from collections.abc import Sequence
from os.path import isfile
from pathlib import Path
from typing import Any

from xlreserve.base.cells import Cell, parse_number, shown
from xlreserve.base.errors import Note, ReserveError
from xlreserve.base.options import canonical
from xlreserve.reading.files import Location, read_rows
from xlreserve.reading.files.book import split_sheet

_FILE_NAME = re.compile(r".*\.(csv|tsv|txt|xls[xmb]?|ods)([!:].*)?", re.IGNORECASE)
_ADDRESS = re.compile(r"(.+!)?\$?[A-Z]{1,3}\$?\d+:\$?[A-Z]{1,3}\$?\d+|.+!\$?[A-Z]{1,3}\$?\d+", re.IGNORECASE)
_LIST = re.compile(r"[^,;()]*(,[^,;()]*)+")


def file_and_cells(text: str) -> tuple[Path, str | None]:
    """`book.xlsx!Paid!B2:K11` or `book.xlsx:Premium` as the file and the cells in it."""
    for mark in re.finditer(r"[!:]", "" if isfile(text) else text):
        if isfile(text[: mark.start()]):
            return Path(text[: mark.start()]), text[mark.end() :]
    return Path(text), None


def split_words(words: Sequence[str] | None) -> tuple[list[str], dict[str, str]]:
    """A command's plain arguments, and its name=value options."""
    plain: list[str] = []
    options: dict[str, str] = {}
    for word in words or ():
        match = re.fullmatch(r"([A-Za-z][\w -]*)=(.*)", word, re.DOTALL)
        if match is None:
            plain.append(word)
        elif options.setdefault(name := canonical(match[1].replace("-", "_")), match[2]) != match[2]:
            raise ReserveError(f'"{name}" is given twice, with different values. Keep one.')
    return plain, options


def read_word(word: str, beside: Location, decimal: str | None, notes: list[Note], margins: bool = True) -> Any:
    """A cell, or the rows of a list, a file, or a range or `@name` of the file `beside`.

    In an option a blank has a meaning, so a text file keeps its blank `margins`.
    """
    if _FILE_NAME.fullmatch(word):
        path, cells = file_and_cells(word)
        return read_rows(path, None, cells, decimal=decimal, encoding=beside.encoding, notes=notes, margins=margins)
    if word.startswith("@") or _ADDRESS.fullmatch(word):
        cells = word.removeprefix("@")
        sheet = None if "!" in cells or word.startswith("@") else beside.sheet or split_sheet(beside.cells or "")[0]
        return read_rows(beside.path, sheet, cells, decimal=decimal, encoding=beside.encoding, notes=notes)
    if word.startswith("{") and word.endswith("}"):
        return [[_cell(item) for item in row.split(",")] for row in word[1:-1].split(";")]
    if not _LIST.fullmatch(word):
        return _cell(word)
    if parse_number(word) is not None or re.fullmatch(r"0,\d+", word):
        raise ReserveError(
            f'"{shown(word)}" could be one number or a list. Write a number with no commas, or a list as {{{word}}}.'
        )
    return [[_cell(item)] for item in word.split(",")]


def _cell(text: str) -> Cell:
    """Text such as 2024.10 is a period, which a number would not keep."""
    number = None if re.fullmatch(r"(19|20)\d\d\.10", text) else parse_number(text)
    return text.strip() or None if number is None else number
