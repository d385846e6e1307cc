"""All methods' fronts for one scenario, on one scale."""

from typing import NamedTuple

from core.crew.crew import with_equal_workers
from core.front.auto.exact import MOST_REQUESTS
from core.front.auto.method import default_seconds
from core.front.evaluation.indicators import Indicators, indicators
from core.front.methods import METHODS
from core.front.planner import find_front
from core.scenario.scenario import Scenario
from core.search.run import Run

PATIENCE = 2
"""The paper's methods may take this many times as long as `auto`."""


class ComparedFront(NamedTuple):
    method: str
    indicators: Indicators
    seconds: float
    exact: bool


def compare(scenario: Scenario, run: Run) -> tuple[ComparedFront, ...]:
    """The exact model takes part only on a small day."""
    scenario = with_equal_workers(scenario)
    seconds = default_seconds(len(scenario.requests))
    small = len(scenario.requests) <= MOST_REQUESTS
    methods = [method for method in METHODS if small or method != "milp"]
    fronts = []
    times = []
    entries: tuple[ComparedFront, ...] = ()
    for number, method in enumerate(methods):
        run.work_done = number / len(methods)
        part = run.part(seconds if method == "auto" else PATIENCE * seconds)
        fronts.append(find_front(scenario, method, part))
        times.append(part.elapsed)
        if run.stopped:
            break
        rows = zip(fronts, indicators(fronts), times, strict=True)
        entries = tuple(ComparedFront(f.method, found, took, f.optimal) for f, found, took in rows)
        run.offer(entries)
    return entries
