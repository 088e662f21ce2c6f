"""Dynamic arrays, whose range follows the size of their result."""

from xlreserve.base.address import LAST_COLUMN, LAST_ROW
from xlreserve.base.errors import ReserveError
from xlreserve.workbook.package import Area, Cell
from xlreserve.workbook.recalculation.reach import Key


def resize(key: Key, height: int, width: int) -> list[Key]:
    """Give a spill another size, and return the cells that it has entered or left."""
    sheet, place = key
    old, new = sheet.filled_by(place), Area.sized(*place, height, width)
    if new == old:
        return []
    refusal = f"The result of {sheet.where(place)} needs {new.address()}"
    if new.bottom > LAST_ROW or new.right > LAST_COLUMN:
        raise ReserveError(f"{refusal}, which runs off the sheet. Move the formula.")
    entered = [it for it in new.places() if not old.holds(*it)]
    taken = [*sheet.merged(), *(cell.array for at, cell in sheet.formulas() if cell.array and at != place)]
    for it in entered:
        if sheet[it].value is not None or sheet[it].formula is not None or any(area.holds(*it) for area in taken):
            raise ReserveError(f"{refusal}, but {sheet.where(it)} is in the way. Clear or move it.")
    left = [it for it in old.places() if not new.holds(*it)]
    for it in left:
        sheet[it] = Cell(None, sheet[it].style)
    sheet[place] = sheet[place].holding(sheet[place].formula)._replace(array=new)
    return [(sheet, it) for it in (place, *entered, *left)]
