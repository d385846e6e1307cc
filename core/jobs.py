"""The planning jobs, by the `kind` of their plans."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from core.errors import quoted, refusal, suggestion
from core.plans import Plan, Verdict
from core.relocate import methods as relocate
from core.relocate.evaluator import evaluate_plan
from core.relocate.plan import RelocationPlan
from core.relocate.planner import plan_relocations
from core.scenario.scenario import Scenario
from core.search.method import Method
from core.search.run import Run


class Job(NamedTuple):
    plan: type[Plan]
    methods: Mapping[str, Method]
    solve: Callable[[Scenario, str, Run, Any], Plan]
    evaluate: Callable[[Scenario, Any], Verdict]

    def plan_for(self, scenario: Scenario, method: str, run: Run, start: Plan | None) -> Plan:
        if start is not None and not isinstance(start, self.plan):
            raise refusal("start", f"is a {start.kind} plan, which this job cannot begin from")
        if start is not None and method != "auto":
            raise refusal("start", f"only auto can begin from a plan, and {method} cannot")
        return self.solve(scenario, method, run, start)


JOBS = {"relocate": Job(RelocationPlan, relocate.METHODS, plan_relocations, evaluate_plan)}


def job_named(kind: object, source: str = "job") -> Job:
    if not isinstance(kind, str) or kind not in JOBS:
        raise refusal(source, f"the kind {quoted(kind)} is unknown; {suggestion(str(kind), JOBS)}")
    return JOBS[kind]
