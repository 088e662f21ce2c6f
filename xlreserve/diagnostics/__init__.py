"""Checks of a model against its data: residuals, tests, influence, sensitivity and back-tests."""
