"""A dispatch."""
