"""The policies of Hellem et al. (2021), and doing nothing."""

import numpy as np

from core.dispatch.balance import balance_of
from core.dispatch.on_duty import on_duty
from core.dispatch.plan import DispatchPlan
from core.dispatch.planner import plan_dispatch
from core.scenario.scenario import Scenario
from core.search.run import Run
from core.simulate.observation import Observation

ITERATIONS_A_WORKER = 200
"""With no budget given, this takes about as long as `auto` does."""


def none(_observation: Observation, _run: Run) -> DispatchPlan:
    return DispatchPlan(routes=())


def greedy(observation: Observation, run: Run) -> DispatchPlan:
    return plan_dispatch(_with_the_papers_targets(observation), "greedy", run)


def alns(observation: Observation, run: Run) -> DispatchPlan:
    if not (run.seconds or run.iterations):
        run.iterations = ITERATIONS_A_WORKER * len(on_duty(observation.snapshot))
    return plan_dispatch(_with_the_papers_targets(observation), "alns", run)


def _with_the_papers_targets(observation: Observation) -> Scenario:
    snapshot = observation.snapshot
    stock = balance_of(snapshot).stock
    period = snapshot.settings.dispatch.period_minutes
    counts = np.array([stock[key] for key in snapshot.zones], np.int64)
    return observation.with_targets(
        observation.forecast.targets(counts, observation.now, period).tolist()
    )
