"""The Excel add-in: built from the catalogue, installed for one user, and checked link by link."""

from xlreserve.addins.excel.diagnosis import doctor
from xlreserve.addins.excel.installation import install, uninstall
from xlreserve.addins.excel.xlam import build

__all__ = ["build", "doctor", "install", "uninstall"]
