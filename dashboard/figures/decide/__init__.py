"""Options for staff, cars and plugs."""
