"""`auto` against PyVRP's listed costs, and against `genetic` and `milp`. Less is better."""

import random
import tempfile
from pathlib import Path
from statistics import fmean

from benchmarks.measure import SCENARIOS, SEEDS, measure, print_table, shared_rows, wanted
from core import load_scenario

HEADER = (
    "Scenario", "Budget", "`auto`, mean", "`auto`, worst", "PyVRP", "Mean against PyVRP",
    "Best known", "`genetic`", "`milp`", "Longest command", "Memory",
)  # fmt: skip
MILP_SECONDS = 20
LARGE = "simulated-1500"


def row_for(folder: Path, reference: dict[str, str]) -> tuple[object, ...]:
    cars = len(load_scenario(folder).cars)
    seconds, seeds = (1, SEEDS) if cars <= 8 else (10, SEEDS) if cars < 1000 else (60, SEEDS[:1])
    runs = [measure("charge", folder, "--seconds", seconds, "--seed", seed) for seed in seeds]
    costs = [run.plan["objective"] for run in runs]
    genetic = measure("charge", folder, "--seconds", seconds, "--method", "genetic").plan
    peer, known = (float(reference.get(key, 0)) for key in ("pyvrp_matched", "best_known"))
    return (
        folder.name,
        f"{seconds} s",
        f"{fmean(costs):,.2f}",
        f"{max(costs):,.2f}",
        *(
            (f"{peer:,.2f}", f"{fmean(costs) / peer - 1:+.1%}", f"{known:,.2f}")
            if peer
            else [""] * 3
        ),
        f"{genetic['objective']:,.2f}",
        _milp(folder) if cars <= 8 else "",
        f"{max(run.seconds for run in runs):.1f} s",
        f"{max(run.megabytes for run in runs):.0f} MB",
    )


def _milp(folder: Path) -> str:
    run = measure("charge", folder, "--seconds", MILP_SECONDS, "--method", "milp")
    cost, bound = run.plan["objective"], run.plan["bound"]
    proof = (
        f"proven in {run.seconds:.0f} s" if run.plan["optimal"] else f"gap {1 - bound / cost:.0%}"
    )
    return f"{cost:,.2f}, {proof}"


def write_large_round(folder: Path) -> Path:
    """Ten times the usual size: 1,500 low cars and 400 stations, scattered over a city."""
    rng = random.Random(0)

    def spot() -> str:
        return f"{rng.gauss(45.46, 0.03):.5f},{rng.gauss(9.19, 0.043):.5f}"

    cars = [f"C{n},{spot()},{rng.randint(2, 30)}" for n in range(1500)]
    stations = [
        f"S{n},{spot()},{rng.randint(1, 8)},{rng.randint(0, 8)},{rng.randint(3, 10)}"
        for n in range(400)
    ]
    folder.mkdir()
    (folder / "cars.csv").write_text("\n".join(["id,lat,lon,battery", *cars]))
    (folder / "stations.csv").write_text(
        "\n".join(["id,lat,lon,free_plugs,cars,target", *stations])
    )
    (folder / "settings.toml").write_text(
        "depot = { lat = 45.46, lon = 9.19 }\n[charge]\nvans = 150\nworkers = 600\n"
    )
    return folder


if __name__ == "__main__":
    cases = [(SCENARIOS / row["scenario"], row) for row in shared_rows("reference.csv", "charge")]
    for method in ("auto", "genetic"):
        measure("charge", cases[0][0], "--method", method, "--iterations", 1)  # compiles
    with tempfile.TemporaryDirectory() as temporary:
        cases.append((write_large_round(Path(temporary, LARGE)), {}))
        print_table(HEADER, (row_for(*case) for case in cases if wanted(case[0].name)))
