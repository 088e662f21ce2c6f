"""Triangles from long data: rows → columns → dates → origins and ages → records → segments → a triangle."""

from xlreserve.triangle.long.loading import ColumnNames, looks_long, read_segments
from xlreserve.triangle.long.options import LongOptions
from xlreserve.triangle.long.ranges import from_long, from_ranges
from xlreserve.triangle.long.segment import READING, Segment

__all__ = [
    "READING",
    "ColumnNames",
    "LongOptions",
    "Segment",
    "from_long",
    "from_ranges",
    "looks_long",
    "read_segments",
]
