"""Simulated days on the map: where customers are lost, and a replay."""

from typing import Any

import folium

from core.scenario.scenario import Scenario
from core.simulate.city import SimulatedCity
from core.simulate.customers import opening_hours
from core.simulate.fleet import SimulatedCar, State
from core.simulate.plan import Simulation
from dashboard.figures.common import painting
from dashboard.figures.common.city_map import Script, point_of
from dashboard.figures.common.painting import Area, Swatch
from dashboard.figures.common.style import ALERT, NEUTRAL, worker_colour
from dashboard.figures.simulate.charts import lost_by_zone

_COLOURS = {
    "charged": painting.CHARGED,
    "low": painting.LOW,
    "flat": painting.FLAT,
    "rented": painting.SPARE,
    "driven": NEUTRAL,
    "charging": painting.PLUG,
    "lost": ALERT,
}
_SPOTS = 19
"""Cars are drawn at so many offsets, as most stand at a zone's centre."""


def loss_layer(scenario: Scenario, simulation: Simulation) -> folium.FeatureGroup:
    return painting.painted(
        _areas(scenario, simulation, 0.7), [], [Swatch(painting.SHORT, False, "Customers lost")]
    )


def _areas(scenario: Scenario, simulation: Simulation, strongest: float) -> list[Area]:
    lost = lost_by_zone(simulation)
    most = max(map(sum, lost.values()), default=1)
    areas = []
    for key, shape in painting.zone_shapes(scenario).items():
        no_car, low = lost.get(key, (0, 0))
        tip = [
            scenario.zones[key].label,
            f"Lost a day: {no_car:.1f} to no car, {low:.1f} to low battery",
        ]
        areas.append(Area(shape, painting.SHORT, round(strongest * (no_car + low) / most, 2), tip))
    return areas


def replay_layer(city: SimulatedCity, simulation: Simulation) -> folium.FeatureGroup:
    scenario = city.scenario
    key = [
        *painting.battery_key(scenario),
        *(Swatch(_COLOURS[look], True, look.title()) for look in ("rented", "charging")),
        Swatch(NEUTRAL, True, "With a worker"),
        Swatch(ALERT + "60", True, "Customer lost"),
    ]
    layer = painting.painted(_areas(scenario, simulation, 0), [], key)
    workers = [
        (
            worker.person.label,
            worker_colour(worker.person.number),
            point_of(worker.person.start.place),
            [
                (round(s.start, 1), round(s.end, 1), point_of(s.origin), point_of(s.to))
                for s in worker.legs
            ],
        )
        for worker in city.workers.values()
    ]
    lat = scenario.depot.lat
    spread = painting.spread_in(scenario)
    offsets = [
        (at[0] - lat, at[1]) for n in range(_SPOTS) if (at := painting.beside((lat, 0), n, spread))
    ]
    Script(
        "simulate/replay.js",
        cars=[
            (
                scenario.cars[car.id].label,
                [round(x, 5) for x in offsets[number % _SPOTS]],
                _track(car),
            )
            for number, car in enumerate(city.fleet.cars.values())
            if car.track
        ],
        workers=workers,
        losses=[(round(loss.time, 1), point_of(scenario.zones[loss.zone])) for loss in city.losses],
        start=opening_hours(scenario)[0],
        end=city.now,
        low=scenario.settings.fleet.low_battery,
        least=scenario.settings.fleet.min_battery,
        radius=3.4 if len(scenario.cars) <= 500 else 2,
        colours=_COLOURS,
    ).add_to(layer)
    return layer


def _track(car: SimulatedCar) -> list[Any]:
    track = [
        (round(t, 1), state, round(lat, 5), round(lon, 5), int(b))
        for t, state, lat, lon, b in car.track
    ]
    if car.state in (State.RENTED, State.DRIVEN):
        track.append((round(car.until, 1), State.PARKED, *point_of(car.place), int(car.battery)))
    return track
