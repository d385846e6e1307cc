"""Demand served by each method, with the same customers and the same time for each re-plan."""

import csv
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import SCENARIOS, measure, print_table, shared_rows, wanted
from core.common.estimates import estimate, paired

HEADER = (
    "Scenario", "Method", "Demand served", "`auto` gains, in points", "Charged", "Moved",
    "Low cars at the end", "A day takes",
)  # fmt: skip
DAYS = 4
AT_ONCE = 2
SECONDS = 0.1
CONTESTANTS = {
    "`auto`": ("auto",),
    "`auto`, never unplugging": ("auto", "--set", "simulate.unplug_battery=100"),
    "`alns`": ("alns",),
    "`greedy`": ("greedy",),
    "`none`": ("none",),
}


def rows_for(folder: Path) -> Iterator[tuple[object, ...]]:
    ours: list[float] = []
    for label, method in CONTESTANTS.items():
        run = measure("simulate", folder, "--method", *method, "--days", DAYS, "--seconds", SECONDS)
        days = run.plan["days"]
        shares = [100 * day["served"] / day["requested"] for day in days]
        yield (
            "" if ours else folder.name,
            label,
            estimate(shares).written(unit="%"),
            paired(ours, shares).written() if ours else "",
            *(
                f"{estimate([day[key] for day in days]).mean:.0f}"
                for key in ("charged", "relocated")
            ),
            f"{estimate([day['low_cars'][-1] for day in days]).mean:.0f}",
            f"{run.seconds * AT_ONCE / DAYS:.1f} s",
        )
        ours = ours or shares


def with_thrice_the_plugs(source: Path, parent: Path) -> Path:
    folder = parent / f"{source.name}, thrice the plugs"
    folder.mkdir()
    for file in source.iterdir():
        shutil.copyfile(file, folder / file.name)
    stations = list(csv.DictReader((source / "stations.csv").read_text("utf-8").splitlines()))
    with (folder / "stations.csv").open("w", encoding="utf-8", newline="") as out:
        writer = csv.DictWriter(out, list(stations[0]))
        writer.writeheader()
        for row in stations:
            writer.writerow(row | {key: 3 * int(row[key]) for key in ("capacity", "free_plugs")})
    return folder


if __name__ == "__main__":
    folders = [SCENARIOS / row["scenario"] for row in shared_rows("reference.csv", "day")]
    for method in ("auto", "alns"):
        measure("dispatch", folders[0], "--method", method, "--iterations", 1)  # compiles
    with tempfile.TemporaryDirectory() as temporary:
        folders.append(with_thrice_the_plugs(SCENARIOS / "day/grid-120-380-24-12", Path(temporary)))
        print_table(
            HEADER, (row for folder in folders if wanted(folder.name) for row in rows_for(folder))
        )
