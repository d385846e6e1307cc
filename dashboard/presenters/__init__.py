"""How each kind of plan is shown in a report, handed to the staff and exported."""
