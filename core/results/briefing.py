"""What every job can say about a plan."""

import pkgutil
from typing import Protocol

from core.common.errors import refusal
from core.jobs import JOBS
from core.planning.plans import Plan
from core.relocate.replanning.edits import BY_HAND
from core.results.records import RECORDS
from core.scenario.scenario import Scenario

_FOREIGN = {"request", "objective"}
"""The rules that only a plan of another scenario breaks."""


class AnyBriefing(Protocol):
    @property
    def scenario(self) -> Scenario:
        """Under the plan's settings."""

    @property
    def plan(self) -> Plan: ...

    def headline(self) -> str:
        """The decision."""

    def against(self) -> str:
        """What it gains over doing nothing and over the rule of thumb."""

    def certainty(self) -> str:
        """What is proven about it, if anything."""

    def assumptions(self) -> str: ...


def briefing_of(scenario: Scenario, plan: Plan) -> AnyBriefing:
    of_its_kind = pkgutil.resolve_name((RECORDS.get(plan.kind) or JOBS[plan.kind]).briefing)
    briefing: AnyBriefing = of_its_kind(plan.applied_to(scenario), plan)
    return briefing


def checked_briefing(scenario: Scenario, plan: Plan, source: str) -> AnyBriefing:
    """For a plan from outside. Only one that was edited by hand may break rules."""
    broken = JOBS[plan.kind].evaluate(scenario, plan).violations if plan.kind in JOBS else ()
    excused = plan.kind == "relocate" and plan.method == BY_HAND
    for violation in broken:
        if not excused or violation.rule in _FOREIGN:
            raise refusal(source, f"does not hold for this scenario: {violation}")
    return briefing_of(scenario, plan)
