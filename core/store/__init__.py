"""Saved plans, and each browser's unsaved work, in SQLite."""
