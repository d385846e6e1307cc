"""More or fewer staff, cars and plugs, compared by running the schedule's whole loop."""
