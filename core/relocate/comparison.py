"""All methods on one scenario, one after another so that their times can be compared."""

from typing import NamedTuple

from core.common.errors import InputError
from core.crew.crew import with_equal_workers
from core.relocate.auto.method import default_seconds
from core.relocate.briefing import RelocateBriefing
from core.relocate.methods import METHODS
from core.relocate.planner import plan_relocations
from core.scenario.scenario import Scenario
from core.search.run import Run

PATIENCE = 4
"""The paper's methods may take this many times as long as `auto`."""


class ComparedPlan(NamedTuple):
    method: str
    briefing: RelocateBriefing | None
    seconds: float
    remark: str


def compare(scenario: Scenario, run: Run) -> tuple[ComparedPlan, ...]:
    entries: tuple[ComparedPlan, ...] = ()
    scenario = with_equal_workers(scenario)
    seconds = default_seconds(len(scenario.requests))
    for number, method in enumerate(METHODS):
        run.work_done = number / len(METHODS)
        part = run.part(seconds if method == "auto" else PATIENCE * seconds)
        entry = _entry(scenario, method, part)
        if run.stopped:
            break
        entries += (entry,)
        run.offer(entries)
    return entries


def _entry(scenario: Scenario, method: str, run: Run) -> ComparedPlan:
    try:
        briefing = RelocateBriefing(scenario, plan_relocations(scenario, method, run))
    except InputError as error:
        return ComparedPlan(method, None, run.elapsed, str(error))
    cut_short = "Cut short by the time limit." if run.over and method != "auto" else ""
    return ComparedPlan(method, briefing, run.elapsed, briefing.certainty() or cut_short)
