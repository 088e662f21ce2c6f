"""The LibreOffice Calc extension: building it, installing it and checking it."""

from xlreserve.addins.calc.extension import build
from xlreserve.addins.calc.health import doctor
from xlreserve.addins.calc.installation import install, uninstall

__all__ = ["build", "doctor", "install", "uninstall"]
