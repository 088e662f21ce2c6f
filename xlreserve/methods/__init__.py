"""One file for each method. Its `fit(triangle, settings)` returns an Estimate, and its public function wraps that."""
