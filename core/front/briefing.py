"""A front with what a manager asks about it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from core.common.words import count
from core.crew.crew import crew_of
from core.front.explorer import Explorer, Pick, difference
from core.front.plan import Front, Limits
from core.front.staffing import Staffing
from core.relocate.briefing import RelocateBriefing
from core.relocate.evaluation.traffic import expects_traffic
from core.scenario.scenario import Scenario


@dataclass(frozen=True, eq=False)
class FrontBriefing:
    scenario: Scenario
    """Under the plan's settings."""
    plan: Front

    @cached_property
    def explorer(self) -> Explorer:
        return Explorer(self.scenario, self.plan)

    @cached_property
    def picks(self) -> dict[Pick, int]:
        explorer = self.explorer
        everything = np.arange(len(self.explorer.points))
        if not self.plan.points:
            return {}
        level = explorer.service_level(everything, Limits())
        return explorer.picks(everything, explorer.profits(self.scenario), level)

    @cached_property
    def richest(self) -> RelocateBriefing | None:
        """The plan that stands for the front where one plan is wanted."""
        return (
            self.explorer.briefing(self.picks[Pick.PROFIT], self.scenario) if self.picks else None
        )

    def headline(self) -> str:
        if self.richest is None:
            return f"There are no trade-offs to show. {self.plan.note}".strip()
        plans = count(len(self.plan.points), "plan")
        return f"In the most profitable of {plans}, {self.richest.headline()}"

    def against(self) -> str:
        return (
            one_more_worker(self.explorer, self.picks[Pick.PROFIT], self.scenario)
            if self.picks
            else ""
        )

    def certainty(self) -> str:
        if self.plan.points and self.plan.note:
            return self.plan.note
        mean = " at mean travel times" if expects_traffic(self.scenario) else ""
        return (
            f"These trade-offs are exact{mean}." if self.plan.optimal and self.plan.points else ""
        )

    def assumptions(self) -> str:
        return self.richest.assumptions() if self.richest else ""


def one_more_worker(
    explorer: Explorer, point: int, today: Scenario, staffing: Staffing | None = None
) -> str:
    """What that would buy: along the curve of staffing, or else in no longer a day."""
    richer = staffing.after(point) if staffing else None
    if (richer := explorer.one_more_worker(point) if richer is None else richer) is not None:
        return difference(explorer.briefing(point, today), explorer.briefing(richer, today))
    if explorer.workers[point] == len(crew_of(explorer.scenario)):
        return "That is every worker."
    if explorer.is_most_served(point):
        return "No plan serves more with one more worker and no longer a day."
    return "The search found none that serves more with one more worker and no longer a day."
