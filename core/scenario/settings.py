"""Every setting, declared once with its label, unit, range and help.

Widgets, `--set` and the reference in docs/ all follow from these declarations.
"""

import datetime
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Annotated, Any, Literal, NamedTuple, Self, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    field_validator,
)
from pydantic_core import ErrorDetails

from core.common.errors import Fault, InputError, quoted, suggestion
from core.common.words import DAY_MINUTES, exact_clock, parse_clock
from core.scenario.surges import read_surges, surges_text

MONEY = "money"
"""Stands in a unit for the scenario's currency."""
MOST_MONEY = 1_000_000
MOST_WORKERS = 1_000
FIRST_YEAR = 1970
LAST_YEAR = 2200


def _as_clock(value: object) -> str:
    text = value.strftime("%H:%M:%S") if isinstance(value, datetime.time) else str(value)
    return exact_clock(parse_clock(text))


def _as_surges(text: str) -> str:
    return surges_text(read_surges(text))


def _as_country(text: str) -> str:
    if not re.fullmatch(r"(?i)([a-z]{2,3}(-[\w .]+)?|none)?", text := text.strip()):
        raise ValueError(text)
    return text


def _as_date(value: object) -> str:
    if not (text := str(value).strip()):
        return ""
    date = datetime.date.fromisoformat(text)
    if not FIRST_YEAR <= date.year <= LAST_YEAR:
        raise ValueError(text)
    return str(date)


Clock = Annotated[str, BeforeValidator(_as_clock)]


def _setting(default: object, label: str, unit: str, text: str, *span: float) -> Any:
    low, high = span or (None, None)
    extra: dict[str, Any] = {"unit": unit, "span": list(span)}
    return Field(default, title=label, description=text, ge=low, le=high, json_schema_extra=extra)


def _money(default: float, label: str, text: str, per: str = "") -> Any:
    return _setting(float(default), label, f"{MONEY}{per}", text, 0, MOST_MONEY)


def _minutes(default: float, label: str, text: str, least: float = 0) -> Any:
    return _setting(float(default), label, "min", text, least, DAY_MINUTES)


def _text(label: str, text: str, example: str) -> Any:
    extra: dict[str, Any] = {"unit": "", "span": [], "example": example}
    return Field("", title=label, description=text, max_length=2_000, json_schema_extra=extra)


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @field_validator("*", mode="before")
    @classmethod
    def _no_truth_values(cls, value: object) -> object:
        # pydantic would read `workers = true` as one worker.
        if isinstance(value, bool):
            raise ValueError("cannot be true or false")
        return value


class TravelSettings(Section):
    detour: float = _setting(1.3, "Detour", "", "Street distance over the straight line.", 1, 10)
    car_kmh: float = _setting(25.0, "Car speed", "km/h", "Mean speed of a car or van.", 1, 200)
    bike_kmh: float = _setting(15.0, "Bike speed", "km/h", "Mean speed of a folding bike.", 1, 200)
    day_spread: float = _setting(
        0.1, "Spread between days", "", "How much whole days differ in speed; 0.1 is 10%.", 0, 2
    )
    leg_spread: float = _setting(
        0.2, "Spread between legs", "", "How much each ride and drive differs on top.", 0, 2
    )


class FleetSettings(Section):
    range_km: float = _setting(150.0, "Range", "km", "How far a full battery goes.", 1, 5000)
    full_charge_minutes: float = _setting(
        240.0, "Full charge", "min", "Time to charge from empty to full.", 1, 100_000
    )
    low_battery: float = _setting(
        40.0, "Low battery", "%", "Below this a car needs charging.", 0, 100
    )
    min_battery: float = _setting(
        20.0, "Least battery", "%", "Below this customers cannot rent a car.", 0, 100
    )
    walk_metres: float = _setting(
        0.0, "Walk", "m", "How far a customer walks to a car, in a schedule.", 0, 3000
    )
    charged_battery: float = _setting(
        80.0, "Charged battery", "%", "From this a car gives its plug up to another.", 0, 100
    )
    customers_plug_below: float = _setting(
        0.0, "Customers plug in below", "%", "They do so where a plug is free. 0 is never.", 0, 100
    )
    customers_plug_share: float = _setting(
        100.0, "Customers who plug in", "%", "Of those who are asked to, and can.", 0, 100
    )
    plug_minutes: float = _minutes(3, "Plugging in", "What a charge takes longer than a move.")


class RelocateSettings(Section):
    workers: int = _setting(
        16, "Workers", "", "The most who can work today. A plan may use fewer.", 0, MOST_WORKERS
    )
    shift_minutes: float = _minutes(
        300, "Shift length", "The longest a worker is away from the depot, waiting included.", 1
    )
    worker_cost: float = _money(60, "Worker cost", "The cost of each worker who goes out.")
    hour_cost: float = _money(
        0, "Hourly cost", "Each hour of a route, waiting included, on top of the worker cost.", "/h"
    )
    km_cost: float = _money(0, "Driving cost", "Each kilometre by car.", "/km")
    load_minutes: float = _minutes(1, "Loading", "Time to stow the bike and leave the lot.")
    park_minutes: float = _minutes(1, "Parking", "Time to park the car and take out the bike.")
    fixed_revenue: float = _money(
        15,
        "Value of a customer served",
        "Assumed, and paid by nobody. It counts on top of the rental, where no revenue is stated.",
    )
    revenue_per_minute: float = _money(
        0.29, "Rental revenue", "Earned on top for each minute that the customer rents.", "/min"
    )
    workload: Literal["elapsed", "active"] = _setting(
        "elapsed", "Route length", "", "Whether the longest route counts waiting (elapsed) or not."
    )
    goal: Literal["profit", "served"] = _setting(
        "profit", "Goal", "", "Most profit, or most requests served with the fewest workers."
    )
    roster: Literal["use", "ignore"] = _setting(
        "use", "Roster", "", "Plan for the roster's workers, where there is one, or for equal ones."
    )
    extra_workers: int = _setting(
        0,
        "Extra workers",
        "",
        "On top of the roster, for this date: each joins the shift that has fewest. Below 0, the "
        "last of the fullest shift stay at home.",
        -MOST_WORKERS,
        MOST_WORKERS,
    )
    extra_minutes: float = _minutes(
        0,
        "Longer shifts",
        "Each shift of the roster ends so much later on this date, or below 0 sooner.",
        -DAY_MINUTES,
    )
    change_cost: float = _money(
        3, "Cost of a change", "What a re-plan must gain to change or drop a planned move."
    )
    preprocessing: Literal["on", "off"] = _setting(
        "on",
        "The paper's preprocessing",
        "",
        "Whether critical and random first reject the excess of pickups or of deliveries.",
    )
    traffic: Literal["ignore", "expect"] = _setting(
        "ignore",
        "Allow for traffic",
        "",
        "Plan for mean travel times (ignore), or for the best mean result when they vary "
        "(expect). The dashboard, plan and backtest expect traffic unless told not to.",
    )
    late_cost: float = _money(
        0,
        "Lateness cost",
        "What a plan gives up to avoid one late request. No profit counts it.",
    )


class ForecastSettings(Section):
    treat_as: Literal[
        "calendar", "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"
    ] = _setting(
        "calendar", "Treat the day as", "", "By the calendar, a public holiday counts as a Sunday."
    )
    busier: Annotated[str, AfterValidator(_as_surges)] = _text(
        "Busier or quieter",
        "Changes to the trips from and to a station, or everywhere, with semicolons between them.",
        "20% at S7 from 18:00 until 22:00; -10%",
    )
    country: Annotated[str, AfterValidator(_as_country)] = _text(
        "Public holidays",
        "A country's code, or a region's, or none. By default the country of the depot.",
        "DE or DE-BY",
    )
    unrecorded: Literal["ids", "trips"] = _setting(
        "ids",
        "Unrecorded customers",
        "",
        "Allow for those who found no car only where vehicle ids show it, or also by the order "
        "of the trips (trips). A schedule allows for them only with trips.",
    )
    start: Clock = _setting("05:00", "Moves from", "", "When workers with no hours may set out.")
    end: Clock = _setting("24:00", "Moves until", "", "When they must be back.")


class ScheduleSettings(Section):
    date: Annotated[str, BeforeValidator(_as_date)] = _text(
        "Date", "The date to schedule. By default today.", "2024-01-31"
    )
    now: Clock = _setting(
        "00:00", "From", "", "When the cars were seen. In a night shift, 02:00 is 26:00."
    )
    replan_minutes: float = _minutes(
        60, "Schedule anew every", "The rhythm that the expected gain and a backtest assume.", 5
    )
    change_cost: float = _money(
        0.5, "Cost of a change", "What a new schedule must gain to change a task that is in force."
    )
    task_value: float = _money(30, "Value of a task", "Of a service task that states none.")
    price_cap: float = _money(
        0, "Cap on a rental's price", "The most that one rental's minutes earn. 0 is no cap."
    )


class ChargeSettings(Section):
    start: Clock = _setting("06:00", "Start", "", "When the vans may leave.")
    period_minutes: float = _minutes(120, "Period", "Time until every van must be back.", 1)
    vans: int = _setting(10, "Vans", "", "The most vans that can go out.", 0, MOST_WORKERS)
    seats: int = _setting(4, "Seats", "", "Seats in a van, without the driver's.", 0, 60)
    workers: int = _setting(40, "Workers", "", "The most workers who can go out.", 0, 10_000)
    van_cost: float = _money(20, "Van cost", "The cost of each van that goes out.")
    worker_cost: float = _money(20, "Worker cost", "The cost of each worker who goes out.")
    van_minute_cost: float = _money(0.1, "Driving cost", "A minute of a van's driving.", "/min")
    postpone_cost: float = _money(50, "Postponing cost", "Each low car that is left uncharged.")
    deviation_cost: float = _money(
        10, "Imbalance cost", "Each car by which a station misses its target."
    )
    handling_minutes: float = _minutes(
        0, "Handling a car", "To find, open, park and plug in a car, on top of its drive."
    )
    destination: Literal["any", "nearest"] = _setting(
        "any", "Charge at", "", "Any station in range, or only each car's nearest with plugs."
    )


class DispatchSettings(Section):
    start: Clock = _setting("06:00", "Start", "", "When the period, or the simulated day, begins.")
    period_minutes: float = _minutes(60, "Period", "How far ahead moves are planned.", 1)
    overtime_minutes: float = _minutes(10, "Overtime", "How long past the period a move may end.")
    park_minutes: float = _minutes(4, "Parking", "Time to park a charged car.")
    plug_minutes: float = _minutes(5, "Plugging in", "Time to park and plug in a low car.")
    park_reward: float = _money(10, "Move reward", "Each charged car moved to where it is short.")
    charge_reward: float = _money(30, "Charge reward", "Each low car plugged in.")
    early_charge_reward: float = _money(
        0.1, "Early reward", "Each minute that a car is plugged in before the period ends.", "/min"
    )
    drive_cost: float = _money(0.2, "Driving cost", "A minute of a move.", "/min")
    time_cost: float = _money(0.01, "Time cost", "A minute until a worker is done.", "/min")
    overtime_cost: float = _money(0.5, "Overtime cost", "A minute past the period.", "/min")
    longest_move_minutes: float = _minutes(
        0, "Longest move", "Methods leave out moves that take longer. 0 leaves out none."
    )
    redirect_cost: float = _money(
        1, "Redirecting cost", "What a re-plan by auto must gain to send a worker to another car."
    )
    targets: Literal["table", "demand"] = _setting(
        "table", "Targets", "", "The zones' own, or shares of the departures expected next period."
    )


class SimulateSettings(Section):
    end: Clock = _setting("18:00", "End", "", "When the day ends. It starts at dispatch.start.")
    replan_minutes: float = _minutes(15, "Re-plan every", "Time between two plans.", 1)
    days: int = _setting(1, "Days", "", "Days to simulate, each with other customers.", 1, 1_000)
    least_trip_minutes: float = _minutes(
        10, "Shortest trip", "A customer drives this long on top of the way between the zones."
    )
    unplug_battery: float = _setting(
        60.0,
        "Unplug from",
        "%",
        "auto may move a charging car once it has this much, which frees its plug. 100 is never.",
        0,
        100,
    )
    revenue_per_minute: float = _money(
        0.29, "Rental revenue", "What a minute of a trip earns, for the study of staff.", "/min"
    )
    worker_hour_cost: float = _money(
        12, "Hourly wage", "What an hour of a worker costs, for the study of staff.", "/h"
    )


class DecideSettings(Section):
    hiring_cost: float = _money(1000, "Hiring a worker", "Once: to find, equip and train them.")
    car_price: float = _money(25_000, "Buying a car", "Once. For a leased car, 0.")
    car_month_cost: float = _money(
        200, "Keeping a car", "Insurance, parking, upkeep and any lease.", "/month"
    )
    plug_price: float = _money(4000, "Building a plug", "Once, where there are plugs already.")
    site_price: float = _money(8000, "Opening a site", "Once, on top: the first plugs at a place.")
    plug_month_cost: float = _money(20, "Keeping a plug", "Upkeep and fees.", "/month")
    faster_plug_price: float = _money(6000, "Making a plug faster", "Once, for each plug.")
    plug_in_month_cost: float = _money(
        500, "Rewarding customers", "What it costs to get more of them to plug in.", "/month"
    )
    years: float = _setting(
        6.0, "Years of use", "", "What is paid once is spread over so many.", 0.5, 50
    )


class Settings(Section):
    travel: TravelSettings = TravelSettings()
    fleet: FleetSettings = FleetSettings()
    relocate: RelocateSettings = RelocateSettings()
    forecast: ForecastSettings = ForecastSettings()
    schedule: ScheduleSettings = ScheduleSettings()
    decide: DecideSettings = DecideSettings()
    charge: ChargeSettings = ChargeSettings()
    dispatch: DispatchSettings = DispatchSettings()
    simulate: SimulateSettings = SimulateSettings()

    def changed(
        self,
        sections: Mapping[str, object],
        source: str,
        locate: Callable[[list[str]], str] = lambda _: "",
    ) -> Self:
        """These settings with `{section: {key: value}}` laid over them."""
        merged = self.model_dump(exclude_unset=True)
        for name, given in sections.items():
            merged[name] = {**merged.get(name, {}), **given} if isinstance(given, dict) else given
        try:
            return self.model_validate(merged)
        except ValidationError as error:
            faults = [
                Fault(source, _cause(detail), locate([str(part) for part in detail["loc"]]))
                for detail in error.errors()
            ]
            raise InputError(*faults) from None

    @property
    def states_traffic(self) -> bool:
        """Whether `relocate.traffic` was given, and so outranks a command's own default."""
        return "traffic" in self.relocate.model_fields_set

    def value(self, name: str) -> Any:
        section, _, key = name.partition(".")
        return getattr(getattr(self, section), key)

    def differences_from(self, other: "Settings") -> dict[str, Any]:
        """The values of these settings, wherever the other's are not the same."""
        return {
            name: self.value(name) for name in DECLARATIONS if self.value(name) != other.value(name)
        }

    def sections(self, names: Iterable[str]) -> dict[str, dict[str, Any]]:
        return {name: getattr(self, name).model_dump() for name in names}


class Declaration(NamedTuple):
    """What a widget or a page of the manual needs to know of a setting."""

    label: str
    unit: str
    help: str
    default: Any
    span: tuple[float, ...]
    choices: tuple[str, ...]
    example: str
    """Only a text has one."""


def _declarations() -> dict[str, Declaration]:
    found = {}
    for section, values in Settings():
        for key, field in type(values).model_fields.items():
            extra = field.json_schema_extra
            found[f"{section}.{key}"] = Declaration(
                label=field.title,
                unit=extra["unit"],
                help=field.description,
                default=field.default,
                span=tuple(extra["span"]),
                choices=get_args(field.annotation),
                example=extra.get("example", ""),
            )
    return found


DECLARATIONS = _declarations()
ROSTER_CHANGES = {"relocate.extra_workers": 0, "relocate.extra_minutes": 0.0}
OF_ONE_DATE = {"forecast.treat_as": "calendar", "forecast.busier": "", **ROSTER_CHANGES}
"""What a planner says of one date, as it stands for any other."""
FOR_NO_DATE = {**OF_ONE_DATE, "schedule.date": "", "schedule.now": "00:00"}
ONLY_FOR_SCHEDULES = (
    "fleet.walk_metres",
    "fleet.charged_battery",
    "fleet.customers_plug_below",
    "fleet.customers_plug_share",
    "fleet.plug_minutes",
)
NOT_FOR_SCHEDULES = (
    "travel.day_spread",
    "travel.leg_spread",
    "relocate.workload",
    "relocate.goal",
    "relocate.change_cost",
    "relocate.preprocessing",
    "relocate.traffic",
    "relocate.late_cost",
)
"""These two lie in sections that a schedule shares with the papers' jobs."""


def by_section(changes: Mapping[str, object], source: str) -> dict[str, dict[str, object]]:
    """`{"section.key": value}` as `{section: {key: value}}`."""
    unknown = [Fault(source, _unknown(name)) for name in changes if name not in DECLARATIONS]
    if unknown:
        raise InputError(*unknown)
    sections: dict[str, dict[str, object]] = {}
    for name, value in changes.items():
        section, _, key = name.partition(".")
        sections.setdefault(section, {})[key] = value
    return sections


def _unknown(name: str) -> str:
    section, _, key = name.rpartition(".")
    if namesakes := [known for known in DECLARATIONS if known.endswith(f".{key}")]:
        advice = f"did you mean {' or '.join(namesakes)}?"
    else:
        siblings = [known for known in DECLARATIONS if known.startswith(f"{section or key}.")]
        advice = suggestion(name, siblings or Settings.model_fields)
    return f"{quoted(name)} is no setting; {advice}"


def _cause(error: ErrorDetails) -> str:
    name = ".".join(map(str, error["loc"]))
    if error["type"] == "extra_forbidden":
        return _unknown(name)
    if name not in DECLARATIONS:
        return f"{name} must be a section, such as [{name}]"
    declared = DECLARATIONS[name]
    if declared.choices:
        wanted = " or ".join(declared.choices)
    elif declared.span:
        kind = "whole number" if isinstance(declared.default, int) else "number"
        wanted = f"a {kind} from {declared.span[0]:,} to {declared.span[1]:,}"
    elif declared.example:
        wanted = f"such as {declared.example}"
    else:
        wanted = "a clock time such as 08:30"
    return f"{name} is {quoted(error['input'])}, but must be {wanted}"
