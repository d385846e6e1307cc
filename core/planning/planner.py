"""The one way from a method's outcome to a plan that is evaluated and stamped."""

import contextlib
import gc
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar

from core.planning.plans import Evaluation, Plan
from core.scenario.fingerprint import fingerprint_of
from core.scenario.scenario import Scenario
from core.search.run import Run

JobsPlan = TypeVar("JobsPlan", bound=Plan)
Outcome = TypeVar("Outcome")


@contextlib.contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """A front makes millions of objects and no cycles, and collecting would double its time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


class Objective(NamedTuple):
    read: Callable[[Any], float]
    """From the evaluation."""
    better: Callable[[float, float], float] = max
    is_the_goal: bool = True
    """If the method sought something else, its bound says nothing about this."""


@dataclass(frozen=True)
class Planner(Generic[JobsPlan]):
    sections: tuple[str, ...]
    """The settings that the plan depends on, and so records."""
    evaluate: Callable[[Scenario, JobsPlan], Evaluation]
    objective: Objective | None = None
    figures: Callable[[Scenario, JobsPlan, Any], dict[str, object]] = lambda *_: {}
    """Further fields that a sound plan states, given its evaluation."""

    def solve(
        self,
        scenario: Scenario,
        method: str,
        run: Run,
        search: Callable[[], Outcome],
        draft: Callable[[Outcome], JobsPlan],
        nothing: Outcome,
    ) -> JobsPlan:
        """Outcomes that are offered on the way are checked like the last."""

        def finish(outcome: Outcome) -> JobsPlan:
            with _no_garbage_collection():
                return self.checked(scenario, method, run, draft(outcome))

        run.incumbent.prepare(finish, nothing)
        outcome = search()
        run.incumbent.is_finishing = True
        return finish(outcome)

    def checked(self, scenario: Scenario, method: str, run: Run, draft: JobsPlan) -> JobsPlan:
        """The draft's bound is the method's own, which rounding may have put on the wrong side."""
        stamp: dict[str, Any] = {
            "scenario": scenario.name,
            "method": method,
            "seed": run.seed,
            "settings": scenario.settings.sections(self.sections),
        }
        if self.objective:
            stamp["bound"] = None
        found = self.evaluate(scenario, draft.model_copy(update=stamp))
        found.insist(method)
        if objective := self.objective:
            value = stamp["objective"] = round(objective.read(found), 6) + 0.0  # never -0.0
            bound = getattr(draft, "bound", None)
            if objective.is_the_goal and draft.optimal:
                stamp["bound"] = value
            elif objective.is_the_goal and bound is not None:
                stamp["bound"] = objective.better(value, round(bound, 6))
        plan = draft.model_copy(update=stamp | self.figures(scenario, draft, found))
        proven_on = fingerprint_of(scenario) if plan.claims else None
        return plan.model_copy(update={"proven_on": proven_on})
