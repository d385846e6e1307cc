"""A backtest, as it stands in its file."""

import datetime
from typing import Annotated, Literal

from pydantic import Field

from core.forecast.demand.errors import Accuracy
from core.planning.plans import Number, Plan, PlanPart
from core.relocate.plan import Expected
from core.schedule.plan import ExpectedGain

SECTIONS = ("travel", "fleet", "relocate", "forecast")
USUAL_DAYS = 14
MOST_DAYS = 120
POLICIES = {"none": "Doing nothing", "usual": "The overnight rule", "auto": "evrelo's plans"}
SCHEDULE_POLICIES = {
    "none": "Doing nothing",
    "usual": "The usual rule",
    "auto": "evrelo's schedules",
}
Count = Annotated[int, Field(strict=True, ge=0, le=10**9)]


class PolicyResult(PlanPart):
    """Of one policy on one day."""

    served: Count
    lost: Count
    turned_away: Count
    moves: Count
    money: Number
    moves_without_a_car: Count = 0
    workers: Count = 0
    charged: Count | None = None
    """This and the next four are a schedule's. There `moves` counts the charges too."""
    lost_to_battery: Count | None = None
    moves_without_a_plug: Count | None = None
    staff_km: Number | None = None
    wages: Number | None = None
    """Of those who are not paid anyway. `money` leaves them out."""
    expected: Annotated[ExpectedGain | Expected | None, Field(union_mode="left_to_right")] = None
    """What its plan foretold."""
    same_morning_gain: Number | None = None
    """Over the baseline from this policy's own morning, which is what `expected` foretells."""


class Policies(PlanPart):
    none: PolicyResult
    usual: PolicyResult
    auto: PolicyResult


class PlayedDay(PlanPart):
    date: datetime.date
    policies: Policies


class Backtest(Plan):
    """Past days played under each policy: doing nothing, the usual rule, and the plans."""

    kind: Literal["backtest"] = "backtest"
    job: Literal["schedule"] | None = None
    """None for one of `plan`."""
    baseline: Literal["usual", "none"] | None = None
    """The policy that a gain is over. By default `none`."""
    days: tuple[PlayedDay, ...]
    assumed_fare: Number | None = None
    """The part of a mean fare that nobody pays. By default the fixed revenue."""
    accuracy: Accuracy | None = None
    basis: str = ""
    warnings: tuple[str, ...] = ()
