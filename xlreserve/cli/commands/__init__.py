"""Each module imports what is slow to load only when one of its commands runs."""
