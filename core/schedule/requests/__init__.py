"""`plan`: a date's moves, stated as the papers' requests. It assumes that every parked car charges."""
