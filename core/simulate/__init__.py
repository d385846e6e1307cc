"""Simulations of a fleet and its customers."""
