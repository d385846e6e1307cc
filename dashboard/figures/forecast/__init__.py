"""A forecast day."""
