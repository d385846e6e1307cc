"""The pieces of the Trade-offs page."""
