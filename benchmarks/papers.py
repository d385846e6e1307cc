"""The papers' methods where their settings matter. `genetic` ends by the thesis's own rule."""

from collections.abc import Iterator

import core
from benchmarks.measure import SCENARIOS, measure, print_table, shared_rows, wanted
from core.charge.genetic.method import THESIS, Evolution, warm_up
from core.charge.problem import problem_of
from core.search.run import Run

DAYS = "milan-16c", "milan-18b", "milan-88a", "milan-489a"
ROUND = "milan-100-35"


def preprocessing_rows() -> Iterator[tuple[object, ...]]:
    known = {row["scenario"]: row["best_known"] for row in shared_rows("reference.csv", "relocate")}
    for name in filter(wanted, DAYS):
        day = core.load_scenario(SCENARIOS / "relocate" / name)
        plans = (
            core.solve(day.with_settings({"relocate.preprocessing": choice}), method=method)
            for method in ("critical", "random")
            for choice in ("on", "off")
        )
        yield (
            name,
            *(f"{plan.objective:,.2f}" for plan in plans),
            f"{float(known[f'relocate/{name}']):,.2f}",
        )


def genetic_row() -> tuple[object, ...]:
    folder = SCENARIOS / "charge" / ROUND
    warm_up()
    run = Run()
    Evolution(problem_of(core.load_scenario(folder)), run, THESIS).populate(THESIS.initial_factor)
    populating = run.elapsed
    whole = measure("charge", folder, "--method", "genetic")
    return ROUND, f"{populating:.1f} s", f"{whole.seconds:.0f} s", f"{whole.plan['objective']:,.2f}"


if __name__ == "__main__":
    print_table(
        (
            "Profit",
            "`critical`",
            "Without preprocessing",
            "`random`",
            "Without preprocessing",
            "Best known",
        ),
        preprocessing_rows(),
    )
    if wanted(ROUND):
        print_table(("`genetic`", "First population", "Whole run", "Cost"), [genetic_row()])
