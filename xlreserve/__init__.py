"""Claims reserving for spreadsheets and Python.

Each method takes a triangle (rows, an array with NaN for unknown, or a DataFrame) and the options as keywords.

>>> import xlreserve
>>> round(xlreserve.mack(xlreserve.datasets.load("raa"), last=5).total_se)
22290
"""

import lazy_loader

# The public names are in __init__.pyi. Each is imported when it is first used.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
