"""The evaluator, its rules and the timetable that they check."""
