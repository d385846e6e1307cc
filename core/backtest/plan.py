"""A backtest, as it stands in its file."""

import datetime
from typing import Annotated, Literal

from pydantic import Field

from core.plans import Number, Part, Plan
from core.relocate.plan import Accuracy, Expected

SECTIONS = ("travel", "fleet", "relocate", "forecast")
USUAL_DAYS, MOST_DAYS = 14, 120
POLICIES = {"none": "Doing nothing", "usual": "The overnight rule", "auto": "evrelo's plans"}
Count = Annotated[int, Field(strict=True, ge=0, le=10**9)]


class Outcome(Part):
    """Of one policy on one day."""

    served: Count
    lost: Count
    turned_away: Count
    moves: Count
    money: Number
    moves_without_a_car: Count = 0
    workers: Count = 0
    expected: Expected | None = None
    """What its plan foretold."""
    same_morning_gain: Number | None = None
    """Over doing nothing from this policy's own morning, which is what `expected` foretells."""


class Policies(Part):
    none: Outcome
    usual: Outcome
    auto: Outcome


class PlayedDay(Part):
    date: datetime.date
    policies: Policies


class Backtest(Plan):
    kind: Literal["backtest"] = "backtest"
    days: tuple[PlayedDay, ...]
    accuracy: Accuracy | None = None
    basis: str = ""
    warnings: tuple[str, ...] = ()
