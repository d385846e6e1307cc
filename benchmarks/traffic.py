"""`traffic = "expect"` beside planning with padded travel times, by the judge of traffic."""

import runpy
import shutil
import tempfile
from pathlib import Path
from statistics import fmean
from typing import Any

from benchmarks.measure import SCENARIOS, SEEDS, SHARED, measure, print_table, shared_rows, wanted
from core import load_scenario

DAYS = 2_000
PADDINGS = (1.1, 1.2, 1.3)
SECONDS = {"milan-23f": 5, "milan-88a": 5, "milan-489a": 10}
LISTED = {"milan-23f": 167, "milan-88a": 1_213, "milan-489a": 5_455}
"""The best padded profits that come with the scenarios."""
RUSH_AND_COSTS = "milan-88a"
COSTS = "\n[relocate]\nworker_cost = 15\nhour_cost = 20\nkm_cost = 0.3\n"
EXPECT = ("--set", "relocate.traffic=expect")
HEADER = (
    *("Scenario", "Budget", "Best padded", "Listed", "Ours, mean", "Worst", "On time"),
    *("With `late_cost` 60, worst", "Least on time", "Stated against judged"),
)


def judged(folder: Path, plan: Any) -> dict[str, float]:
    """At the scenario's own speeds, whatever the plan was made with."""
    judge = runpy.run_path(str(SHARED / "bin" / "traffic"))
    plan = {**plan, "settings": {"relocate": plan["settings"]["relocate"]}}
    return dict(judge["carry_out"](judge["referee"].Scenario(folder), plan, DAYS))


def best_padded(folder: Path, seconds: int) -> float:
    """Each padding gets the whole budget."""
    travel = load_scenario(folder).settings.travel
    profits = []
    for padding in PADDINGS:
        car, bike = (speed / padding for speed in (travel.car_kmh, travel.bike_kmh))
        slower = "--set", f"travel.car_kmh={car}", "--set", f"travel.bike_kmh={bike}"
        plan = measure("relocate", folder, "--seconds", seconds, *slower).plan
        profits.append(judged(folder, plan)["expected_profit"])
    return max(profits)


def row_for(name: str, folder: Path, seconds: int) -> tuple[object, ...]:
    plain = list[Any]()
    punctual = list[Any]()
    errors = list[float]()
    for late_cost, verdicts in ((0, plain), (60, punctual)):
        options = "--seconds", seconds, *EXPECT, "--set", f"relocate.late_cost={late_cost}"
        for seed in SEEDS:
            plan = measure("relocate", folder, *options, "--seed", seed).plan
            verdicts.append(judged(folder, plan))
            errors.append(plan["in_traffic"]["profit"] / verdicts[-1]["expected_profit"] - 1)
    profits, careful = ([v["expected_profit"] for v in some] for some in (plain, punctual))
    return (
        name, f"{seconds} s", f"{best_padded(folder, seconds):,.1f}", LISTED.get(name, ""),
        f"{fmean(profits):,.1f}", f"{min(profits):,.1f}",
        f"{fmean(v['on_time'] for v in plain):.1%}", f"{min(careful):,.1f}",
        f"{min(v['on_time'] for v in punctual):.1%}", f"{max(errors, key=abs):+.2%}",
    )  # fmt: skip


def with_rush_hours_and_costs(name: str) -> tuple[object, ...]:
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        source = SCENARIOS / "relocate" / name
        for table in ("stations.csv", "requests.csv"):
            shutil.copyfile(source / table, folder / table)
        shutil.copyfile(
            Path(__file__).parents[1] / "sample_data/milan/traffic.csv", folder / "traffic.csv"
        )
        depot = load_scenario(source).depot
        (folder / "settings.toml").write_text(
            f"depot = {{ lat = {depot.lat}, lon = {depot.lon} }}{COSTS}"
        )
        return row_for(f"{name}, rush hours and costs", folder, SECONDS[name])


if __name__ == "__main__":
    shared_rows("reference.csv", "relocate")
    measure("relocate", SCENARIOS / "relocate/milan-23f", "--seconds", 1, *EXPECT)  # compiles
    names = [name for name in SECONDS if wanted(name)]
    rows = [row_for(name, SCENARIOS / "relocate" / name, SECONDS[name]) for name in names]
    print_table(HEADER, rows + [with_rush_hours_and_costs(n) for n in names if n == RUSH_AND_COSTS])
