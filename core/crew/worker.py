"""A worker, as every job knows one. Times are minutes after midnight."""

from typing import NamedTuple

from core.scenario.rows import Place

ALWAYS = (-1e9, 1e9)
"""The hours of someone who has none of their own."""
OVERTIME_RATE = 1.5


class Site(NamedTuple):
    place: Place
    label: str


class Break(NamedTuple):
    """It starts from `earliest` to `latest`, where the worker last left a car."""

    minutes: float
    earliest: float
    latest: float


class Wages(NamedTuple):
    worker_cost: float
    hour_cost: float
    paid_anyway: bool = False
    """Then no plan changes their pay, but for overtime."""
    is_spent: bool = False
    """They have set out, so their `worker_cost` is paid. Further hours still cost."""
    is_hourly: bool = False
    """The roster gives them an `hour_cost` of their own, and no `worker_cost`."""
    overtime_pay: float = 0.0
    """Of one who is paid anyway, for a shift that is longer than the roster's."""

    @property
    def wage(self) -> float:
        """What sending them out would still cost."""
        if self.is_spent:
            return 0.0
        return self.overtime_pay if self.paid_anyway else self.worker_cost

    @property
    def minute_cost(self) -> float:
        return 0.0 if self.paid_anyway else self.hour_cost / 60

    @property
    def is_sunk(self) -> bool:
        """Whether all of their pay is due whatever they do from now on."""
        return self.paid_anyway or (self.is_spent and not self.hour_cost)

    def overtime_cost(self, shift: float) -> float:
        """Of a minute past a shift of that length, on top of `minute_cost`."""
        usual = self.worker_cost / max(shift, 1) + self.hour_cost / 60
        return OVERTIME_RATE * usual - self.minute_cost


class Worker(NamedTuple):
    """On a day that has begun, all of it is about what is left of the day."""

    id: str
    """The same in every job, and in a day's log."""
    row_id: str
    """Their id in the table that lists them, by which a dispatch's file names them."""
    label: str
    number: int
    """Their place in the crew, from 1, which gives them their colour."""
    start: Site
    end: Site
    hours: tuple[float, float]
    shift: float
    """The most minutes from setting out to being back, anywhere within their hours."""
    rates: Wages
    pause: Break | None = None
    is_off: bool = False
    """They can take no orders, and have no hours. They stay listed so that colours do not shift."""

    @property
    def longest_route(self) -> float:
        return min(self.shift, self.hours[1] - self.hours[0])
