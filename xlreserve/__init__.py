"""Claims reserving for spreadsheets and Python."""
