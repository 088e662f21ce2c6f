"""Bayesian models. Each samples its parameters in parallel chains, and then simulates the future from them."""
