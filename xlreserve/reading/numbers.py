"""The numbers in many texts at once. Texts that differ only in their digits are read by one rule, found once."""

import re
from collections.abc import Sequence

import numpy as np

from xlreserve.base.arrays import Floats
from xlreserve.base.cells import GIVE_DECIMAL, decimal_evidence, narrowed, parse_number
from xlreserve.base.errors import Note, ReserveError

_SHAPE = bytes.maketrans(b"23456789", b"11111111")
_JOINT = "\x1f"
_MARKS = {"point": b".", "comma": b","}
_PERIOD = re.compile(r"[01]{2}\.1[01]{3}|1[01]{3}\.[01]{1,2}")  # the shapes of 03.2024 and 2024.1


def read_numbers(texts: Sequence[str], decimal: str | None, separator: str | None, notes: list[Note]) -> Floats:
    """NaN for text that is no number. `separator` is that of the text file which the texts came from."""
    if not texts:
        return np.empty(0)
    joined = _JOINT.join(texts).encode(errors="replace")
    if not joined.isascii() and (narrow := list(map(narrowed, texts))) != list(texts):
        return read_numbers(narrow, decimal, separator, notes)
    if joined.count(_JOINT.encode()) >= len(texts):
        return read_numbers([text.replace(_JOINT, "?") for text in texts], decimal, separator, notes)
    if (numbers := _bare_numbers(joined + _JOINT.encode(), decimal)) is not None:
        return numbers
    shapes = joined.translate(_SHAPE).split(_JOINT.encode())
    examples = dict(zip(reversed(shapes), reversed(texts), strict=True))
    decimal = decimal or _decimal_mark(examples, separator, notes)
    scales = {shape: _scale(shape.decode(), decimal) for shape in examples}
    scale = np.fromiter(map(scales.__getitem__, shapes), float, len(shapes))

    dress = bytes(set(range(256)) - set(b"0123456789" + _MARKS[decimal] + _JOINT.encode()))
    digits = joined.translate(bytes.maketrans(b",", b"."), dress).split(_JOINT.encode())
    for index in np.flatnonzero(np.isnan(scale) | (scale == 0)).tolist():
        digits[index] = b"nan"
    numbers = np.fromiter(map(float, digits), float, len(digits)) / scale
    for index in np.flatnonzero(scale == 0).tolist():
        numbers[index] = parse_number(texts[index], decimal)
    return numbers


def _bare_numbers(joined: bytes, decimal: str | None) -> Floats | None:
    """The usual case: nothing but digits, minus signs and a mark that one or two decimals put beyond doubt."""
    marks, joint = joined.translate(None, b"0123456789-" + _JOINT.encode()), _JOINT.encode()
    mark = _MARKS[decimal] if decimal else marks[:1] or b"."
    if mark not in b".," or marks.strip(mark) or mark + joint in joined:
        return None
    if marks and not decimal and not re.search(rb"[.,]\d\d?" + joint, joined):
        return None
    try:
        return np.fromiter(map(float, joined.replace(b",", b".").split(joint)[:-1]), float)
    except ValueError:
        return None


def _scale(shape: str, decimal: str) -> float:
    """What to divide the bare digits by: NaN if the shape is no number, and 0 if they are not enough.

    They are not with an exponent, other digits than ASCII's, or a point after a letter, as in `kr. 100`.
    """
    if parse_number(shape, decimal) is None:
        return np.nan
    if re.search(r"\d\.?[eE][-+]?\d|[^\D01]|[A-Za-z]\.", shape):
        return 0.0
    return (-1.0 if re.search(r"[-(\u2212\u2013]", shape) else 1.0) * (100 if "%" in shape else 1)


def _decimal_mark(examples: dict[bytes, str], separator: str | None, notes: list[Note]) -> str:
    """The texts decide if they can. If not, commas between the fields mean that a point marks decimals."""
    amounts = [text for shape, text in examples.items() if not _PERIOD.fullmatch(shape.decode().strip())]
    decimal, doubtful = decimal_evidence(amounts, GIVE_DECIMAL)
    if decimal or not doubtful or separator == ",":
        return decimal or "point"
    text = next((it for it in doubtful if "." in it), doubtful[0])
    has_periods = len(amounts) < len(examples)
    if "." in text or (separator == ";" and not has_periods):
        mark = "." if "." in text else ","
        raise ReserveError(f'The "{mark}" in "{text}" could mark decimals or thousands. {GIVE_DECIMAL}')
    notes.append(Note(f'The comma in "{text}" was taken to mark thousands. If not, give "decimal" as "comma".'))
    return "point"
