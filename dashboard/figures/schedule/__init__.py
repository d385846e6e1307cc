"""A schedule."""
