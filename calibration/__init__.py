"""Scripts that reproduce the constants that xlreserve ships."""
