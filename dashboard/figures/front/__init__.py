"""A front."""
