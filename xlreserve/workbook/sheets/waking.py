"""One cell that makes Calc work out every formula as it opens the workbook.

Calc discards some saved values, an array formula's among them, and passes no edit through such a cell until something
has read it. A new diagonal would be ignored, and stale figures called current. Calc does read the name of a chart's
series on opening, so one series on the Summary takes its name from a cell that reads them all.
"""

from xlreserve.base.address import Area, on_sheet
from xlreserve.workbook.writer import Sheet


def series_name(own: Sheet, text: str) -> list[object]:
    """The cell of the sheet `own` that will show `text`, as a series takes it."""
    own.put(1, 0, text)
    return [own.name, 0, 0]


def write(own: Sheet) -> None:
    filled = ((sheet.name, places) for sheet in own.book.sheets if (places := sheet.formulas()))
    areas = (on_sheet(name, Area.holding(places).address(fixed=True)) for name, places in filled)
    own.enter(0, 0, f'=IF(COUNT({",".join(areas)})>=0,A2,"")', array=True)
    own.put(2, 1, "Keep A1 and the Summary's chart: they make Calc work out every formula on opening.", "note")
