"""Edits by hand, re-plans during the day, and crews whose workers differ."""
