"""`auto` beside the papers' methods, PyVRP and OR-Tools, at equal time."""
