"""`auto` in 2 s against the listed values, and against the paper's methods. More is better."""

import tempfile
from pathlib import Path
from statistics import fmean

from benchmarks.cities import write_grid
from benchmarks.measure import SCENARIOS, SEEDS, measure, print_table, shared_rows, wanted

HEADER = (
    "Scenario", "`auto`, mean", "`auto`, worst", "Worst over best known", "Authors", "PyVRP",
    "`alns`", "`greedy`", "Longest command", "Memory",
)  # fmt: skip
LARGE = "simulated-1200"


def row_for(folder: Path, listed: dict[str, str]) -> tuple[object, ...]:
    seconds, seeds = (2, SEEDS) if listed else (30, SEEDS[:1])
    runs = [measure("dispatch", folder, "--seconds", seconds, "--seed", seed) for seed in seeds]
    values = [run.plan["objective"] for run in runs]
    papers = [
        measure("dispatch", folder, "--method", method, "--seconds", seconds).plan["objective"]
        for method in ("alns", "greedy")
    ]
    over = f"{round(min(values), 2) / float(listed['best_known']) - 1:+z.2%}" if listed else ""
    return (
        folder.name,
        f"{fmean(values):,.2f}",
        f"{min(values):,.2f}",
        over,
        *(
            f"{float(listed[key]):,.2f}" if listed.get(key) else ""
            for key in ("authors", "pyvrp_matched")
        ),
        *(f"{value:,.2f}" for value in papers),
        f"{max(run.seconds for run in runs):.1f} s",
        f"{max(run.megabytes for run in runs):.0f} MB",
    )


if __name__ == "__main__":
    rows = shared_rows("reference.csv", "dispatch") + shared_rows("reference.csv", "day")
    cases = [(SCENARIOS / row["scenario"], row) for row in rows]
    for method in ("auto", "alns"):
        measure("dispatch", cases[0][0], "--method", method, "--iterations", 1)  # compiles
    with tempfile.TemporaryDirectory() as temporary:
        cases.append((write_grid(Path(temporary, LARGE), 1_200), {}))
        print_table(HEADER, (row_for(*case) for case in cases if wanted(case[0].name)))
