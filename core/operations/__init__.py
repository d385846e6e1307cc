"""Running a day: its log of events, and the fleet, crew and plans that follow from it."""
