"""`auto`'s fronts against the listed targets, and against `two-phase` given twice as long."""

from collections import defaultdict
from statistics import fmean

from benchmarks.measure import SCENARIOS, measure, print_table, shared_rows, wanted
from core import load_scenario
from core.front.auto.method import default_seconds
from core.front.evaluation.indicators import indicators
from core.front.plan import Front

SEEDS = range(2)
HEADER = (
    "Scenario", "Budget", "Points", "Of the listed cells, mean", "Worst seed", "Hypervolume",
    "`two-phase`: points", "Hypervolume", "Longest command", "Memory",
)  # fmt: skip


def share_served(front: Front, cell: dict[str, str]) -> float:
    workers = int(cell["workers"])
    longest = float(cell["longest"]) + 1e-3
    served = (p.served for p in front.points if p.workers <= workers and p.longest <= longest)
    return max(served, default=0) / int(cell["served"])


def row_for(name: str, cells: list[dict[str, str]]) -> tuple[object, ...]:
    folder = SCENARIOS / name
    requests = len(load_scenario(folder).requests)
    seconds = default_seconds(requests)
    runs = [measure("front", folder, "--seconds", seconds, "--seed", seed) for seed in SEEDS]
    paper = measure("front", folder, "--seconds", 2 * seconds, "--method", "two-phase")
    fronts = [Front.model_validate_json(run.text) for run in (*runs, paper)]
    *ours, theirs = indicators(fronts)
    shares = [fmean(share_served(front, cell) for cell in cells) for front in fronts[:-1]]
    exact = all(front.optimal and len(front.points) == len(cells) for front in fronts[:-1])
    return (
        folder.name,
        f"{seconds} s",
        f"{min(found.points for found in ours):,}{', exact' if exact else ''}",
        f"{fmean(shares):.1%}",
        f"{min(shares):.1%}",
        f"{min(found.hypervolume for found in ours):.3f}",
        theirs.points,
        f"{theirs.hypervolume:.3f}",
        f"{max(run.seconds for run in runs):.1f} s",
        f"{max(run.megabytes for run in runs):.0f} MB",
    )


if __name__ == "__main__":
    listed = defaultdict(list)
    for row in shared_rows("fronts.csv", "relocate"):
        listed[row["scenario"]].append(row)
    small, *_, large = listed
    for name, method in ((small, "auto"), (small, "two-phase"), (large, "auto")):
        measure("front", SCENARIOS / name, "--method", method, "--iterations", 1)  # compiles
    print_table(HEADER, (row_for(name, cells) for name, cells in listed.items() if wanted(name)))
