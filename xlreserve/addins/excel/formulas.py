"""Finding the calls to our functions in a formula, for the ribbon's Explain."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from xlreserve.functions import CATALOGUE

_TOKEN = re.compile(
    r"""
      "(?:[^"]|"")*"                                       # text
    | '(?:[^']|'')*'                                       # a sheet's or a file's name
    | \[(?:'.|[^][']|\[(?:'.|[^]['])*\])*\]                # a table's columns, where ' escapes a bracket
    | [\w.]+
    | .
    """,
    re.VERBOSE | re.DOTALL,
)


class Call(NamedTuple):
    name: str
    arguments: list[str]


def calls(formula: str) -> Iterator[Call]:
    """Each call from left to right, nested ones too. The formula is as VBA gives it: in English, with commas."""
    tokens = _TOKEN.findall(formula) if formula.startswith("=") else []
    for position, token in enumerate(tokens[:-1]):
        if token.upper() in CATALOGUE and tokens[position + 1] == "(":
            yield Call(token.upper(), _arguments(tokens[position + 2 :]))


def _arguments(tokens: list[str]) -> list[str]:
    texts, depth = [""], 0
    for token in tokens:
        depth += (token in ("(", "{")) - (token in (")", "}"))
        if depth < 0:
            break
        if token == "," and depth == 0:
            texts.append("")
        else:
            texts[-1] += token
    texts = [text.strip() for text in texts]
    return [] if texts == [""] else texts
