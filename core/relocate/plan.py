"""A day's relocation plan, as it stands in a plan file. Times are minutes after midnight."""

from collections.abc import Iterable
from typing import Literal

from core.plans import Number, Part, Plan
from core.scenario.settings import DECLARATIONS, Settings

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


def decisive_settings(settings: Settings, *ignored: str) -> dict[str, object]:
    """The settings whose change can change a plan, less some more of the section `relocate`."""
    idle = {"fleet.low_battery", "fleet.min_battery", *(f"relocate.{key}" for key in ignored)}
    names = (name for name in DECLARATIONS if name.startswith(SECTIONS) and name not in idle)
    return {name: settings.value(name) for name in names}
