"""A fleet and its crew on recorded days, and what an operator would see of them at a moment."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from core.common.words import DAY_MINUTES
from core.crew.so_far import with_crew_so_far
from core.crew.worker import Worker
from core.fleet.state import NO_CAR, batteries_at
from core.forecast.sampling import SampledTrip
from core.playback.crew import PlayedShift, PlayedTask, hand_out, put_on_duty
from core.playback.events import begin_asking, end_asking, play_until
from core.playback.state import CHARGE, Playback, PlaybackTally, PlaybackWorker
from core.playback.streets import PlaybackTravel
from core.playback.usual import give_usual_tasks, notepad_for
from core.scenario.rows import Car, Place, WorkerState
from core.scenario.scenario import Scenario, Table
from core.schedule.plan import Schedule
from core.schedule.problem import KINDS
from core.search.records import Records


@dataclass(frozen=True, eq=False)
class WorkingDays:
    """Days count from 0, and `minute` from that day's midnight.

    A night shift overlaps the next day's crew, so odd and even days have workers of their own.
    """

    scenario: Scenario
    crew: Sequence[Worker]
    places: Sequence[Place]
    streets: PlaybackTravel
    customers: Records[SampledTrip]
    state: Playback

    def copy(self) -> Self:
        return replace(self, state=self.state.copy())

    def with_only_the_crew_of(self, day: int) -> Self:
        twin = self.copy()
        twin._workers(day + 1)["tasks"] = 0
        return twin

    @property
    def tally(self) -> Records[PlaybackTally]:
        return self.state.tally.copy()

    def play_until(self, day: int, minute: float) -> None:
        play_until(self.streets, self.state, self.customers, float(day * DAY_MINUTES + minute))

    def put_on_duty(self, day: int, duties: Sequence[PlayedShift]) -> None:
        put_on_duty(self.state, self._first(day), duties, day * DAY_MINUTES)

    def ask_the_usual_rule(self, day: int, minute: float) -> None:
        now = float(day * DAY_MINUTES + minute)
        begin_asking(self.state, self._first(day), self._first(day) + len(self.crew), now)
        give_usual_tasks(self.streets, self.state, notepad_for(self.state), now)
        end_asking(self.state, now)

    def follow(self, day: int, schedule: Schedule) -> None:
        """Its moves and charges. Breaks are a part of the workers' duties."""
        midnight = day * DAY_MINUTES
        kinds = {name: number for number, name in KINDS.items()}
        stations = {key: number for number, key in enumerate(self.scenario.stations)}
        errands = {
            route.worker: [
                PlayedTask(
                    earliest=-math.inf if task.earliest is None else midnight + task.earliest,
                    minutes=0.0,
                    kind=kinds[task.kind],
                    origin=stations[task.from_ or ""],
                    destination=stations[task.to or ""],
                )
                for task in route.tasks
                if task.kind in ("move", "charge")
            ]
            for route in schedule.routes
        }
        routes = [errands.get(terms.id, []) for terms in self.crew]
        hand_out(self.state, self._first(day), routes, midnight + schedule.now)

    def with_the_fleet(self, day: int, minute: float) -> Scenario:
        """The scenario with the cars that are parked, or that a worker is about to park."""
        scenario = self.scenario
        fleet = self.state.fleet
        midnight = day * DAY_MINUTES
        drivers = self.state.workers[self.state.workers["car"] != NO_CAR]
        stations = list(scenario.stations.values())
        if not scenario.cars:
            stock = fleet.lots["stock"] + np.bincount(drivers["place"], minlength=len(stations))
            counted = [replace(s, cars=n) for s, n in zip(stations, stock.tolist(), strict=True)]
            return replace(scenario, stations=Table.of(counted))
        cars = fleet.cars.copy()
        cars["battery"] = batteries_at(fleet, midnight + minute)
        cars["station"][drivers["car"]] = drivers["place"]
        cars["is_plugged"][drivers["car"]] = drivers["kind"] == CHARGE
        ready = dict(
            zip(drivers["car"].tolist(), (drivers["free_at"] - midnight).tolist(), strict=True)
        )
        states = cars[["station", "battery", "is_plugged", "is_parked"]].tolist()
        rows = [
            Car(
                id=row.id,
                lat=stations[station].lat,
                lon=stations[station].lon,
                battery=battery,
                plugged=is_plugged,
                ready=ready.get(number),
                basis=row.basis,
            )
            for number, (row, (station, battery, is_plugged, is_parked)) in enumerate(
                zip(scenario.cars.values(), states, strict=True)
            )
            if is_parked or number in ready
        ]
        # Free plugs and counts of cars would be the first morning's.
        plugs = fleet.lots["plugs"].tolist()
        sites = [replace(s, cars=None, plugs=n) for s, n in zip(stations, plugs, strict=True)]
        return replace(scenario, cars=Table.of(rows), stations=Table.of(sites))

    def with_the_crew(self, scenario: Scenario, day: int, minute: float) -> Scenario:
        """With each worker where they are next free. Their whole shift is paid for already."""
        midnight = day * DAY_MINUTES
        states = []
        for terms, worker in zip(self.crew, self._workers(day), strict=True):
            free, closes, rest, rested = (
                float(worker[name]) - midnight
                for name in ("free_at", "closes", "rest_start", "rest_end")
            )
            free = max(free, minute)
            has_rested = rest < free
            free = max(free, rested) if has_rested else free
            states.append(
                WorkerState(
                    id=terms.id,
                    place=self.places[worker["place"]],
                    free_from=free,
                    free_until=closes,
                    is_paid=True,
                    has_rested=has_rested,
                    is_off=free >= closes,
                )
            )
        return with_crew_so_far(scenario.with_settings({"relocate.hour_cost": 0}), states)

    def _first(self, day: int) -> int:
        return day % 2 * len(self.crew)

    def _workers(self, day: int) -> Records[PlaybackWorker]:
        return self.state.workers[self._first(day) :][: len(self.crew)]
