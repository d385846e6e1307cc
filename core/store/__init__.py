"""Cities with their days, saved plans, and unsaved work, in SQLite."""
