"""Rebuild the scenarios in sample_data/: `python scripts/build_samples.py`."""

from pathlib import Path

import numpy as np

from core.intake.derive.shares import nearest, with_table
from core.intake.write import write_scenario
from core.scenario.rows import Traffic
from scripts.samples.free_floating import simulate_free_floating
from scripts.samples.milan import milan
from scripts.samples.montreal import montreal
from scripts.samples.service import simulate_service
from scripts.samples.tasks import tasks_for
from scripts.samples.turin import CHARGERS, LATTICE, turin

# Days vary widely. These have about as many pickups as deliveries, and work for 8 or 9 workers.
SAMPLES = (("milan", milan, 4), ("montreal", montreal, 20))
RUSH_HOURS = {7: 1.2, 8: 1.4, 9: 1.2, 12: 1.1, 13: 1.1, 16: 1.15, 17: 1.35, 18: 1.4, 19: 1.15}
"""Invented. 06:00 stays at 1, so that rounds and dispatches stored for the samples still hold."""


def build_samples(folder: Path) -> None:
    services = {name: simulate_service(city(), seed) for name, city, seed in SAMPLES}
    services["turin"] = simulate_free_floating(turin(), LATTICE.metres, CHARGERS, seed=1)
    for name, scenario in services.items():
        rows = [Traffic(hour=hour, car_factor=factor) for hour, factor in RUSH_HOURS.items()]
        sample = with_table(scenario, "traffic", rows)
        stations = list(scenario.stations.values())
        workshop = stations[nearest(np.array([scenario.depot[1:]]), stations)[0]]
        tasks = tasks_for(list(scenario.cars.values()), workshop.id)
        sample = with_table(sample, "tasks", tasks)
        write_scenario(sample, folder / name)
        print(sample)


if __name__ == "__main__":
    build_samples(Path(__file__).resolve().parent.parent / "sample_data")
