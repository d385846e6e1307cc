"""What a planner is given: frozen tables and typed settings."""
