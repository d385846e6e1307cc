"""What the GBFS specification demands of the fields that evrelo reads."""

import datetime
import re
from typing import Annotated, Any, NamedTuple, TypeVar

from pydantic import (
    AliasChoices,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    NonNegativeFloat,
    NonNegativeInt,
    ValidationError,
)

from core.common.errors import InputError, quoted, refusal
from core.intake.formats.files import File
from core.intake.formats.text import cell_text
from core.intake.report import ImportReport

MOST_TTL = 86_400
LAG_MINUTES = 5
"""The most by which the specification lets a feed be out of date."""


def _in_one_language(name: Any) -> Any:
    """Version 3 gives a list of translations. English is taken, or else the first."""
    if isinstance(name, list) and all(isinstance(entry, dict) for entry in name):
        english = [entry for entry in name if str(entry.get("language")).startswith("en")]
        name = (english or name)[0].get("text") if name else ""
    return _as_text(name or "")


def _as_text(value: Any) -> Any:
    return cell_text(value).strip() if type(value) in (str, int) else value


Name = Annotated[str, BeforeValidator(_in_one_language)]
Id = Annotated[str, Field(min_length=1), BeforeValidator(_as_text)]
Lat = Annotated[float, Field(ge=-90, le=90)]
Lon = Annotated[float, Field(ge=-180, le=180)]
Count = Annotated[NonNegativeInt, Field(le=100_000)]


Known = Annotated[Count | None, BeforeValidator(lambda n: None if n == -1 else n)]
"""Some feeds write -1 for a count that they do not know."""
Moment = Annotated[float | None, BeforeValidator(lambda value: moment_of(value))]  # noqa: PLW0108


def _either(*names: str, default: Any = ...) -> Any:
    return Field(default, validation_alias=AliasChoices(*names))


class FeedRecord(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)


class System(FeedRecord):
    name: Name = ""
    timezone: str = ""


class VehicleType(FeedRecord):
    vehicle_type_id: Id
    form_factor: str
    propulsion_type: str
    max_range_meters: NonNegativeFloat | None = None
    return_constraint: Name = ""


class FeedStation(FeedRecord):
    station_id: Id
    name: Name
    lat: Lat
    lon: Lon
    capacity: Known = None
    is_charging_station: bool = False
    is_virtual_station: bool | None = None


class TypeCount(FeedRecord):
    vehicle_type_id: Id
    count: Count


class DockCount(FeedRecord):
    vehicle_type_ids: list[Id]
    count: Count


class FeedStationStatus(FeedRecord):
    station_id: Id
    available: Known = _either("num_vehicles_available", "num_bikes_available")
    vehicle_types_available: list[TypeCount] | None = None
    num_docks_available: Known = None
    vehicle_docks_available: list[DockCount] | None = None
    is_installed: bool
    is_renting: bool
    is_returning: bool


class FeedVehicle(FeedRecord):
    id: Id = _either("vehicle_id", "bike_id")
    lat: Lat | None = None
    lon: Lon | None = None
    station_id: Name = ""
    is_reserved: bool
    is_disabled: bool
    vehicle_type_id: Name = ""
    available_until: Moment = None
    current_range_meters: NonNegativeFloat | None = None
    current_fuel_percent: Annotated[float, Field(ge=0, le=100)] | None = None


class Rule(FeedRecord):
    types: list[Id] | None = _either("vehicle_type_ids", "vehicle_type_id", default=None)
    may_end: bool = _either("ride_end_allowed", "ride_allowed")


class ZoneProperties(FeedRecord):
    name: Name = ""
    rules: list[Rule] = Field(default_factory=list)
    start: Moment = None
    end: Moment = None

    def holds_at(self, time: float) -> bool:
        return (self.start or 0) <= time <= (self.end or time)


class FeedZone(FeedRecord):
    geometry: dict[str, Any]
    properties: ZoneProperties


R = TypeVar("R", bound=FeedRecord)


class Envelope(NamedTuple):
    version: str
    updated_at: float | None
    data: dict[str, Any]


def opened(file: File) -> Envelope:
    """Once the envelope around its `data` is found to be as specified."""
    document = file.json()
    if not isinstance(document, dict) or not isinstance(document.get("data"), dict):
        raise refusal(file.name, "is not GBFS: it has no object named data")
    version = document.get("version")
    if not re.match(r"[23]\.\d", str(version)):
        said = f"is GBFS {quoted(version)}" if version else "states no version, as in GBFS 1.0"
        raise refusal(file.name, f"{said}, and evrelo reads 2.x and 3.x")
    if missing := [name for name in ("last_updated", "ttl") if name not in document]:
        raise refusal(file.name, f"lacks {' and '.join(missing)}, which GBFS requires")
    return Envelope(str(version), moment_of(document["last_updated"]), document["data"])


def ttl_of(file: File) -> float:
    """The seconds for which it stays as it is. One that is at fault is asked for again."""
    try:
        document = file.json()
    except InputError:
        return 0.0
    ttl = document.get("ttl") if isinstance(document, dict) else None
    return float(min(ttl, MOST_TTL)) if isinstance(ttl, int | float) and ttl > 0 else 0.0


def moment_of(value: object) -> float | None:
    """Seconds since 1970, as version 2 gives them, from those or from version 3's text."""
    try:
        if isinstance(value, str) and not value.isdecimal():
            return datetime.datetime.fromisoformat(value).timestamp()
        seconds = float(value) if isinstance(value, int | float | str) else 0.0
    except (ValueError, OverflowError):
        return None
    seconds /= 1000 if seconds > 1e11 else 1
    return seconds if 0 < seconds < 1e11 else None


def records(
    source: str, listed: Any, model: type[R], noun: str, report: ImportReport
) -> list[tuple[int, R]]:
    """Each with its number. Nobody can edit a feed, so a record at fault is left out."""
    if not isinstance(listed, list):
        raise refusal(source, f"has no list of {noun}s where GBFS requires one")
    found = []
    faults = dict[str, list[int]]()
    for number, item in enumerate(listed, start=1):
        try:
            found.append((number, model.model_validate(item)))
        except ValidationError as error:
            detail = error.errors()[0]
            field = ".".join(part for part in detail["loc"] if isinstance(part, str)) or "it"
            wanted = (
                detail["msg"]
                .replace("Input should", "must")
                .replace("Field required", "is missing")
            )
            faults.setdefault(f"{field} {wanted}", []).append(number)
    for cause, numbers in faults.items():
        if not found:
            raise refusal(source, f"breaks the GBFS specification: {cause}", f"{noun} {numbers[0]}")
        report.left_out(source, f"against the specification ({cause})", numbers, noun)
    return found
