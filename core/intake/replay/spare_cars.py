"""Pickups where no station is ever full, as in a free-floating city: cars that nobody will rent."""

import numpy as np

from core.intake.replay.requests import Batteries, Replay
from core.scenario.rows import Request
from core.scenario.scenario import Scenario


def spare_cars(
    scenario: Scenario, day: Replay, morning: Batteries, start: int = 0
) -> list[Request]:
    """As many as the day has deliveries, those that are spare soonest. `start` is the replay's.

    A car is spare once its station never again has fewer. Taking it serves nobody, so it earns 0.
    """
    fewest_to_come = np.minimum.accumulate(day.parked[::-1])[::-1]
    becoming_spare = np.diff(fewest_to_come, axis=0, prepend=0)
    least = scenario.settings.fleet.min_battery
    ids = list(scenario.stations)
    found: list[tuple[int, str, float]] = []
    for minute, at in np.argwhere(becoming_spare).tolist():
        number = int(becoming_spare[minute, at])
        # Customers take the fullest cars, and leave each with at least the least battery.
        levels = sorted(morning.get(ids[at], ())) if minute == 0 else []
        found += [
            (start + minute, ids[at], level) for level in (levels + [least] * number)[:number]
        ]
    deliveries = sum(request.kind == "delivery" for request in day.requests)
    return [
        Request(
            id=f"P{number}",
            kind="pickup",
            station=station,
            earliest=float(minute),
            latest=float(start + len(day.parked)),
            battery=float(battery),
            revenue=0.0,
        )
        for number, (minute, station, battery) in enumerate(found[:deliveries], start=1)
    ]
