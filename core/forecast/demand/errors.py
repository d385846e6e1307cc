"""How far the forecast was off on past days, as plan files state it."""

from core.common.words import count
from core.planning.plans import Number, PlanPart


class Errors(PlanPart):
    total: Number
    """The mean absolute error of the day's trips, as a share of them."""
    station: Number
    """The root mean square error of a station's departures in a block of hours."""


class Accuracy(PlanPart):
    """Of the forecast on past days, beside "the same day last week"."""

    days: int
    hours: int
    forecast: Errors
    last_week: Errors

    def __str__(self) -> str:
        ours = self.forecast
        naive = self.last_week
        return (
            f"On {count(self.days, 'past day')} the forecast of the day's trips was off by "
            f"{ours.total:.0%}, and the same day last week by {naive.total:.0%}. For a station's "
            f"departures in {self.hours} hours they were off by {ours.station:.2f} and "
            f"{naive.station:.2f} trips (root mean square)."
        )
