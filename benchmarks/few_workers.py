"""One to three workers on days of about 490 requests, and the front of such a day in 4 s."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import core
from benchmarks import cities
from benchmarks.measure import SCENARIOS, SEEDS, print_table, shared_rows, wanted
from core.scenario.scenario import Scenario

SECONDS = 5
LONGER = 10
HASTY_SECONDS = 0.1
"""Of the plan that a warm start begins from."""
FRONT_SECONDS = 4
ALONE_SECONDS = 2
KNOWN = {
    "milan-489a": (1_632, 3_172, 4_002),
    "milan-490b": (1_650, 3_171, 4_302),
    "simulated-480": (1_665, 3_137, 4_188),
}
"""The best profits of all earlier searches, with one, two and three workers."""
HEADER = (
    "Scenario",
    "Workers",
    "Worst seed",
    "Best known",
    "Short by",
    "From a start",
    "Bound, above the best",
)
FRONT_CREWS = range(1, 7)


def rows_for(name: str, day: Scenario) -> Iterator[tuple[object, ...]]:
    for workers in (1, 2, 3):
        scenario = day.with_settings({"relocate.workers": workers})
        plans = [core.solve(scenario, seconds=SECONDS, seed=seed) for seed in SEEDS[:3]]
        longer = core.solve(scenario, seconds=LONGER, seed=len(SEEDS))
        hasty = core.solve(scenario, seconds=HASTY_SECONDS)
        warm = [
            core.solve(scenario, seconds=SECONDS, seed=seed, start=hasty).objective or 0
            for seed in SEEDS[:3]
        ]
        profits = [plan.objective or 0 for plan in plans]
        best = max(*profits, *warm, longer.objective or 0, KNOWN[name][workers - 1])
        bound = max(plan.bound or 0 for plan in plans)
        yield (
            name, workers, f"{min(profits):,.0f}", f"{best:,.0f}",
            f"{1 - min(profits) / best:.1%}", f"{1 - min(warm) / best:.1%}",
            f"{bound / best - 1:.0%}",
        )  # fmt: skip


def front_rows(day: Scenario) -> Iterator[tuple[object, ...]]:
    front = core.solve(day, "front", seconds=FRONT_SECONDS)
    yield (
        "On the front",
        *(max(p.served for p in front.points if p.workers <= n) for n in FRONT_CREWS),
    )
    crews = (
        day.with_settings({"relocate.workers": n, "relocate.goal": "served"}) for n in FRONT_CREWS
    )
    alone = (core.evaluate(crew, core.solve(crew, seconds=ALONE_SECONDS)) for crew in crews)
    yield "A search for that crew alone", *(len(found.served) for found in alone)


if __name__ == "__main__":
    shared_rows("reference.csv", "relocate")  # ends here if the days are missing
    with tempfile.TemporaryDirectory() as temporary:
        simulated = cities.write_day(Path(temporary, "simulated-480"), 480, seed=1)
        folders = SCENARIOS / "relocate/milan-489a", SCENARIOS / "relocate/milan-490b", simulated
        days = {folder.name: core.load_scenario(folder) for folder in folders}
    core.solve(days[simulated.name], "front", seconds=0.5)  # compiles
    print_table(
        ("Requests served by workers", *map(str, FRONT_CREWS)), front_rows(days[simulated.name])
    )
    print_table(
        HEADER, (row for name, day in days.items() if wanted(name) for row in rows_for(name, day))
    )
