"""A trip as kernels hold it."""

from core.search.records import Record


class DayTrip(Record):
    """A customer's trip, or a worker's move."""

    origin: int
    destination: int
    """Stations."""
    start: float
    end: float
    """Minutes after midnight."""
    km: float
