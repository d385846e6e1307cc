"""Record a plan of every job and method, or compare with such a record, around a refactoring.

`python -m scripts.record_plans FOLDER` writes the plans that are missing there, and names those
that differ. Budgets are iterations, so the same code gives the same files.
"""

import json
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import core
from benchmarks.cities import write_day, write_grid, write_round
from core.planning.plans import Plan

METHODS = {
    "relocate": ("auto", "nearest", "urgent", "critical", "random"),
    "front": ("auto", "two-phase"),
    "charge": ("auto", "genetic"),
    "dispatch": ("auto", "greedy", "alns"),
    "simulate": ("auto", "alns", "greedy", "none"),
}
ITERATIONS = {"auto": 3_000, "random": 20, "two-phase": 5, "genetic": 10, "alns": 300}
SHORT_DAY = {"simulate.end": "07:30", "charge.vans": 3, "relocate.workers": 5}
ROSTER = "id,earliest,latest,break_minutes\nAnn,07:00,13:00,30\nBob,11:00,18:00,\n"


def plans(folder: Path) -> Iterator[tuple[str, Plan]]:
    milan = core.load_scenario("milan").with_settings(SHORT_DAY)
    for job, methods in METHODS.items():
        for method, seed in ((method, seed) for method in methods for seed in (0, 1)):
            steps = 200 if job == "simulate" else ITERATIONS.get(method)
            yield (
                f"{job}-{method}-{seed}",
                core.solve(milan, job, method=method, iterations=steps, seed=seed),
            )
    small = {
        "relocate": write_day(folder / "day", 10),
        "front": folder / "day",
        "charge": write_round(folder / "round", 3),
        "dispatch": write_grid(folder / "grid", 4),
    }
    for job, source in small.items():
        for method in ("auto", "milp"):
            yield (
                f"small-{job}-{method}",
                core.solve(core.load_scenario(source), job, method=method, iterations=2_000),
            )
    wider = core.load_scenario(write_day(folder / "wider", 26))
    yield "exact", core.solve(wider, iterations=2_000)
    yield "served", core.solve(milan.with_settings({"relocate.goal": "served"}), iterations=2_000)
    yield "nobody", core.solve(milan.with_settings({"relocate.workers": 0}))
    yield "no-vans", core.solve(milan.with_settings({"charge.vans": 0}), "charge")
    start = core.solve(milan, iterations=500).model_copy(update={"replanned_at": 700.0})
    yield "replanned", core.solve(milan, iterations=2_000, start=start)
    (write_day(folder / "crew", 60) / "roster.csv").write_text(ROSTER, "utf-8")
    yield "roster", core.solve(core.load_scenario(folder / "crew"), iterations=2_000)
    yield "forecast", core.plan_day(milan, "2027-03-01", iterations=2_000).plan
    history = core.load_scenario(Path(__file__).parents[1] / "sample_data" / "montreal")
    yield "backtest", core.run_backtest(history, 2, iterations=500)


def _content(file: Path) -> object:
    """Without the settings, so that a new one changes no plan."""
    return {**json.loads(file.read_text("utf-8")), "settings": None}


def main(record: Path) -> int:
    record.mkdir(parents=True, exist_ok=True)
    same = 0
    changed = []
    with tempfile.TemporaryDirectory() as folder:
        for name, plan in plans(Path(folder)):
            new = Path(folder, "plan.json")
            old = record / f"{name}.json"
            core.save_plan(plan, new)
            if not old.exists():
                old.write_bytes(new.read_bytes())
            elif _content(old) == _content(new):
                same += 1
            else:
                changed.append(name)
    print(f"{same} plans are as recorded. Changed: {', '.join(changed) or 'none'}.")
    return bool(changed)


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
