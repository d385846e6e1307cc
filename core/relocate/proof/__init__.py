"""Upper bounds on a day's profit."""
