"""The names by which LibreOffice knows the extension. Saved workbooks hold SERVICE, so it can never change."""

EXTENSION = "org.xlreserve.calc"
SERVICE = "org.xlreserve.Functions"
INTERFACE = "org.xlreserve.XFunctions"
COMMANDS = "org.xlreserve.Commands"
CELLS = "XLR_CELLS"
SETTINGS = "settings.json"
BUTTON = "button"  # in a request to the worker, in place of a function's name

# The title of each command, by the key in its URL.
MENU = {
    "new": "New workbook",
    "refresh": "Refresh",
    "review": "Reviewer's copy",
    "repair": "Repair formulas and recalculate",
    "excel": "Save a copy for Excel",
    "about": "About xlreserve",
}
TOOLBAR = ("new", "refresh", "review")
