"""The pieces of the Today page."""
