"""Trip histories, read in pieces into arrays."""
