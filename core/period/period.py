"""A period's figures. Each says where it comes from, and one with no data says what it needs."""

import datetime
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from core.common.words import DAY_MINUTES, count, listed, money
from core.forecast.fares import assumed_part, fares_of
from core.operations.events import Reason
from core.period.day_record import DayRecord, FleetHour
from core.period.parked import Parked, parked_on
from core.period.task_times import TaskTiming, timings_of
from core.scenario.scenario import Scenario
from core.scenario.trips import Trips, day_number
from core.scenario.zoning import on_sphere
from core.travel.matrices import EARTH_RADIUS_KM

LENGTHS = {"Day": 1, "Week": 7, "Month": 30}
MOST_DAYS = 92
_NEEDS_TRIPS = "Needs trips of these days."
_NEEDS_STATES = "Needs a feed, or files of the cars."
_NEEDS_EITHER = "Needs a feed, files of the cars, or trips that name their car."
_NEEDS_REPORTS = "Needs a published schedule and the workers' reports."


class Figure(NamedTuple):
    value: float | None
    source: str
    """Or with no value, what it needs."""
    pattern: str = "{:,.0f}"

    @property
    def written(self) -> str:
        return "No data" if self.value is None else self.pattern.format(self.value)


@dataclass(frozen=True, eq=False)
class PastPeriod:
    city: Scenario
    first: datetime.date
    last: datetime.date
    history: Trips | None
    records: Sequence[DayRecord] = ()

    @property
    def days(self) -> range:
        return range(day_number(self.first), day_number(self.last) + 1)

    @cached_property
    def trips(self) -> Trips | None:
        own = self.history and self.history.on_days(self.days.start, self.days.stop)
        return own or None

    @cached_property
    def days_with_trips(self) -> int:
        return len(np.unique(self.trips.start // (60 * DAY_MINUTES))) if self.trips else 0

    @cached_property
    def figures(self) -> dict[str, Figure]:
        return {
            **self._of_trips(),
            "Cars available": self._available(),
            "Tasks a person and hour": self._productivity(),
            "Cars low": self._seen(fmean([x.low for x in self._hours] or [0])),
            "Cars idle for over a day": self._idle(),
            "Plugs in use": self._plug_use(),
            "Tasks that failed": self._failed(),
        }

    @property
    def failures(self) -> Counter[Reason]:
        return sum((record.failures for record in self.records), Counter())

    @cached_property
    def timings(self) -> dict[str, TaskTiming]:
        return timings_of([time for record in self.records for time in record.times])

    def available_by_hour(self) -> dict[int, float]:
        if parked := self._parked_instead:
            hourly = parked.cars.sum(axis=1).reshape(-1, 24).mean(axis=0)
            return dict(enumerate(hourly.tolist()))
        hours = sorted({seen.hour for seen in self._hours})
        return {hour: fmean(x.available for x in self._hours if x.hour == hour) for hour in hours}

    def availability_by_station(self) -> dict[str, float]:
        """The share of the hours at which each had a car within a customer's walk."""
        stations = self.city.stations
        if parked := self._parked_instead:
            has_car = parked.cars > 0
        elif self._hours and stations:
            has_car = np.array([[key in seen.stations for key in stations] for seen in self._hours])
        else:
            return {}
        points = on_sphere(np.array([(row.lat, row.lon) for row in stations.values()]))
        walk = self.city.settings.fleet.walk_metres / 1000 / EARTH_RADIUS_KM
        nearby = KDTree(points).query_ball_point(points, walk)
        return {
            key: float(has_car[:, around].any(axis=1).mean())
            for key, around in zip(stations, nearby, strict=True)
        }

    @property
    def counts_parked(self) -> bool:
        """Whether its available cars are all that were parked, since no batteries are known."""
        return self._parked_instead is not None

    @cached_property
    def _hours(self) -> list[FleetHour]:
        return [hour for record in self.records for hour in record.hours]

    @cached_property
    def _parked(self) -> Parked | None:
        if not (self.history and self.trips):
            return None
        return parked_on(self.history, self.trips.days, len(self.city.stations))

    @property
    def _parked_instead(self) -> Parked | None:
        """A few sightings say less of the whole day than the trips do."""
        return self._parked if len({seen.hour for seen in self._hours}) < 12 else None

    def _of_trips(self) -> dict[str, Figure]:
        labels = "Trips a day", "Revenue a day", "Utilisation"
        if (trips := self.trips) is None:
            return dict.fromkeys(labels, Figure(None, _NEEDS_TRIPS))
        days = self.days_with_trips
        settings = self.city.settings
        kind = "Simulated" if self.city.trips and self.city.trips.repeats else "Recorded"
        revenue = float(fares_of(trips, settings).sum()) - assumed_part(trips, settings) * len(
            trips
        )
        unpriced = float(np.isnan(trips.revenue).mean())
        tariff = f"{money(settings.relocate.revenue_per_minute, self.city.currency)} a minute"
        priced = "The trips' own prices."
        if unpriced:
            priced = f"By the tariff of {tariff}" + (
                "." if unpriced == 1 else f" for {unpriced:.0%} of the trips."
            )
        currency = self.city.currency.replace("{", "{{").replace("}", "}}")
        counted = sum(station.cars or 0 for station in self.city.stations.values())
        fleet = len(self.city.cars) or counted
        if self._parked:
            fleet = len(np.unique(trips.vehicle[trips.vehicle >= 0]))
        minutes = float(np.minimum(trips.end - trips.start, 60 * days * DAY_MINUTES).sum()) / 60
        utilisation = Figure(None, "Needs the number of cars.")
        if fleet:
            source = f"The time rented out, of {count(fleet, 'car')}."
            utilisation = Figure(minutes / (fleet * days * DAY_MINUTES), source, "{:.1%}")
        figures = (
            Figure(len(trips) / days, f"{kind} trips of {count(days, 'day')}."),
            Figure(round(revenue / days, 6), priced, f"{{:z,.0f}} {currency}"),
            utilisation,
        )
        return dict(zip(labels, figures, strict=True))

    def _seen(self, value: float, pattern: str = "{:,.0f}") -> Figure:
        if not self._hours:
            return Figure(None, _NEEDS_STATES)
        return Figure(value, f"The fleet as seen at {count(len(self._hours), 'hour')}.", pattern)

    def _available(self) -> Figure:
        if parked := self._parked_instead:
            return Figure(
                float(parked.cars.sum(axis=1).mean()), "Parked between trips, even if low."
            )
        if not self._hours:
            return Figure(None, _NEEDS_EITHER)
        return self._seen(fmean(self.available_by_hour().values()))

    def _idle(self) -> Figure:
        if self._parked and not np.isnan(self._parked.idle).all():
            return Figure(
                float(np.nanmean(self._parked.idle)), "By the gaps between each car's trips."
            )
        if idle := [record.idle for record in self.records if record.idle is not None]:
            return Figure(fmean(idle), f"The fleet as seen on {count(len(idle), 'day')}.")
        return Figure(None, _NEEDS_EITHER)

    def _plug_use(self) -> Figure:
        plugs = sum(seen.plugs for seen in self._hours)
        if self._hours and not plugs:
            return Figure(None, "Needs a list of chargers.")
        return self._seen(sum(seen.plugs_in_use for seen in self._hours) / max(plugs, 1), "{:.0%}")

    def _productivity(self) -> Figure:
        reported = [record for record in self.records if record.done or record.failures]
        if not (hours := sum(record.staffed_minutes for record in reported) / 60):
            return Figure(None, _NEEDS_REPORTS)
        done = sum(record.done for record in reported)
        return Figure(
            done / hours, f"{done:,} reported done in {hours:,.0f} h of shifts.", "{:.1f}"
        )

    def _failed(self) -> Figure:
        failed = self.failures.total()
        if not (reported := failed + sum(record.done for record in self.records)):
            return Figure(None, _NEEDS_REPORTS)
        return Figure(failed / reported, f"{failed:,} of {reported:,} reported.", "{:.0%}")


class Results(NamedTuple):
    now: PastPeriod
    before: PastPeriod
    """As long, and of the same weekdays where it is a day or a week."""

    @property
    def dates(self) -> str:
        first, last = (f"{x.day} {x:%B}" for x in (self.now.first, self.now.last))
        return f"{last if first == last else f'{first} to {last}'} {self.now.last.year}"

    @property
    def earlier(self) -> str:
        days = len(self.now.days)
        return {1: "a week before", 7: "the week before"}.get(days, f"the {days} days before")

    def change(self, label: str) -> float | None:
        """As a share of the figure before. Two ways of counting cars are not compared."""
        now, before = (period.figures[label] for period in self)
        is_alike = label != "Cars available" or self.now.counts_parked == self.before.counts_parked
        if now.value is None or not before.value or not is_alike:
            return None
        return now.value / before.value - 1

    def headline(self) -> str:
        now = self.now
        said = []
        if now.trips:
            noun = "simulated trip" if now.city.trips and now.city.trips.repeats else "trip"
            trips = f"customers made {count(len(now.trips), noun)}"
            if now.days_with_trips < len(now.days):
                trips += f" on the {count(now.days_with_trips, 'day')} with data"
            if (change := self.change("Trips a day")) is not None:
                trips += f" ({change:+z.0%} a day on {self.earlier})"
            said.append(trips)
        if done := sum(record.done for record in now.records):
            said.append(f"the crew did {count(done, 'task')}")
        return f"{self.dates}: {listed(said) or 'no trip and no task is recorded'}."


def period_before(first: datetime.date, last: datetime.date) -> tuple[datetime.date, datetime.date]:
    back = datetime.timedelta(max(7, (last - first).days + 1))
    return first - back, last - back
