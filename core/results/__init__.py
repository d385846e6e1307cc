"""A plan or record of any kind: its file, its briefing, and the inputs that it read."""
