"""The Triangle, and reading one: cells → grid → layout → block → known cells → Triangle."""

from xlreserve.triangle.align import by_cell, by_origin, by_step
from xlreserve.triangle.grid import Floats, Ints, Mask
from xlreserve.triangle.labels import Label
from xlreserve.triangle.model import Triangle, without_rounding
from xlreserve.triangle.reading import TriangleLike, TriangleOptions, prepare, read, read_triangle

__all__ = [
    "Floats",
    "Ints",
    "Label",
    "Mask",
    "Triangle",
    "TriangleLike",
    "TriangleOptions",
    "by_cell",
    "by_origin",
    "by_step",
    "prepare",
    "read",
    "read_triangle",
    "without_rounding",
]
