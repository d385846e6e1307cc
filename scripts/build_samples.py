"""Rebuild the scenarios in sample_data/: `python scripts/build_samples.py`."""

from pathlib import Path

from core.intake.write import write_scenario
from scripts.samples.milan import milan
from scripts.samples.montreal import montreal
from scripts.samples.service import simulate_service

# Days vary widely. These have about as many pickups as deliveries, and work for 8 or 9 workers.
SAMPLES = (("milan", milan, 4), ("montreal", montreal, 20))


def build_samples(folder: Path) -> None:
    for name, city, seed in SAMPLES:
        scenario = simulate_service(city(), seed)
        write_scenario(scenario, folder / name)
        print(scenario)


if __name__ == "__main__":
    build_samples(Path(__file__).resolve().parent.parent / "sample_data")
