"""Input cells for options. Their drop-down lists, defaults and help come from the catalogue."""

import re

from xlreserve.functions import CATALOGUE
from xlreserve.options import FLAG, Option
from xlreserve.workbook.model import Setting
from xlreserve.workbook.template.page import Page


def option_of(setting: Setting) -> Option:
    return CATALOGUE[setting.function].options[setting.option]


def pair(page: Page, row: int, column: int, setting: Setting, name: str = "", style: str = "") -> None:
    """The option's name with its value beside it, which is a settings range. The value's cell is `name`."""
    option = option_of(setting)
    page.write(row, column, setting.option.replace("_", " ").capitalize(), f"label {style}")
    value = page.sheet.data(row, column + 1, [[setting.start]], "field right", name or f"Setting_{setting.option}")
    accepts = option.parser.accepts
    choices = ["yes", "no"] if option.parser is FLAG else re.findall(r'"(\w+)"', accepts)
    rule = (
        {"validate": "list", "source": choices, "show_error": "number" not in accepts}
        if choices
        else {"validate": "any"}
    )
    page.validate(value, rule | {"input_message": f"Takes {'yes or no' if option.parser is FLAG else accepts}."[:255]})
