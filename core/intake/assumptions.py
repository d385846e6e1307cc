"""What an import has to assume where the files are silent, each with its default."""

import datetime
from collections.abc import Mapping
from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from core.common.errors import Fault, InputError, quoted, suggestion
from core.intake.cleaning.geography import time_zone
from core.scenario.settings import Clock


def _assumed(default: object, label: str, text: str, low: Any = None, high: Any = None) -> Any:
    return Field(default, title=label, description=text, ge=low, le=high)


class Assumptions(BaseModel):
    """None stands for a default that is worked out from the data, as its description says."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    day: datetime.date | None = _assumed(None, "Day", "The day to plan. By default the busiest.")
    timezone: str = _assumed(
        "", "Time zone", "Such as Europe/Oslo. By default the feed's, or that of the coordinates."
    )
    layout: Literal["auto", "stations", "free-floating"] = _assumed(
        "auto", "Cars park", "At stations, or anywhere. By default the trips tell."
    )
    cell_metres: float | None = _assumed(
        None,
        "Cell (m)",
        "The side of a free-floating city's cells. By default 400 m, or 500 m in a very large one.",
        *(300, 500),
    )
    fleet: int | None = _assumed(
        None,
        "Cars in the fleet",
        "By default the vehicles that the history names, or else one for four trips of the day, "
        "and at least one a station.",
        *(1, 20_000),
    )
    capacity: int | None = _assumed(
        None,
        "Places at a station",
        "Where none is given. By default two more than the cars that start there, and at least 3.",
        *(1, 100_000),
    )
    battery_from: float = _assumed(
        25.0, "Battery from (%)", "Cars of unknown charge are spread evenly from here.", 0, 100
    )
    battery_to: float = _assumed(100.0, "Battery to (%)", "And up to here.", 0, 100)
    workers: int = _assumed(5, "Workers", "They start at the busiest zones.", 0, 1_000)
    plugs: int = _assumed(2, "Free plugs", "At a charging station that gives no number.", 0, 1000)
    chargers: int | None = _assumed(
        None,
        "Charging stations",
        "Without a list, the busiest stations get plugs: by default one for each four cars.",
        *(0, 5_000),
    )
    grid_metres: float | None = _assumed(
        None,
        "Grid (m)",
        "The side of a zone, where none are given. By default 500 m or more, for up to 150 zones.",
        *(50, 100_000),
    )
    longest_hours: float = _assumed(
        24.0, "Longest trip (h)", "A longer one is taken for a fault, and left out.", 0.1, 10_000
    )
    rush_hours: Literal["none", "trips"] = _assumed(
        "none", "Rush hours", "With trips, they follow the trips' own times, if those show any."
    )
    vehicles: Literal["electric-cars", "cars", "electric", "all"] = _assumed(
        "electric-cars", "Vehicles to keep", "Which of a feed's vehicle types count."
    )
    targets: Literal["given", "even"] = _assumed(
        "given", "Targets", "With even, a snapshot's cars should be spread evenly."
    )
    window_from: Clock = _assumed("08:00", "Requests from", "When a snapshot's requests open.")
    window_to: Clock = _assumed("18:00", "Requests until", "When they close.")

    @property
    def batteries(self) -> str:
        span = f"from {self.battery_from:g}% to {self.battery_to:g}%"
        return f"batteries spread evenly {span} (battery_from, battery_to)"

    @property
    def of_each_refresh(self) -> dict[str, Any]:
        """Those that were stated, and that a city keeps as its `feed`."""
        return self.model_dump(include=set(OF_EACH_REFRESH), exclude_unset=True)

    def changed(self, changes: Mapping[str, object], source: str) -> Self:
        try:
            changed = self.model_validate({**self.model_dump(exclude_unset=True), **changes})
        except ValidationError as error:
            causes = (_cause(str(e["loc"][0]), e["input"], e["msg"]) for e in error.errors())
            raise InputError(*(Fault(source, cause) for cause in causes)) from None
        if changed.battery_from > changed.battery_to:
            raise InputError(Fault(source, "battery_from must not be above battery_to"))
        if changed.timezone:
            time_zone(changed.timezone)
        if changed.window_from >= changed.window_to:
            raise InputError(Fault(source, "window_from must be before window_to"))
        return changed


def _cause(name: str, value: object, message: str) -> str:
    if name not in Assumptions.model_fields:
        return f"{quoted(name)} is no assumption; {suggestion(name, Assumptions.model_fields)}"
    if name == "day":
        return f"day is {quoted(value)}, but must be a date such as 2024-01-31"
    wanted = message.replace("Input should", "must").removeprefix("Value error, ")
    return f"{name} is {quoted(value)}, but {wanted}"


FOR_HISTORIES = (
    *("layout", "cell_metres"),
    *("day", "timezone", "fleet", "capacity", "workers", "chargers", "plugs"),
    *("battery_from", "battery_to", "grid_metres", "longest_hours", "rush_hours"),
)
FOR_FEEDS = (
    *("vehicles", "targets", "window_from", "window_to"),
    *("plugs", "workers", "battery_from", "battery_to"),
)
OF_EACH_REFRESH = ("vehicles", "battery_from", "battery_to", "timezone")
ASSUMED = "Assumed"
"""Heads the report's notes on what was assumed."""


def spread_batteries(number: int, assumed: Assumptions) -> list[int]:
    """Levels that cover the range evenly, in an order that mixes high and low."""
    span = assumed.battery_to - assumed.battery_from
    return [round(assumed.battery_to - span * (n * 0.6180339887 % 1)) for n in range(number)]
