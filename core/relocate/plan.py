"""A day's relocation plan, as it stands in a plan file. Times are minutes after midnight."""

import datetime
from collections.abc import Iterable
from typing import Annotated, Literal

from pydantic import Field

from core.forecast.demand.errors import Accuracy
from core.planning.plans import Number, Plan, PlanPart
from core.scenario.settings import DECLARATIONS, Settings

SECTIONS = ("travel", "fleet", "relocate")
"""The settings that a relocation plan depends on."""
ABOUT_MINUTES = 60.0
"""Moves of two forecasts between the same stations are the same move, if no further apart."""


class Move(PlanPart):
    pickup: str
    delivery: str
    pickup_time: Number
    delivery_time: Number
    locked: bool | None = None
    """A re-plan keeps the move, and with this worker."""


class Route(PlanPart):
    worker: Annotated[str, Field(coerce_numbers_to_str=True)] | None = None
    """An id of the roster, or else a number. By default the route's place in the plan."""
    depart: Number
    moves: tuple[Move, ...]
    break_time: Number | None = None
    cut_short: bool | None = None
    """The rest fell away during the day, so the ride home may end after the shift."""


class Failure(PlanPart):
    """A move that could not be made. The rest is given only if its worker had set out for it."""

    pickup: str
    worker: str | None = None
    depart: Number | None = None
    time: Number | None = None
    """From when the worker is free again, at the pickup's station."""


class DroppedMove(PlanPart):
    """A move that the planner took out. Its stations and time outlive the requests' ids."""

    pickup: str | None = None
    """None once the day was forecast anew, and the request is gone."""
    origin: str
    destination: str
    pickup_time: Number

    def covers(self, origin: str, destination: str, pickup_time: float) -> bool:
        is_same_way = (origin, destination) == (self.origin, self.destination)
        return is_same_way and abs(pickup_time - self.pickup_time) <= ABOUT_MINUTES


class Customers(PlanPart):
    served: Number
    lost: Number
    """They found no car."""
    turned_away: Number
    """They found their destination full."""


class Expected(PlanPart):
    """What a plan is foretold to do on its day: means over days sampled from the forecast."""

    gain: Number
    """Over doing nothing from the same morning, after the plan's costs."""
    low: Number
    high: Number
    """The gain lies between these on four days in five."""
    later_gain: Number | None = None
    """On the days after, by where it leaves the cars."""
    bookings: Number | None = None
    """The revenue of the planner's own requests that it serves, which the gain leaves out."""
    moves_without_a_car: Number | None = None
    with_plan: Customers | None = None
    without_plan: Customers | None = None
    basis: str = ""
    accuracy: Accuracy | None = None
    warnings: tuple[str, ...] = ()

    @property
    def more_served(self) -> float:
        ours = self.with_plan
        none = self.without_plan
        return ours.served - none.served if ours and none else 0.0


class InTraffic(PlanPart):
    """Means over days of uncertain traffic."""

    profit: Number
    on_time: Number
    """The share of the plan's requests."""
    after_replan: "InTraffic | None" = None
    """The same, given that all which was begun before the re-plan went as planned."""

    @classmethod
    def of(cls, profit: float, on_time: float) -> "InTraffic":
        return cls(profit=round(profit, 2) + 0.0, on_time=round(on_time, 4))


class RelocationPlan(Plan):
    """A day's routes. Each is one worker's moves, of a car from a pickup to a delivery."""

    kind: Literal["relocate"] = "relocate"
    objective: Number | None = None
    """The profit."""
    bound: Number | None = None
    """A profit that no plan can beat."""
    most_served: Annotated[int, Field(ge=0)] | None = None
    """Where the goal is to serve most: a number of requests that no plan can beat."""
    replanned_at: Number | None = None
    """Moves that were begun by then are history."""
    absent: tuple[str, ...] | None = None
    """Workers who have dropped out."""
    failed: tuple[Failure, ...] | None = None
    dropped: tuple[DroppedMove, ...] | None = None
    """No search brings these back."""
    date: datetime.date | None = None
    """The day whose forecast the requests come from."""
    expected: Expected | None = None
    in_traffic: InTraffic | None = None
    routes: tuple[Route, ...]

    @property
    def by_worker(self) -> dict[str, Route]:
        return {route.worker or str(at): route for at, route in enumerate(self.routes, start=1)}

    @property
    def moves(self) -> list[Move]:
        return [move for route in self.routes for move in route.moves]

    @property
    def failed_pickups(self) -> set[str]:
        return {failure.pickup for failure in self.failed or ()}

    @property
    def is_committed(self) -> bool:
        """Whether a search that begins from this plan is bound by some of it."""
        return self.binds_workers or bool(self.dropped)

    @property
    def binds_workers(self) -> bool:
        """Whether it matters who has which route: by a lock, or by what has happened."""
        locked = any(move.locked for move in self.moves)
        return locked or self.replanned_at is not None or bool(self.absent or self.failed)


def by_departure(routes: Iterable[Route]) -> tuple[Route, ...]:
    """The order in which a plan numbers its workers."""
    return tuple(sorted(routes, key=lambda route: route.depart))


def decisive_settings(settings: Settings, *ignored: str) -> dict[str, object]:
    """The settings whose change can change a plan, less some more of the section `relocate`."""
    idle = {"fleet.low_battery", "fleet.min_battery", "relocate.change_cost"}
    if settings.relocate.traffic == "ignore":
        idle |= {"travel.day_spread", "travel.leg_spread", "relocate.late_cost"}
    idle |= {f"relocate.{key}" for key in ignored}
    names = (name for name in DECLARATIONS if name.startswith(SECTIONS) and name not in idle)
    return {name: settings.value(name) for name in names}
