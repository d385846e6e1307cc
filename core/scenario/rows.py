"""The rows of a scenario's tables. Clock times are minutes after midnight, batteries percent."""

import datetime
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from shapely.geometry.base import BaseGeometry

DEPOT = "depot"
REPLAY = "replay"
FORECAST = "forecast"
TARGETS = "targets"
"""The `basis` of a request that evrelo has worked out. Any other request is the planner's own."""
ASSUMED = "assumed"
COUNTED = "counted"
"""That of a car which an import has made up, or has made from a station's count."""
BATTERY_ASSUMED = "battery assumed"
"""That of a real car whose feed gives no battery."""
UNNAMED = "Unnamed"
"""With a number, the label of a car whose plate nobody knows. A feed's id is no plate."""
CHARGER = "charger"
"""That of a station which is there only for its plugs."""
MEASURES = ("car_km", "car_minutes", "bike_minutes", "transit_minutes")


class Place(NamedTuple):
    """Somewhere to travel to. `key` is the id under which the `travel` table knows it."""

    key: str
    lat: float
    lon: float


@dataclass(frozen=True, kw_only=True, slots=True)
class Named:
    id: str
    name: str = ""

    @property
    def label(self) -> str:
        return self.name or self.id


@dataclass(frozen=True, kw_only=True, slots=True)
class Located(Named):
    lat: float
    lon: float
    zone: str | None = None
    at_centre: bool = False
    """The row gave no coordinates, so it stands at its zone's centre and travels as the zone."""

    @property
    def place(self) -> Place:
        return Place(self.zone if self.at_centre and self.zone else self.id, self.lat, self.lon)


@dataclass(frozen=True, kw_only=True, slots=True)
class Venue(Located):
    """Somewhere that people are sent to, and so need a name for."""

    known_as: str = field(default="", compare=False)
    """Where its table gives only a code. It is no column; see `naming.py`."""

    @property
    def label(self) -> str:
        return self.known_as or self.name or self.id


@dataclass(frozen=True, kw_only=True, slots=True)
class Zone(Venue):
    target: int | None = None
    polygon: "BaseGeometry | None" = None


@dataclass(frozen=True, kw_only=True, slots=True)
class Station(Venue):
    capacity: int | None = None
    free_plugs: int | None = None
    cars: int | None = None
    target: int | None = None
    deviation_cost: float | None = None
    plugs: int | None = None
    """All that it has, whether free or not."""
    plug_basis: str = ""
    """`ASSUMED` if an import made its `free_plugs` up. They serve studies, and no worker."""
    cell_metres: float | None = None
    """In a free-floating city, the side of the square that it stands for."""
    basis: str = ""

    @property
    def has_assumed_plugs(self) -> bool:
        return self.plug_basis == ASSUMED


@dataclass(frozen=True, kw_only=True, slots=True)
class Car(Located):
    battery: float
    ready: float | None = None
    postpone_cost: float | None = None
    basis: str = ""
    plugged: bool | None = None

    @property
    def is_made_up(self) -> bool:
        return self.basis not in ("", BATTERY_ASSUMED)

    @property
    def plate(self) -> str:
        """What a worker can know it by, if anything."""
        return "" if self.is_made_up or self.label.startswith(UNNAMED) else self.label


@dataclass(frozen=True, kw_only=True, slots=True)
class StreetWorker(Located):
    """A row of `workers`: where someone stands, for the jobs in the streets."""

    ready: float | None = None


@dataclass(frozen=True, kw_only=True, slots=True)
class Rostered(Named):
    """A row of the roster. Whatever is left out is as for any worker."""

    earliest: float | None = None
    latest: float | None = None
    start_station: str | None = None
    start_lat: float | None = None
    start_lon: float | None = None
    end_station: str | None = None
    end_lat: float | None = None
    end_lon: float | None = None
    break_minutes: float | None = None
    break_earliest: float | None = None
    break_latest: float | None = None
    """The break starts between `break_earliest` and this."""
    worker_cost: float | None = None
    hour_cost: float | None = None
    paid_anyway: bool | None = None
    """Whether or not they go out, so that only their overtime is a cost of a plan."""


@dataclass(frozen=True, kw_only=True, slots=True)
class WorkerState(Named):
    """What the day so far has made of a worker. Whatever is left out is as in the morning."""

    place: Place | None = None
    """Where they can next take orders."""
    free_from: float | None = None
    free_until: float | None = None
    """These two take the place of their hours."""
    is_paid: bool = False
    """They have set out, so the cost of sending them is spent."""
    has_rested: bool = False
    is_off: bool = False
    """They are out, have no time left, or are needed for another job."""
    is_extra: bool = False
    """A published plan has them, though the settings now count fewer workers."""


@dataclass(frozen=True, kw_only=True, slots=True)
class Request(Named):
    kind: Literal["pickup", "delivery"]
    station: str
    earliest: float
    latest: float
    battery: float
    revenue: float | None = None
    rent_minutes: float | None = None
    date: datetime.date | None = None
    """Of a booking. With none, it holds on whichever date is planned."""
    basis: str = field(default="", compare=False)
    reason: str = field(default="", compare=False)

    @property
    def is_certain(self) -> bool:
        """A booking, or some other request that the planner has given."""
        return self.basis not in (REPLAY, FORECAST, TARGETS)

    @property
    def reference(self) -> str:
        """By which the planner finds it in their own lists. One that was worked out has none."""
        return self.label if self.is_certain else self.name


@dataclass(frozen=True, kw_only=True, slots=True)
class ServiceTask(Named):
    """Work on one car that the operator asks for, such as cleaning."""

    car: str
    """It need not be among the `cars`, since it may be rented out."""
    kind: str
    minutes: float
    to: str | None = None
    """The station where the car must end up, such as the workshop."""
    date: datetime.date | None = None
    """With none, it is due on whichever date is scheduled."""
    earliest: float | None = None
    latest: float | None = None
    """The work starts from `earliest`, and is done by this."""
    value: float | None = None


@dataclass(frozen=True, kw_only=True, slots=True)
class Demand:
    zone: str
    hour: int
    departures: float
    arrivals: float


@dataclass(frozen=True, kw_only=True, slots=True)
class Traffic:
    hour: int
    car_factor: float
    """Drives that start in that hour take so many times as long."""


@dataclass(frozen=True, eq=False)
class MeasuredTravel:
    """The `travel` table, as arrays because it grows with the square of the places."""

    keys: tuple[str, ...]
    origins: NDArray[np.intp]
    destinations: NDArray[np.intp]
    figures: NDArray[np.float64]
    """A row for each pair and a column for each of `MEASURES`; NaN where none was given."""

    @cached_property
    def sorted_pairs(self) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """Each pair as `origin * (keys + 1) + destination`, ascending, and its row."""
        pairs = self.origins * (len(self.keys) + 1) + self.destinations
        order = np.argsort(pairs)
        return pairs[order], order
