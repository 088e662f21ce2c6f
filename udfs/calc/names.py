"""The names by which LibreOffice knows the extension. Saved workbooks hold SERVICE, so it can never change."""

EXTENSION = "org.xlreserve.calc"
SERVICE = "org.xlreserve.Functions"
INTERFACE = "org.xlreserve.XFunctions"
COMMANDS = "org.xlreserve.Commands"
CELLS = "XLR_CELLS"
SETTINGS = "settings.json"
