"""`auto` against the best known profits, and how close its bound comes."""

from statistics import fmean

from benchmarks.measure import SCENARIOS, SEEDS, Measured, measure, print_table, shared_rows, wanted
from core import load_scenario
from core.relocate.auto.method import default_seconds

HEADER = (
    "Scenario", "Budget", "Mean profit", "Worst over best known", "Widest gap", "Default effort",
    "Widest gap", "Longest command", "Memory",
)  # fmt: skip
BUDGETS = {200: 2, 1_000: 5, 10_000: 30}
"""The seconds for up to so many requests."""
PROOF_SEEDS = SEEDS[:3]


def row_for(listed: dict[str, str]) -> tuple[object, ...]:
    folder = SCENARIOS / listed["scenario"]
    requests = len(load_scenario(folder).requests)
    seconds = next(budget for most, budget in BUDGETS.items() if requests <= most)
    longer = default_seconds(requests) if 25 < requests <= 1_000 else 0
    seeds = SEEDS if requests <= 1_000 else PROOF_SEEDS
    runs = [measure("relocate", folder, "--seconds", seconds, "--seed", seed) for seed in seeds]
    proofs = [
        measure("relocate", folder, "--seconds", longer, "--seed", s) for s in PROOF_SEEDS if longer
    ]
    profits = [run.plan["objective"] for run in runs]
    return (
        folder.name,
        f"{seconds} s",
        f"{fmean(profits):,.2f}",
        f"{round(min(profits), 2) / float(listed['best_known']) - 1:+z.2%}",
        _widest_gap(runs),
        *((f"{longer} s", _widest_gap(proofs)) if proofs else ("", "")),
        f"{max(run.seconds for run in runs):.1f} s",
        f"{max(run.megabytes for run in runs):.0f} MB",
    )


def _widest_gap(runs: list[Measured]) -> str:
    if all(run.plan["optimal"] for run in runs):
        return "proven"
    return f"{max(run.gap for run in runs):.1%}"


if __name__ == "__main__":
    rows = shared_rows("reference.csv", "relocate")
    measure("relocate", SCENARIOS / "relocate/milan-88a", "--seconds", 6)  # compiles
    print_table(HEADER, (row_for(row) for row in rows if wanted(row["scenario"])))
