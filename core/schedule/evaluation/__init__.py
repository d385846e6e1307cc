"""The judge of schedules. It shares no arrays and no rule with the methods."""
