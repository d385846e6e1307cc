"""A dispatch, as it stands in a plan file."""

from typing import Literal

from core.plans import Number, Part, Plan

SECTIONS = ("travel", "fleet", "dispatch")
"""The settings that a dispatch depends on."""


class CarMove(Part):
    car: str
    to: str
    """A station for a low car, and a zone for a charged one."""


class WorkerRoute(Part):
    worker: str
    moves: tuple[CarMove, ...]


class DispatchPlan(Plan):
    kind: Literal["dispatch"] = "dispatch"
    objective: Number | None = None
    """Rewards less costs."""
    bound: Number | None = None
    routes: tuple[WorkerRoute, ...]
