"""The planning jobs, by the `kind` of their plans."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from core.charge import methods as charge
from core.charge.evaluator import evaluate_round
from core.charge.plan import ChargePlan
from core.charge.planner import plan_charging
from core.dispatch import methods as dispatch
from core.dispatch.evaluator import evaluate_dispatch
from core.dispatch.plan import DispatchPlan
from core.dispatch.planner import plan_dispatch
from core.errors import quoted, refusal, suggestion
from core.front import methods as front
from core.front.evaluator import evaluate_front
from core.front.plan import Front
from core.front.planner import find_front
from core.plans import Plan, Verdict
from core.relocate import methods as relocate
from core.relocate.evaluator import evaluate_plan
from core.relocate.plan import RelocationPlan
from core.relocate.planner import plan_relocations
from core.scenario.scenario import Scenario
from core.search.method import Method
from core.search.run import Run
from core.simulate import methods as simulate
from core.simulate.evaluator import evaluate_simulation
from core.simulate.plan import Simulation
from core.simulate.planner import simulate_days


class Job(NamedTuple):
    plan: type[Plan]
    methods: Mapping[str, Method]
    solve: Callable[[Scenario, str, Run, Any], Plan]
    evaluate: Callable[[Scenario, Any], Verdict]
    starts_from: type[Plan] | None = None

    def plan_for(self, scenario: Scenario, method: str, run: Run, start: Plan | None) -> Plan:
        if start is not None and type(start) is not self.starts_from:
            raise refusal("start", f"is a {start.kind} plan, which this job cannot begin from")
        if start is not None and method != "auto":
            raise refusal("start", f"only auto can begin from a plan, and {method} cannot")
        return self.solve(scenario, method, run, start)


JOBS = {
    "relocate": Job(
        RelocationPlan, relocate.METHODS, plan_relocations, evaluate_plan, RelocationPlan
    ),
    "front": Job(Front, front.METHODS, find_front, evaluate_front, RelocationPlan),
    "charge": Job(ChargePlan, charge.METHODS, plan_charging, evaluate_round),
    "dispatch": Job(DispatchPlan, dispatch.METHODS, plan_dispatch, evaluate_dispatch, DispatchPlan),
    "simulate": Job(Simulation, simulate.METHODS, simulate_days, evaluate_simulation),
}


def job_named(kind: object, source: str = "job") -> Job:
    if not isinstance(kind, str) or kind not in JOBS:
        raise refusal(source, f"the kind {quoted(kind)} is unknown; {suggestion(str(kind), JOBS)}")
    return JOBS[kind]
