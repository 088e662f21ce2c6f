"""One file for each family of worksheet functions, which it lists in FUNCTIONS. See `catalogue.py`."""
