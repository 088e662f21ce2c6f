"""Simulated reserves. A Simulator draws blocks of them, `simulate` runs it, and a Distribution holds the outcome."""
