"""One file for each family of worksheet functions. Each has FUNCTIONS, and an entry in `functions/catalogue.py`."""
