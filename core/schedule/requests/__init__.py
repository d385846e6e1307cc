"""`plan`: a date's moves as the papers' requests, if every parked car charges."""
