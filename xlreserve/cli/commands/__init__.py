"""Each module lists its commands in COMMANDS, and imports what is slow to load only when one runs."""
