"""Builds, installs and checks the Excel and Calc add-ins, from the catalogue."""
