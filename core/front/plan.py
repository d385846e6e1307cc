"""A Pareto front, as it stands in a plan file."""

import math
from typing import Annotated, ClassVar, Literal, NamedTuple

from pydantic import Field

from core.planning.plans import Number, Plan, PlanPart
from core.relocate.plan import InTraffic, RelocationPlan, Route

Count = Annotated[int, Field(ge=0, le=10**9)]


class Point(PlanPart):
    workers: Count
    served: Count
    longest: Number
    in_traffic: InTraffic | None = None
    routes: tuple[Route, ...]


class Limits(NamedTuple):
    """A part of a front."""

    workers: float = math.inf
    share_served: float = 0.0
    longest: float = math.inf


class Front(Plan):
    """The trade-off between workers, requests served and the minutes of the longest route.

    Each point is a whole plan, and no other of the `points` beats it on all three counts.
    """

    INDENT: ClassVar[int | None] = None

    kind: Literal["front"] = "front"
    cut_short: bool | None = None
    most_served: Count | None = None
    """No plan serves more, whatever its workers."""
    most_profit: Point | None = None
    """The most profitable plan found, which some point may beat on all three counts."""
    points: tuple[Point, ...]

    def plan_at(self, point: Point) -> RelocationPlan:
        """A point's routes as a day's plan. Its profit is for the evaluator to say."""
        made_by = {"scenario": self.scenario, "method": f"front {self.method}", "seed": self.seed}
        return RelocationPlan.model_validate(
            {
                **made_by,
                "settings": self.settings,
                "routes": point.routes,
                "in_traffic": point.in_traffic,
            }
        )
