"""A day's relocation plan, as it stands in a plan file. Times are minutes after midnight."""

from collections.abc import Iterable
from typing import Literal

from core.plans import Number, Part, Plan

SECTIONS = ("travel", "fleet", "relocate")
"""The settings that a relocation plan depends on."""


class Move(Part):
    pickup: str
    delivery: str
    pickup_time: Number
    delivery_time: Number


class Route(Part):
    depart: Number
    moves: tuple[Move, ...]


class RelocationPlan(Plan):
    kind: Literal["relocate"] = "relocate"
    objective: Number | None = None
    """The profit."""
    bound: Number | None = None
    """A profit that no plan can beat."""
    routes: tuple[Route, ...]


def by_departure(routes: Iterable[Route]) -> tuple[Route, ...]:
    """The order in which a plan numbers its workers."""
    return tuple(sorted(routes, key=lambda route: route.depart))
