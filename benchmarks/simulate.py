"""Demand served over ten days by each method, with its default effort and the same customers."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import SCENARIOS, measure, print_table, shared_rows, wanted
from core.estimates import estimate, paired

HEADER = (
    "Scenario", "Method", "Demand served", "`auto` gains, in points", "Charged", "Moved",
    "Low cars at the end", "A day takes",
)  # fmt: skip
DAYS, AT_ONCE = 10, 2


def rows_for(folder: Path) -> Iterator[tuple[object, ...]]:
    ours: list[float] = []
    for method in ("auto", "alns", "greedy", "none"):
        run = measure("simulate", folder, "--method", method, "--days", DAYS)
        days = run.plan["days"]
        shares = [100 * day["served"] / day["requested"] for day in days]
        yield (
            "" if ours else folder.name,
            f"`{method}`",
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


if __name__ == "__main__":
    folders = [SCENARIOS / row["scenario"] for row in shared_rows("reference.csv", "day")]
    for method in ("auto", "alns"):
        measure("dispatch", folders[0], "--method", method, "--iterations", 1)  # compiles
    print_table(
        HEADER, (row for folder in folders if wanted(folder.name) for row in rows_for(folder))
    )
