"""Choosing the paper, the scale and the page breaks, so that a sheet prints on few pages and stays legible."""

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

_SMALLEST = 0.5  # of full size
_LABELS = 100  # the width of the columns that every page repeats, in points


class _Paper(NamedTuple):
    code: int
    width: float  # within the margins, in points
    height: float


_PORTRAIT, _LANDSCAPE, _A3 = _Paper(9, 530, 770), _Paper(9, 777, 522), _Paper(8, 1125, 770)


def set_up(
    raw: Any, width: float, heights: Sequence[float], headings: Sequence[int], one_page: bool, repeat_labels: bool
) -> None:
    """`heights` are the rows', in points. A page may break before any of the rows `headings`."""
    tops = list(accumulate(heights, initial=0.0))
    paper = max(_PORTRAIT, _LANDSCAPE, key=lambda it: min(it.width / width, it.height / tops[-1], 0.8))
    if one_page or min(paper.width / width, paper.height / tops[-1]) >= _SMALLEST:
        raw.fit_to_pages(1, 1)
    else:
        paper = next((it for it in (_PORTRAIT, _LANDSCAPE) if it.width / width >= _SMALLEST), _A3)
        starts = [0, *(row for row in headings[1:] if row < len(heights)), len(heights)]
        across = math.ceil(width * _SMALLEST / paper.width)
        scale = min(paper.width * across / (width + (across - 1) * _LABELS), 1)
        raw.fit_to_pages(across, 0)
        raw.set_h_pagebreaks(_breaks(starts, tops, paper.height / scale))
        if repeat_labels:
            raw.repeat_columns(0, 1)
    raw.set_paper(paper.code)
    if paper.width > paper.height:
        raw.set_landscape()
    raw.center_horizontally()
    raw.set_margins(0.4, 0.4, 0.4, 0.55)
    raw.set_footer('&L&"Calibri"&8&F: &A&R&"Calibri"&8Page &P of &N', {"margin": 0.25})


def _breaks(starts: Sequence[int], tops: Sequence[float], page: float) -> list[int]:
    """The sections that would otherwise run off a page."""
    breaks, top = [], 0.0
    for start, end in pairwise(starts):
        if start and tops[end] - top > page:
            breaks.append(start)
            top = tops[start]
    return breaks
