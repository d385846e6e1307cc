"""Schedules of one date for several crews, with what each is expected to serve and earn."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from core.common.arrays import Floats, Indices
from core.common.estimates import Estimate, paired
from core.front.plan import Limits
from core.front.schedules.crews import CrewSize
from core.scenario.scenario import Scenario
from core.schedule.briefing import ScheduleBriefing

PRESENT = "Present crew"
MOST_CASH = "Most cash"
MOST_SERVED = "Most served"


class SampledDays(NamedTuple):
    """Each array is by day, and a day has the same customers whatever the crew."""

    customers: Floats
    served: Floats
    cash: Floats
    """What customers pay, less the crew's driving and wages."""


@dataclass(frozen=True, eq=False)
class CrewPoint:
    size: CrewSize
    """Of those who still have hours left."""
    settings: Mapping[str, float]
    """Those that make this crew."""
    briefing: ScheduleBriefing
    days: SampledDays

    @property
    def served(self) -> float:
        return float(self.days.served.mean())

    @property
    def cash(self) -> float:
        return float(self.days.cash.mean())

    def more_served_than(self, other: "CrewPoint") -> Estimate:
        return paired(self.days.served.tolist(), other.days.served.tolist())

    def more_cash_than(self, other: "CrewPoint") -> Estimate:
        return paired(self.days.cash.tolist(), other.days.cash.tolist())


@dataclass(frozen=True, eq=False)
class ScheduleFront:
    """Points are known by their position. The first is the crew that it started from."""

    scenario: Scenario
    """As it was asked for."""
    points: tuple[CrewPoint, ...]
    nobody: SampledDays
    """With nobody sent out."""
    largest: CrewSize
    """The most workers and the longest shift that are to be tried."""
    forecast: str
    """What that rests on, in a few sentences."""

    @cached_property
    def workers(self) -> Indices:
        return np.array([point.size.workers for point in self.points], np.intp)

    @cached_property
    def minutes(self) -> Floats:
        return np.array([point.size.minutes for point in self.points], float)

    @cached_property
    def served(self) -> Floats:
        return np.array([point.served for point in self.points])

    @cached_property
    def cash(self) -> Floats:
        return np.array([point.cash for point in self.points])

    @property
    def customers(self) -> float:
        return float(self.nobody.customers.mean())

    def within(self, limits: Limits) -> Indices:
        enough = self.served >= limits.share_served * self.customers - 1e-9
        short = self.minutes <= limits.longest + 1e-6
        return np.flatnonzero((self.workers <= limits.workers) & enough & short)

    def present(self, today: Scenario) -> int | None:
        """The point of the crew that the settings now give, if it was tried."""

        def has(settings: Mapping[str, float]) -> bool:
            return all(today.settings.value(name) == value for name, value in settings.items())

        if has({name: self.scenario.settings.value(name) for name in self.points[0].settings}):
            return 0
        return next((at for at, point in enumerate(self.points) if has(point.settings)), None)

    def picks(self, among: Indices, today: Scenario) -> dict[str, int]:
        """Of equal points, that with fewer hours."""
        hours = (self.workers * self.minutes)[among]
        present = self.present(today)
        picks = {PRESENT: present} if present is not None and present in among else {}
        for name, values in ((MOST_CASH, self.cash), (MOST_SERVED, self.served)):
            picks[name] = int(among[np.lexsort((hours, -values[among].round(6)))[0]])
        return picks

    def with_the_shift_of(self, point: int, among: Indices) -> Indices:
        """By workers, ascending."""
        alike = among[self.minutes[among] == self.minutes[point]]
        return np.asarray(alike[np.argsort(self.workers[alike])])

    def next_larger(self, point: int) -> int | None:
        row = self.with_the_shift_of(point, np.arange(len(self.points)))
        return next((int(at) for at in row if self.workers[at] > self.workers[point]), None)

    def next_longer(self, point: int) -> int | None:
        is_longer = (self.workers == self.workers[point]) & (self.minutes > self.minutes[point])
        return min(np.flatnonzero(is_longer).tolist(), key=self.minutes.__getitem__, default=None)
