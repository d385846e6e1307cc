"""All that a planner is shown at a re-plan: the city as it is, and the forecast."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from core.common.words import exact_clock
from core.crew.worker import ALWAYS
from core.dispatch.expected_demand import ExpectedDemand
from core.dispatch.plan import DispatchMove, DispatchPlan, WorkerRoute
from core.fleet.batteries import FULL
from core.scenario.rows import Car, Place, WorkerState
from core.scenario.scenario import Scenario, Table
from core.simulate.city import SimulatedCity
from core.simulate.fleet import SimulatedCar, State


@dataclass(frozen=True, kw_only=True, slots=True)
class _SeenCar(Car):
    """It travels by the rows of the zone or station that it was left at."""

    at: Place

    @property
    def place(self) -> Place:
        return self.at


class Observation(NamedTuple):
    snapshot: Scenario
    """Without the cars that are rented, or on or on their way to a charger."""
    now: float
    forecast: ExpectedDemand
    plugged: set[str]
    """Those of its cars that hold a plug."""
    charging: list[tuple[Car, float]]
    """Each charging car as it is now, and when it will be full."""
    told: DispatchPlan
    """What is left of the last plan."""

    def with_unplugging(self) -> "Observation":
        """Charging cars that have charge enough join those that a worker may move."""
        settings = self.snapshot.settings
        least = max(settings.simulate.unplug_battery, settings.fleet.low_battery)
        ready = [car for car, _ in self.charging if least <= car.battery < FULL]
        plugged = self.plugged | {car.id for car in ready}
        return self._replace(
            snapshot=replace(self.snapshot, cars=Table.of([*self.snapshot.cars.values(), *ready])),
            plugged=plugged,
            charging=[each for each in self.charging if each[0].id not in plugged],
        )

    def with_targets(self, targets: Sequence[int]) -> Scenario:
        pairs = zip(self.snapshot.zones.values(), targets, strict=True)
        return replace(self.snapshot, zones=Table.of([replace(z, target=n) for z, n in pairs]))


def observe(city: SimulatedCity, forecast: ExpectedDemand) -> Observation:
    fleet = city.fleet
    scenario = city.scenario

    def seen(car: SimulatedCar) -> Car:
        return _SeenCar(
            id=car.id, lat=car.place.lat, lon=car.place.lon, at=car.place, zone=car.zone,
            battery=fleet.battery_of(car, city.now),
            ready=city.now if car.state is State.CHARGING else car.until,
        )  # fmt: skip

    cars = [
        seen(car)
        for car in fleet.cars.values()
        if car.state is State.PARKED or (car.state is not State.RENTED and car.plug is None)
    ]
    # Everybody is planned for as if they stayed, up to the end of their hours, when they go home.
    workers = [
        WorkerState(
            id=worker.person.id,
            place=worker.place,
            free_from=worker.free_at,
            free_until=ALWAYS[1],
            is_off=max(city.now, worker.free_at) >= worker.person.hours[1],
        )
        for worker in city.workers.values()
    ]
    stations = [
        replace(s, free_plugs=fleet.free_plugs[key]) for key, s in scenario.stations.items()
    ]
    told = tuple(
        WorkerRoute(
            worker=key, moves=tuple(DispatchMove(car=e.car.id, to=e.to.id) for e in worker.errands)
        )
        for key, worker in city.workers.items()
    )
    snapshot = replace(
        scenario.with_settings({"dispatch.start": exact_clock(city.now)}),
        cars=Table.of(cars),
        crew_so_far=Table({**scenario.crew_so_far, **Table.of(workers)}),
        stations=Table.of(stations),
        demand=(),
    )
    return Observation(
        snapshot,
        city.now,
        forecast,
        {car.id for car in fleet.cars.values() if car.plug and car.state is State.PARKED},
        [(seen(car), car.until) for car in fleet.cars.values() if car.state is State.CHARGING],
        DispatchPlan(routes=told),
    )
