"""`auto` against the best known costs, and against `milp` on small rounds. Less is better."""

from pathlib import Path
from statistics import fmean

from benchmarks.measure import SCENARIOS, SEEDS, measure, print_table, shared_rows, wanted
from core import load_scenario

HEADER = (
    "Scenario",
    "Budget",
    "`auto`, mean",
    "`auto`, worst",
    "Best known",
    "Mean against it",
    "`milp`",
)
MILP_SECONDS = 20
SMALL = 8


def row_for(listed: dict[str, str]) -> tuple[object, ...]:
    folder = SCENARIOS / listed["scenario"]
    known = float(listed["best_known"])
    is_small = len(load_scenario(folder).cars) <= SMALL
    seconds = 1 if is_small else 10
    runs = [measure("charge", folder, "--seconds", seconds, "--seed", seed) for seed in SEEDS]
    costs = [run.plan["objective"] for run in runs]
    return (
        folder.name,
        f"{seconds} s",
        *(f"{cost:,.2f}" for cost in (fmean(costs), max(costs), known)),
        f"{fmean(costs) / known - 1:+z.1%}",
        _milp(folder) if is_small else "",
    )


def _milp(folder: Path) -> str:
    plan = measure("charge", folder, "--seconds", MILP_SECONDS, "--method", "milp").plan
    cost = plan["objective"]
    return f"{cost:,.2f}, " + (
        "proven" if plan["optimal"] else f"gap {1 - plan['bound'] / cost:.0%}"
    )


if __name__ == "__main__":
    rows = shared_rows("reference.csv", "charge")
    measure("charge", SCENARIOS / rows[0]["scenario"], "--iterations", 1)  # compiles
    print_table(HEADER, (row_for(row) for row in rows if wanted(row["scenario"])))
