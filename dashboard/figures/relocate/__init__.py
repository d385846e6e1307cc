"""A relocation plan."""
