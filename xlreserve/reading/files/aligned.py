"""Text whose columns are set apart by spaces, as a report or a console prints them."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from itertools import chain, islice, pairwise

from xlreserve.base.cells import parse_either
from xlreserve.base.errors import ReserveError
from xlreserve.triangle.labels import look_like_ages

Span = tuple[int, int]

_SAMPLE_LINES = 2000
_WORD = re.compile(r'"[^"]*"|(?:[$€£] +(?=[-(\d]))?[^ ]+')
_PHRASE = re.compile(r"[^ ]+(?: [^ ]+)*")
_RULE = re.compile(r"[\s=_+-]*(?:---|===|___)[\s=_+-]*")
_DIGIT = re.compile(r"\d")
_GROUPED = re.compile(r"(?<![\w.,/:-])(-?[1-9]\d{0,2})(?: \d{3})+(?!\d)")  # 1 234 567
_GROUPED_FIELD = re.compile(r",\d{1,3}(?: \d{3})+(?!\d)")
_ONE_SPACE = re.compile(r"(?<!\S)[-($€£]*\d[\d.,/qh-]*\)? [-($€£]*\d(?!\d?:)", re.IGNORECASE)
_WIDE_GAP = re.compile(r"(?<=\S) {2,}[-($€£]*\d")
_PREFIXED = re.compile(r"^ *[A-Z]{2,3} (?=\d{4})")  # AY 2024
_BOND = "\u2009"  # stands for a space that parts nothing
_BLANKS = str.maketrans({"\u3000": "  "})


def is_aligned(sample: str) -> bool:
    """Whether spaces part the numbers on most lines, and no comma does."""
    lines = [line for line in _cleaned(iter(sample.splitlines()[:200])) if _DIGIT.search(line)]
    parted = [line for line in lines if _WIDE_GAP.search(line) or _is_tight(_GROUPED_FIELD.sub(",0", line))]
    fielded = [line for line in lines if _has_separator(line) and (line in parted or re.search(r"\S,\S", line))]
    is_headed = any(len(_ages_in(line)) > 2 and " " in line and "," not in line for line in lines)
    return (is_headed or 3 * len(parted) > len(lines)) and 3 * len(fielded) < len(lines)


def aligned_rows(text: Iterator[str]) -> Iterator[list[str]]:
    """Words go to the column that they stand in, so that a gap stays a blank. With no columns, they go in turn."""
    lines = _cleaned(text)
    top = list(islice(lines, _SAMPLE_LINES))
    start = next((index for index, line in enumerate(top) if _is_data(line) or len(_ages_in(line)) > 2), 0)
    ages = _ages_in(top[start]) if top else []
    header = start if ages else max((index for index in range(start) if top[index]), default=-1)
    data = [line for line in top[header + 1 :] if _is_data(line)] or top
    bonds = [_PREFIXED] if ages and all(map(_PREFIXED.match, data)) else []
    data = [_bound(line, bonds) for line in data]
    is_tight = any(map(_is_tight, data)) or bool(ages and _parts_all(top[start], data))
    if not is_tight:
        bonds.append(_GROUPED)
        data = [_bound(line, bonds) for line in data]
    columns = _columns(data, top[header] if header >= 0 else "", is_tight)
    parts = _WORD if is_tight else _PHRASE
    width = len(columns) or max((len(parts.findall(line)) for line in data), default=0)
    gaps = sorted(map(_widest_gap, data))

    for index, (before, line) in enumerate(pairwise(chain([""], top, lines))):
        if index < header or not line or (index > header and _is_remark(line, not before)):
            yield [line.strip()]
        elif index == header:
            yield _ages(line, columns, width) if ages else _headings(line, columns, width)
        elif cells := _placed(_bound(line, bonds), columns):
            yield cells
        elif columns or _widest_gap(line) > gaps[len(gaps) // 2] + 1:
            raise ReserveError(f"Line {index + 1:,} does not keep to the columns of the others. Align it, or use CSV.")
        else:
            yield list(map(_cell, parts.findall(_bound(line, bonds))))


def _cleaned(lines: Iterator[str]) -> Iterator[str]:
    return ("" if _RULE.fullmatch(line[:1000]) else line.translate(_BLANKS).rstrip().expandtabs() for line in lines)


def _bound(line: str, bonds: list[re.Pattern[str]]) -> str:
    for pattern in bonds:
        line = pattern.sub(lambda it: re.sub(r"(?<=\S) ", _BOND, it[0]), line)
    return line


def _cell(word: str) -> str:
    return word.strip('"').replace(_BOND, " ")


def _has_separator(line: str) -> bool:
    """Whether a comma stands outside any number."""
    words = (word.strip('"') for word in _WORD.findall(line) if "," in word)
    return any(parse_either(word) is None for word in words)


def _ages_in(line: str) -> list[float]:
    numbers = [float(it) for it in re.findall(r"\d+(?:\.\d+)?", line)]
    return numbers if look_like_ages(numbers) else []


def _is_tight(line: str) -> bool:
    """Whether one space parts two numbers, where it cannot be marking thousands."""
    return _ONE_SPACE.search(_GROUPED.sub(r"\1", line)) is not None


def _parts_all(ages: str, data: list[str]) -> bool:
    """Whether a line of ages shows `197 315` to be two numbers: it is as tight itself, or has an age over each."""
    cells = _placed(re.sub(r"[^\d.]", " ", ages), _columns(data, "", is_tight=True))
    return bool(re.search(r"\d\S* \d", ages) or (cells and all(cells[1:])))


def _is_data(line: str) -> bool:
    """Whether a line holds numbers or ages, as against a title or headings in words."""
    words = line.split()
    count = sum(_DIGIT.search(word) is not None for word in words)
    return count > 1 and (2 * count > len(words) or len(_WIDE_GAP.findall(line)) > 1 or _is_tight(line))


def _is_remark(line: str, stands_apart: bool) -> bool:
    if "  " in line.strip() or _is_data(line) or 3 * len(_DIGIT.findall(line)) > len(line.strip()):
        return False
    return stands_apart or len(re.findall(r"\d+", line)) < 2


def _widest_gap(line: str) -> int:
    return max(map(len, re.findall(" +", line)), default=0)


def _columns(data: list[str], header: str, is_tight: bool) -> list[Span]:
    """The stretches between the places that are blank on every line. None at all if two numbers would share one."""
    lines = [[it.span() for it in _WORD.finditer(line)] for line in data]
    columns: list[Span] = []
    for start, end in sorted(set(chain(*lines))):
        if columns and start <= columns[-1][1]:
            start, end = columns[-1][0], max(end, columns.pop()[1])
        columns.append((start, end))
    starts = [start for start, _ in columns]
    joined: set[int] = set()  # the columns that, on some line, may just continue the one before
    heads = [bisect_right(starts, it.end() - 1) - 1 for it in _PHRASE.finditer(header) if not _DIGIT.search(it[0])]
    apart = {after for before, after in pairwise(heads) if after > before}
    for line, words in zip(data, lines, strict=True):
        for one, other in pairwise(words):
            before, after = (bisect_right(starts, start) - 1 for start, _ in (one, other))
            are_numbers = all(_DIGIT.search(line, *it) for it in (one, other))
            if before == after and are_numbers and (is_tight or other[0] - one[1] > 1):
                return []
            if after == before + 1:
                are_words = line[one[0]].isalpha() and line[other[0]].isalpha()
                (joined if other[0] - one[1] == 1 and (are_words or not is_tight) else apart).add(after)
    for index in sorted(joined - apart, reverse=True):  # as in `Q1 2024` and `Own damage`
        columns[index - 1 : index + 1] = [(columns[index - 1][0], columns[index][1])]
    return columns if any("  " in line for line in data) else []


def _headings(line: str, columns: list[Span], width: int) -> list[str]:
    """The phrases or words of the line above the data, if there is one for each column. It may be only a title."""
    if _DIGIT.search(line) and "  " not in line.strip():
        return [line.strip()]
    for headings in (_PHRASE.findall(line), _WORD.findall(line)):
        if len(headings) == width or (len(headings) == width - 1 and not columns):  # R gives row numbers no heading
            return [""] * (width - len(headings)) + list(map(_cell, headings))
    return _placed(line, columns) or [line.strip()]


def _ages(line: str, columns: list[Span], width: int) -> list[str]:
    """A line of ages may have several words for its corner, or none, and need not stand just over the amounts."""
    words = _WORD.findall(line)
    for word in {it for it in words if words.count(it) > 1}:  # as in `Dev 1  Dev 2`
        line = line.replace(word, " " * len(word))
    words = _WORD.findall(line)
    corner = next((index for index, word in enumerate(words) if _DIGIT.search(word)), 0)
    cells = [" ".join(words[:corner]), *words[corner:]] if corner or len(words) != width else words
    return [it.strip('"') for it in cells] if len(cells) == width else _placed(line, columns) or cells


def _placed(line: str, columns: list[Span]) -> list[str] | None:
    """A line's cells. None if a number stands in no column, or in two."""
    cells, starts, place, last = [""] * len(columns), [start for start, _ in columns], 0, -2
    for word in _WORD.finditer(line) if columns else ():
        (start, end), text = word.span(), _cell(word[0])
        nearest = max(bisect_right(starts, end - 1) - 1, 0)
        is_inside = start < columns[nearest][1] and end > starts[nearest]
        if _DIGIT.search(text):
            is_astride = nearest and start < columns[nearest - 1][1]
            if is_astride or not is_inside or (cells[nearest] and start - last > 1):
                return None
        place = nearest if is_inside or start - last == 1 else min(nearest + bool(cells[nearest]), len(cells) - 1)
        cells[place], last = f"{cells[place]} {text}".strip(), end
    return cells
