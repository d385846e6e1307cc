"""A dispatch, as it stands in a plan file."""

from typing import Literal

from core.planning.plans import Number, Plan, PlanPart

SECTIONS = ("travel", "fleet", "dispatch")
"""The settings that a dispatch depends on."""


class DispatchMove(PlanPart):
    car: str
    to: str
    """A station for a low car, and a zone for a charged one."""


class WorkerRoute(PlanPart):
    worker: str
    moves: tuple[DispatchMove, ...]


class DispatchPlan(Plan):
    """Each worker's next moves in their order. The times follow from them, and `evaluate` gives
    them.
    """

    kind: Literal["dispatch"] = "dispatch"
    objective: Number | None = None
    """Rewards less costs."""
    bound: Number | None = None
    routes: tuple[WorkerRoute, ...]
