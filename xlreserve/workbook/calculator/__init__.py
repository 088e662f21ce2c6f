"""Calculating a workbook's formulas without a spreadsheet program, to give each one its cached value.

It knows the catalogue's functions and a few native ones, and raises `Unsupported` for anything else.
Rows and columns count from 0.
"""

from xlreserve.workbook.calculator.cells import Calculator
from xlreserve.workbook.calculator.values import Unsupported

__all__ = ["Calculator", "Unsupported"]
