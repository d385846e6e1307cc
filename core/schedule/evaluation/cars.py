"""The rules of a schedule that concern cars and plugs, followed as if no customer came."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from core.common.errors import quoted
from core.common.words import exact_clock
from core.fleet.batteries import after_drive, battery_at, is_charging, use_of, wants_charge
from core.fleet.seen import SeenFleet
from core.planning.plans import MINUTE_SLACK, Violation
from core.scenario.scenario import Scenario
from core.schedule.evaluation.rules import named
from core.schedule.evaluation.timetable import TimedTask, Workday

PERCENT_SLACK = 1e-3


@dataclass
class Stay:
    """A car at a station."""

    station: str
    since: float
    battery: float
    is_plugged: bool
    free_at: float
    """From when no worker has it."""
    until: float = float("inf")


class CarsFollowed(NamedTuple):
    violations: list[Violation]
    batteries: dict[tuple[str, float], float]
    """By a task's worker and start: its car's battery then."""


def follow_cars(scenario: Scenario, fleet: SeenFleet, workdays: Sequence[Workday]) -> CarsFollowed:
    work = [(day, timed) for day in workdays for timed in day.work]
    work.sort(key=lambda pair: pair[1].task.start)
    if not scenario.cars:
        return CarsFollowed(list(_without_named_cars(fleet, work)), {})
    follower = _Follower(scenario, fleet)
    violations = [violation for pair in work for violation in follower.follow(*pair)]
    return CarsFollowed([*violations, *follower.enough_plugs()], follower.batteries)


def _without_named_cars(
    fleet: SeenFleet, work: list[tuple[Workday, TimedTask]]
) -> Iterator[Violation]:
    """Where stations only count their cars, any can be moved and none can be charged."""
    for day, timed in work:
        if timed.task.kind != "move" or timed.task.car is not None or not fleet.cars:
            sentence = f"{named(day, timed)} needs a car of the cars table, which lists none."
            yield Violation("car", sentence, (day.worker,))


class _Follower:
    def __init__(self, scenario: Scenario, fleet: SeenFleet) -> None:
        self._scenario = scenario
        self._levels = fleet.batteries
        stations = list(scenario.stations)
        self._plugs = dict(zip(stations, fleet.plugs, strict=True))
        self._stay = {
            car.id: Stay(stations[car.station], car.ready, car.battery, car.is_plugged, car.ready)
            for car in fleet.cars
        }
        self._plugged = [stay for stay in self._stay.values() if stay.is_plugged]
        self._charges: list[tuple[Workday, TimedTask, Stay]] = []
        self.batteries: dict[tuple[str, float], float] = {}

    def follow(self, day: Workday, timed: TimedTask) -> Iterator[Violation]:
        task = timed.task
        stay = self._stay.get(task.car)
        if task.car is None or stay is None:
            what = "no car" if task.car is None else f"{quoted(task.car)}, which is no listed car"
            yield Violation(
                "car", f"{named(day, timed)} names {what}.", (day.worker, task.car or "")
            )
            return
        battery = battery_at(self._levels, stay, task.start)
        self.batteries[day.worker, task.start] = battery
        use = use_of(self._levels, timed.drive.km)
        car = f"car {self._scenario.cars[task.car].label}"
        for rule, cause in self._faults(timed, stay, battery, use):
            sentence = f"{named(day, timed)} takes {car}, which {cause}."
            yield Violation(rule, sentence, (day.worker, task.car), {"battery": battery})
        if task.kind == "service" and task.from_ == task.to:
            stay.free_at = task.end
            return
        stay.until = task.start
        plugs_in = task.kind == "charge"
        left = after_drive(self._levels, battery, timed.drive.km)
        stay = self._stay[task.car] = Stay(task.to or "", task.end, left, plugs_in, task.end)
        if plugs_in:
            self._plugged.append(stay)
            self._charges.append((day, timed, stay))

    def _faults(
        self, timed: TimedTask, stay: Stay, battery: float, use: float
    ) -> Iterator[tuple[str, str]]:
        task = timed.task
        if stay.station != task.from_:
            yield "car", f"stands at {self._scenario.stations[stay.station].label}"
        if task.start < stay.free_at - MINUTE_SLACK:
            yield "ready", f"is not free before {exact_clock(stay.free_at)}"
        if battery < use - PERCENT_SLACK:
            yield "range", f"has {battery:.1f}% for a drive of {use:.1f}%"
        if task.kind == "move" and self._is_charging(stay, task.start):
            yield "charging", "is still charging"
        if task.kind == "charge" and not wants_charge(self._levels, stay):
            yield "charged", "is plugged in already" if stay.is_plugged else "is charged already"

    def enough_plugs(self) -> Iterator[Violation]:
        """A charged car gives its plug up."""
        for day, timed, stay in self._charges:
            others = (o for o in self._plugged if o is not stay and o.station == stay.station)
            if (
                sum(self._is_charging(other, stay.since) for other in others)
                >= self._plugs[stay.station]
            ):
                has = "no free plug then" if self._plugs[stay.station] else "no plug"
                sentence = (
                    f"{named(day, timed)} ends at {timed.destination.label}, which has {has}."
                )
                yield Violation("plug", sentence, (day.worker, stay.station))

    def _is_charging(self, stay: Stay, time: float) -> bool:
        is_there = stay.since <= time < stay.until - MINUTE_SLACK
        return is_there and is_charging(self._levels, stay, time + MINUTE_SLACK)
