"""The policies of Hellem et al. (2021), and doing nothing."""

import numpy as np

from core.dispatch.balance import balance_of
from core.dispatch.plan import DispatchPlan
from core.dispatch.planner import plan_dispatch
from core.scenario.scenario import Scenario
from core.search.run import Run
from core.simulate.outlook import Outlook

ITERATIONS_A_WORKER = 200
"""With no budget given, this takes about as long as `auto` does."""


def none(_outlook: Outlook, _run: Run) -> DispatchPlan:
    return DispatchPlan(routes=())


def greedy(outlook: Outlook, run: Run) -> DispatchPlan:
    return plan_dispatch(_with_the_papers_targets(outlook), "greedy", run)


def alns(outlook: Outlook, run: Run) -> DispatchPlan:
    if not (run.seconds or run.iterations):
        run.iterations = ITERATIONS_A_WORKER * len(outlook.streets.workers)
    return plan_dispatch(_with_the_papers_targets(outlook), "alns", run)


def _with_the_papers_targets(outlook: Outlook) -> Scenario:
    streets = outlook.streets
    stock, period = balance_of(streets).stock, streets.settings.dispatch.period_minutes
    counts = np.array([stock[key] for key in streets.zones], np.int64)
    return outlook.with_targets(outlook.forecast.targets(counts, outlook.now, period).tolist())
