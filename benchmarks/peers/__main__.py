"""python -m benchmarks.peers [JOB or SCENARIO]... [--seeds N] [--out FOLDER] [--generated]"""

import argparse
import tempfile
from pathlib import Path

from benchmarks import cities
from benchmarks.measure import SCENARIOS
from benchmarks.peers.contest import contest
from benchmarks.peers.publishing import publish

LISTED = (
    ("relocate", "relocate/milan-489a"),
    ("relocate", "relocate/milan-490b"),
    ("front", "relocate/milan-93c"),
    ("charge", "charge/milan-100-35"),
    ("charge", "charge/milan-200-55"),
    ("dispatch", "dispatch/oslo-150z-7w-908a"),
    ("dispatch", "day/grid-120-380-24-12"),
    ("dispatch", "day/vy-oslo"),
)


def generated(folder: Path) -> list[tuple[str, Path]]:
    small, large = (cities.write_day(folder / f"simulated-{n}-requests", n) for n in (90, 490))
    return [
        ("relocate", small),
        ("relocate", large),
        ("front", small),
        *(("charge", cities.write_round(folder / f"simulated-{n}-cars", n)) for n in (30, 200)),
        ("dispatch", cities.write_grid(folder / "simulated-120-zones", 120)),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("only", nargs="*")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--out", type=Path, default=Path(__file__).parents[2] / "docs")
    parser.add_argument("--generated", action="store_true", default=not SCENARIOS.is_dir())
    asked = parser.parse_args()
    results = {}
    with tempfile.TemporaryDirectory() as temporary:
        listed = [(job, SCENARIOS / name) for job, name in LISTED]
        for job, folder in generated(Path(temporary)) if asked.generated else listed:
            if not asked.only or {job, folder.name} & set(asked.only):
                results[job, folder.name] = lines = contest(job, folder, range(asked.seeds))
                for name, values in lines:
                    print(job, folder.name, name, values.mean(axis=0).round(2), flush=True)
                publish(results, asked.seeds, asked.out)


if __name__ == "__main__":
    main()
