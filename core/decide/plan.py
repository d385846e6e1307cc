"""A comparison of options, as it stands in its file."""

import datetime
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from core.planning.plans import Number, Plan, PlanPart
from core.schedule.plan import SECTIONS as SCHEDULE_SECTIONS

SECTIONS = (*SCHEDULE_SECTIONS, "decide")
USUAL_DAYS = 14
LEAST_DAYS = 2
"""One day gives no interval."""
MOST_DAYS = 120
MOST_OWN_OPTIONS = 12
Kind = Literal["workers", "cars", "plugs", "plugging_in", "charge_minutes"]
Count = Annotated[int, Field(strict=True, ge=0, le=10**9)]


class Change(PlanPart):
    kind: Kind
    change: Annotated[int, Field(strict=True, ge=-(10**6), le=10**6)]
    """So many more or fewer; or the percent who plug in; or the minutes of a full charge."""
    station: str | None = None
    shift: tuple[Number, Number] | None = None
    """Its first and last minute. With none, the schedules choose the hours."""
    place: str | None = None
    """The station's name."""
    is_new_site: bool | None = None


class DayOutcome(PlanPart):
    served: Count
    lost: Count
    turned_away: Count
    money: Number
    """As in a backtest, so before wages."""
    wages: Number = 0.0
    """Of those who are not paid anyway."""
    available: Number
    """The mean number of parked cars that are neither low nor charging, at the full hours."""


class Option(PlanPart):
    kind: Kind | Literal["combined"]
    change: int
    station: str | None = None
    gain: Number
    """A mean day's money over that of the city as it is, before the option's own cost."""
    low: Number
    high: Number
    """The 95% interval of that mean."""
    changes: Annotated[tuple[Change, ...], Field(min_length=1)]
    is_own: bool = False
    days: tuple[DayOutcome, ...]
    days_with_unrecorded: tuple[DayOutcome, ...] | None = None
    """Where it changes the cars: with the customers too whom the forecast says found none."""


class Resources(PlanPart):
    workers: Count
    cars: Count
    plugs: Count


class Decision(Plan):
    """Past days played with the city as it is, and with each option."""

    kind: Literal["decide"] = "decide"
    dates: tuple[datetime.date, ...]
    rest_days: tuple[datetime.date, ...] = ()
    """Those of them that are weekends or holidays."""
    rest_share: Annotated[float, Field(ge=0, le=1)] = 2 / 7
    """Of the days of a year."""
    days_asked: Count
    days_in_history: Count
    """That could be played."""
    city: Resources
    as_it_is: tuple[DayOutcome, ...]
    as_it_is_with_unrecorded: tuple[DayOutcome, ...] = ()
    options: tuple[Option, ...]
    assumed_fare: Number = 0.0
    """The part of a mean fare that nobody pays."""
    assumed: tuple[str, ...] = ()
    """What the city has not given, such as "where the cars stand"."""
    warnings: tuple[str, ...] = ()

    @model_validator(mode="after")
    def _has_each_day(self) -> Self:
        played = [self.as_it_is, *(option.days for option in self.options)]
        for days in filter(None, (option.days_with_unrecorded for option in self.options)):
            played += [days, self.as_it_is_with_unrecorded]
        if any(len(days) != len(self.dates) for days in played):
            raise ValueError("should have one outcome for each of its dates")
        return self
