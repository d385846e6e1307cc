"""What a job declares about itself, in its package's `job.py`.

Names such as `module:name` are imported on first use, so that a command loads only what it needs.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from core.common.errors import refusal
from core.common.words import money
from core.planning.plans import Evaluation, Plan
from core.scenario.scenario import Scenario
from core.scenario.settings import MONEY
from core.search.method import Method
from core.search.run import Run

Tabulate = Callable[[Sequence[str], Sequence[Sequence[object]]], str]
"""Lays out a header and rows as text."""


class Measure(NamedTuple):
    label: str
    unit: str
    read: Callable[[Scenario, Any, Any], float | None]
    """From the scenario, the plan and its evaluation."""
    is_charted: bool = True
    is_optional: bool = False
    """A study may lack it: because it is older, or because `read` gave None."""

    def title(self, currency: str) -> str:
        return f"{self.label} ({self.unit.replace(MONEY, currency)})" if self.unit else self.label

    def written(self, number: float, currency: str) -> str:
        if self.unit == MONEY:
            return money(number, currency, 0 if abs(number) >= 100 else 2)
        return f"{number:.1f}%" if self.unit else f"{round(number, 1):,g}"


class Studied(NamedTuple):
    """How a study varies the job and measures its plans."""

    measures: Mapping[str, Measure]
    """The first is the one that the job is judged by."""
    sizes: tuple[str, ...]
    """The factors that change a table, and not a setting."""
    require: Callable[[Scenario], object]
    """Refuses a scenario that cannot be studied."""
    usual_steps: Callable[[Scenario], int | None] = lambda _: None


class Job(NamedTuple):
    plan: type[Plan]
    sections: tuple[str, ...]
    """Of the settings, its own first."""
    lacks: Callable[[Scenario], list[str]]
    """The tables, or the kinds of row, that it needs and a scenario does not have."""
    methods: Mapping[str, Method]
    solve: Callable[[Scenario, str, Run, Any], Plan]
    evaluate: Callable[[Scenario, Any], Evaluation]
    briefing: str
    summary: str
    """A function that puts a plan in a few lines."""
    kernels: tuple[str, ...]
    """The modules that `auto` has compiled, its search first."""
    paper_kernels: tuple[str, ...] = ()
    starts_from: type[Plan] | None = None
    study: Studied | None = None

    def plan_for(self, scenario: Scenario, method: str, run: Run, start: Plan | None) -> Plan:
        if start is not None and type(start) is not self.starts_from:
            raise refusal("start", f"is a {start.kind} plan, which this job cannot begin from")
        if start is not None and method != "auto":
            raise refusal("start", f"only auto can begin from a plan, and {method} cannot")
        return self.solve(scenario, method, run, start)
