"""Reading an .xlsx, and changing only the affected XML inside its zip. Rows and columns count from 0."""

from xlreserve.base.address import Area
from xlreserve.workbook.package.book import DefinedName, Workbook
from xlreserve.workbook.package.cell import Cell, Error, Value
from xlreserve.workbook.package.sheet import Worksheet

__all__ = ["Area", "Cell", "DefinedName", "Error", "Value", "Workbook", "Worksheet"]
