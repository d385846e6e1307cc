"""A dispatch, as it stands in a plan file."""

from typing import Literal

from core.crew.plan import CrewPlan
from core.planning.plans import Number, PlanPart
from core.scenario.scenario import Scenario

SECTIONS = ("travel", "fleet", "dispatch")
"""The settings that a dispatch depends on."""


class DispatchMove(PlanPart):
    car: str
    to: str
    """A station for a low car, and a zone for a charged one."""


class WorkerRoute(PlanPart):
    worker: str
    moves: tuple[DispatchMove, ...]


class DispatchPlan(CrewPlan):
    """Each worker's next moves in their order. The times follow from them, and `evaluate` gives
    them.
    """

    kind: Literal["dispatch"] = "dispatch"
    objective: Number | None = None
    """Rewards less costs."""
    bound: Number | None = None
    routes: tuple[WorkerRoute, ...]

    def _names_the_roster(self, scenario: Scenario) -> bool:
        named = {route.worker for route in self.routes}
        return not (named - scenario.workers.keys()).isdisjoint(scenario.roster)
