"""Simulated days, as they stand in a plan file."""

from typing import Annotated, ClassVar, Literal

from pydantic import Field

from core.crew.plan import CrewPlan
from core.planning.plans import Number, PlanPart

SECTIONS = ("travel", "fleet", "dispatch", "simulate")
"""The settings that a simulation depends on."""
SAMPLE_MINUTES = 15
Count = Annotated[int, Field(strict=True, ge=0, le=10**9)]


class Lost(PlanPart):
    """Customers who got no car."""

    no_car: Count = 0
    low_battery: Count = 0


class SimulatedDay(PlanPart):
    requested: Count
    served: Count
    charged: Count
    relocated: Count
    until: Number | None = None
    """Set only on a day that was stopped before its end."""
    taken_first: Count = 0
    """Planned moves whose car a customer took."""
    rented_minutes: Number = 0
    driving_minutes: Number = 0
    riding_minutes: Number = 0
    staff_minutes: Number = 0
    lost_by_hour: dict[int, Lost] = Field(default_factory=dict)
    lost_by_zone: dict[str, Lost] = Field(default_factory=dict)
    low_cars: tuple[Count, ...] = ()
    """Parked and in need of charging: at the start, and then every `SAMPLE_MINUTES`."""


class Simulation(CrewPlan):
    """Simulated days of dispatching: the customers who came and were served, and the cars moved."""

    INDENT: ClassVar[int | None] = None

    kind: Literal["simulate"] = "simulate"
    days: tuple[SimulatedDay, ...]
    rivals: "tuple[Simulation, ...]" = ()
    """The same customers under other methods."""
