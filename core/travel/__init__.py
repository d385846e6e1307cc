"""Distances and times between places."""
