"""`auto` against the best known profits, the routing engines' and the paper's best heuristic's."""

from statistics import fmean

from benchmarks.measure import SCENARIOS, SEEDS, measure, print_table, shared_rows, wanted
from core import load_scenario

PEERS = ("pyvrp_matched", "pyvrp_direct", "ortools")
HEURISTICS = ("nearest", "urgent", "critical", "random")
HEADER = (
    "Scenario", "Budget", "`auto`, mean", "`auto`, worst", "Worst over best known", "Best engine",
    "Best paper heuristic", "Longest command", "Memory",
)  # fmt: skip


def row_for(reference: dict[str, str]) -> tuple[object, ...]:
    folder = SCENARIOS / reference["scenario"]
    requests = len(load_scenario(folder).requests)
    seconds = 2 if requests < 200 else 5 if requests < 1000 else 30
    runs = [measure("relocate", folder, "--seconds", seconds, "--seed", seed) for seed in SEEDS]
    profits = [run.plan["objective"] for run in runs]
    heuristic = max(
        measure("relocate", folder, "--seconds", seconds, "--method", method).plan["objective"]
        for method in HEURISTICS
    )
    over = f"{min(profits) / float(reference['best_known']) - 1:+.2%}"
    return (
        folder.name,
        f"{seconds} s",
        f"{fmean(profits):,.2f}",
        f"{min(profits):,.2f}",
        f"{over}, proven" if all(run.plan["optimal"] for run in runs) else over,
        f"{max(float(reference[peer] or 0) for peer in PEERS):,.2f}",
        f"{heuristic:,.2f}",
        f"{max(run.seconds for run in runs):.1f} s",
        f"{max(run.megabytes for run in runs):.0f} MB",
    )


if __name__ == "__main__":
    references = shared_rows("reference.csv", "relocate")
    for method in ("auto", "critical"):  # compiling is not measured
        measure(
            "relocate",
            SCENARIOS / references[-2]["scenario"],
            "--method",
            method,
            "--iterations",
            1,
        )
    print_table(HEADER, (row_for(row) for row in references if wanted(row["scenario"])))
