"""The front of the schedule: what more workers or longer shifts buy on a date."""
