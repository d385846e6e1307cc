"""Which cars workers on folding bikes move between stations, for most profit."""
