"""From a method's errands to stops with times and named workers."""

import itertools
from collections import deque
from dataclasses import dataclass, field

from core.charge.plan import ChargeMove, Van, VanStop
from core.charge.problem import ChargeOutcome, ChargeProblem, place_of
from core.scenario.rows import DEPOT

_TICK = 2e-8
"""Keeps a worker's rides in order even where a drive takes no time."""


@dataclass
class _Underway:
    errands: deque[int]
    aboard: deque[str]
    place: int
    clock: float
    stops: list[VanStop] = field(default_factory=list)

    def call(self, name: str, drop: tuple[str, ...] = (), collect: tuple[str, ...] = ()) -> None:
        if (
            collect
            and len(self.stops) > 1
            and self.stops[-1].collect
            and self.stops[-1].place == name
        ):
            collect = self.stops.pop().collect + collect
        self.stops.append(
            VanStop(place=name, time=round(self.clock, 9), drop=drop, collect=collect)
        )


def moves_of(problem: ChargeProblem, outcome: ChargeOutcome) -> tuple[ChargeMove, ...]:
    pairs = sorted(outcome.station_of.items())
    return tuple(ChargeMove(car=problem.ids[car], station=problem.ids[to]) for car, to in pairs)


def vans_of(problem: ChargeProblem, outcome: ChargeOutcome, start: float) -> tuple[Van, ...]:
    """Every van leaves at the start and waits only for a worker. The longest aboard goes first."""
    minutes = problem.data.minutes
    depot = problem.data.depot
    names = (f"W{number}" for number in itertools.count(1))
    vans = [
        _Underway(deque(tour.errands), deque(itertools.islice(names, tour.crew)), depot, start)
        for tour in outcome.tours
    ]
    for van in vans:
        van.call(DEPOT, collect=tuple(van.aboard))
    driving: dict[int, tuple[str, float]] = {}
    while ready := [van for van in vans if _can_go_on(van, driving)]:
        for van in ready:
            car, collects = divmod(van.errands[0], 2)
            place = place_of(van.errands.popleft(), outcome.station_of)
            if not (collects and place == van.place):
                van.clock += minutes[van.place, place] + _TICK
            van.place = place
            if collects:
                worker, plugs_in = driving.pop(car)
                van.clock = max(van.clock, plugs_in + _TICK)
                van.aboard.append(worker)
                van.call(problem.ids[place], collect=(worker,))
            else:
                worker = van.aboard.popleft()
                parked = van.clock + minutes[car, outcome.station_of[car]]
                driving[car] = worker, parked + problem.data.handling
                van.call(problem.ids[place], drop=(worker,))
    for van in vans:
        van.clock += minutes[van.place, depot] + _TICK
        van.call(DEPOT, drop=tuple(van.aboard))
    return tuple(Van(stops=tuple(van.stops)) for van in vans)


def _can_go_on(van: _Underway, driving: dict[int, tuple[str, float]]) -> bool:
    return bool(van.errands) and (van.errands[0] % 2 == 0 or van.errands[0] // 2 in driving)
