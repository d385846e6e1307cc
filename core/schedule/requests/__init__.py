"""From moves and bookings to the day's requests and other tables."""
