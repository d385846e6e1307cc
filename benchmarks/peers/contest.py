"""One scenario's contest: every contestant, at every budget, over the seeds."""

import multiprocessing
import os
import tempfile
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing.queues import Queue
from pathlib import Path
from typing import Any, NamedTuple

import joblib
import moocore
import numpy as np

import core
from benchmarks.measure import SHARED, ask_the_referee
from benchmarks.peers.engines import ortools_trace, pyvrp_trace, vroom_trace
from benchmarks.peers.models import Model, models_for
from core.scenario.scenario import Scenario

BUDGETS = (0.2, 1, 10)
PAPERS = {
    "relocate": ("nearest", "urgent", "critical", "random"),
    "front": ("two-phase",),
    "charge": ("genetic",),
    "dispatch": ("greedy", "alns"),
}
"""The exact models are left out: at these sizes and times they return their first plan."""
ENGINES = {"PyVRP": pyvrp_trace, "OR-Tools": ortools_trace, "VROOM": vroom_trace}
NOT_STATED = {("VROOM", "direct")}
"""It cannot forbid an arc."""


class Line(NamedTuple):
    name: str
    values: Any
    """Seeds by budgets."""


def contest(job: str, folder: Path, seeds: Sequence[int]) -> list[Line]:
    scenario = core.load_scenario(folder)
    methods = ("auto", *PAPERS[job])
    context = multiprocessing.get_context("spawn")
    cores: Queue[int] = context.Queue()
    for core_number in (ours := sorted(os.sched_getaffinity(0))[:2]):
        cores.put(core_number)
    with ProcessPoolExecutor(len(ours), context, _keep_to_one_core, (cores,)) as pool:
        runs = {m: [pool.submit(_own, job, folder, m, seed) for seed in seeds] for m in methods}
    lines = [Line(method, [run.result() for run in each]) for method, each in runs.items()]
    for name, model in models_for(job, scenario).items():
        lines += _engines(scenario, folder, name, model, seeds)
    return [line._replace(values=np.array(line.values)) for line in lines]


def _keep_to_one_core(cores: "Queue[int]") -> None:
    """As the engines do by themselves."""
    os.sched_setaffinity(0, {cores.get()})


def _own(job: str, folder: Path, method: str, seed: int) -> list[float]:
    """These pace themselves by the budget, so each budget is a run of its own."""
    scenario = core.load_scenario(folder)
    core.solve(scenario, job, method=method, seconds=0.2)  # loads the compiled code
    plans = [core.solve(scenario, job, method=method, seconds=s, seed=seed) for s in BUDGETS]
    return _judged(scenario, folder, plans)


def _engines(
    scenario: Scenario, folder: Path, name: str, model: Model, seeds: Sequence[int]
) -> list[Line]:
    """An engine's search is the same whatever its limit, so one run gives every budget."""
    parts = len(model.routings)
    engines = {key: engine for key, engine in ENGINES.items() if (key, name) not in NOT_STATED}
    traces = iter(
        joblib.Parallel(2)(
            joblib.delayed(engine)(routing, max(BUDGETS) / parts, seed)
            for engine in engines.values()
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

    return [Line(f"{engine}, {name}", [one_seed() for _ in seeds]) for engine in engines]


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
