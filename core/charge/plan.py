"""A charging round, as it stands in a plan file. Times are minutes after midnight."""

from typing import Annotated, Literal

from pydantic import BeforeValidator

from core.crew.plan import CrewPlan
from core.planning.plans import Number, PlanPart
from core.scenario.scenario import Scenario

SECTIONS = ("travel", "fleet", "charge")
"""The settings that a charging round depends on."""
WorkerId = Annotated[str, BeforeValidator(lambda key: str(key) if type(key) is int else key)]


class ChargeMove(PlanPart):
    car: str
    station: str


class VanStop(PlanPart):
    place: str
    time: Number
    """When the van leaves."""
    drop: tuple[WorkerId, ...] = ()
    collect: tuple[WorkerId, ...] = ()


class Van(PlanPart):
    stops: tuple[VanStop, ...]
    driver: str | None = None


class ChargePlan(CrewPlan):
    """A charging round: the station of each car that is moved, and the stops of each van.

    A low car that is in none of the `moves` is postponed.
    """

    kind: Literal["charge"] = "charge"
    objective: Number | None = None
    """The total cost."""
    bound: Number | None = None
    """A cost that no plan can undercut."""
    moves: tuple[ChargeMove, ...]
    vans: tuple[Van, ...]
    crew: dict[str, str] | None = None
    """Where drivers and workers go by their names: the id of each in the city's crew."""
    baseline: "ChargePlan | None" = None
    """The round in which each car may go only to its nearest charger."""

    def _names_the_roster(self, scenario: Scenario) -> bool:
        drivers = [(self.crew or {}).get(van.driver or "") for van in self.vans]
        return any(driver in scenario.roster for driver in drivers)
