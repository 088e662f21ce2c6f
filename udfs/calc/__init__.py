"""The shim that runs inside LibreOffice's own Python: the standard library and UNO only.

The extension carries a copy of this package, so its modules import each other relatively.
"""
