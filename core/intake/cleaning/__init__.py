"""From cells as somebody saved them to those of a clean file."""
