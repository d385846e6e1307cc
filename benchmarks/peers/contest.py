"""One scenario's contest: every contestant, at every budget, over the seeds."""

import multiprocessing
import tempfile
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import joblib
import moocore
import numpy as np

import core
from benchmarks.measure import SHARED, ask_the_referee
from benchmarks.peers.engines import ortools_trace, pyvrp_trace
from benchmarks.peers.models import Model, models_for
from core.scenario.scenario import Scenario

BUDGETS = (1, 3, 10)
PAPERS = {
    "relocate": ("nearest", "urgent", "critical", "random"),
    "front": ("two-phase",),
    "charge": ("genetic",),
    "dispatch": ("greedy", "alns"),
}
"""The exact models are left out: at these sizes and times they return their first plan."""
ENGINES = {"PyVRP": pyvrp_trace, "OR-Tools": ortools_trace}


class Line(NamedTuple):
    name: str
    cores: int
    values: Any
    """Seeds by budgets."""


def contest(job: str, folder: Path, seeds: Sequence[int]) -> list[Line]:
    scenario = core.load_scenario(folder)
    for method in ("auto", *PAPERS[job]):
        core.solve(scenario, job, method=method, seconds=0.2)  # compiles
    lines = [Line("auto", 2, [_own(job, folder, "auto", seed) for seed in seeds])]
    # Those who use one core run two at a time.
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        for method in PAPERS[job]:
            runs = [pool.submit(_own, job, folder, method, seed) for seed in seeds]
            lines.append(Line(method, 1, runs))
    lines[1:] = [line._replace(values=[run.result() for run in line.values]) for line in lines[1:]]
    for name, model in models_for(job, scenario).items():
        lines += _engines(scenario, folder, name, model, seeds)
    return [line._replace(values=np.array(line.values)) for line in lines]


def _own(job: str, folder: Path, method: str, seed: int) -> list[float]:
    """These pace themselves by the budget, so each budget is a run of its own."""
    scenario = core.load_scenario(folder)
    plans = [core.solve(scenario, job, method=method, seconds=s, seed=seed) for s in BUDGETS]
    return _judged(scenario, folder, plans)


def _engines(
    scenario: Scenario, folder: Path, name: str, model: Model, seeds: Sequence[int]
) -> list[Line]:
    """An engine's search is the same whatever its limit, so one run gives every budget."""
    parts = len(model.routings)
    traces = iter(
        joblib.Parallel(2)(
            joblib.delayed(engine)(routing, max(BUDGETS) / parts, seed)
            for engine in ENGINES.values()
            for seed in seeds
            for routing in model.routings
        )
    )

    def one_seed() -> list[float]:
        own = [next(traces) for _ in range(parts)]
        plans = [
            model.plan(
                [[found for at, found in trace if at <= budget / parts][-1] for trace in own]
            )
            for budget in BUDGETS
        ]
        return _judged(scenario, folder, plans)

    return [Line(f"{engine}, {name}", 1, [one_seed() for _ in seeds]) for engine in ENGINES]


def _judged(scenario: Scenario, folder: Path, plans: Sequence[Any]) -> list[float]:
    if SHARED.is_dir():
        with tempfile.TemporaryDirectory() as temporary:
            core.save_plan(plans[-1], Path(temporary, "plan.json"))
            ask_the_referee(folder, Path(temporary, "plan.json"))
    return [_hypervolume(scenario, p) if p.kind == "front" else p.objective for p in plans]


def _hypervolume(scenario: Scenario, front: Any) -> float:
    """In percent of the box that the settings and the requests span, so alike for everyone."""
    rules = scenario.settings.relocate
    box = np.array([rules.workers + 1, len(scenario.requests), rules.shift_minutes])
    points = np.array([(p.workers, box[1] - p.served, p.longest) for p in front.points]) / box
    return 100 * float(moocore.hypervolume(points, ref=np.ones(3)))
