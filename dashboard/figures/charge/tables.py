"""A charging round as tables."""

from collections.abc import Iterator

import pandas as pd

from core.charge.briefing import ChargeBriefing
from core.charge.evaluation.timetable import Timetable
from core.common.words import clock
from core.scenario.rows import Car


def driver_stops(table: Timetable, chosen: int | None) -> pd.DataFrame:
    rows = [
        (
            f"Van {call.van}",
            str(call.number) if call.site else "",
            clock(call.leaves),
            call.label[:1].upper() + call.label[1:],
            ", ".join(call.stop.drop),
            ", ".join(call.stop.collect),
            len(call.aboard),
            f"{call.km:.1f} km" if call.number else "",
            f"{wait:.0f} min" if (wait := call.leaves - call.arrives) >= 0.5 else "",
        )
        for calls in table.vans
        for call in calls
        if chosen in (None, call.van)
    ]
    columns = "Van", "Stop", "Time", "Place", "Drop", "Collect", "Aboard", "Getting there", "Wait"
    return pd.DataFrame(rows, columns=columns)


def worker_steps(table: Timetable, chosen: int | None) -> pd.DataFrame:
    """For the workers who ever ride in the chosen van."""
    workers = [
        worker
        for worker, rides in table.rides.items()
        if chosen in (None, *(ride.boards.van for ride in rides))
    ]
    workers.sort(key=lambda worker: (len(worker), worker))
    rows = [
        (worker, clock(time), task) for worker in workers for time, task in _steps(table, worker)
    ]
    return pd.DataFrame(rows, columns=("Worker", "Time", "Task"))


def _steps(table: Timetable, worker: str) -> Iterator[tuple[float, str]]:
    first = table.rides[worker][0].boards
    last = table.rides[worker][-1].alights
    yield first.leaves, f"Leave the depot in van {first.van}."
    for errand in (errand for errand in table.errands if errand.worker == worker):
        car = errand.dropped
        station = errand.collected
        battery = f" ({car.site.battery:g}%)" if isinstance(car.site, Car) else ""
        yield car.leaves, f"Drive {car.label}{battery} {errand.km:.1f} km to {station.label}."
        yield (
            errand.plugs_in,
            f"Plug it in. Van {station.van} collects you at {clock(station.leaves)}.",
        )
    yield last.leaves, f"Arrive at the depot in van {last.van}."


def postponed_list(briefing: ChargeBriefing) -> pd.DataFrame:
    cars = briefing.scenario.cars
    zones = briefing.scenario.zones
    rows = [
        (car.label, f"{car.battery:g}%", zones[car.zone].label if car.zone else "", reason.sentence)
        for key, reason in briefing.reasons.items()
        if (car := cars[key])
    ]
    table = pd.DataFrame(rows, columns=("Car", "Battery", "Zone", "Why"))
    return table if zones else table.drop(columns="Zone")
