"""What a day's log holds. Times are minutes after that day's midnight.

It keeps codes and values, and words are made of them when they are shown. The store keeps these as
JSON, so a new field needs a default.
"""

from enum import StrEnum
from typing import Annotated, Literal, NamedTuple

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter

from core.scenario.rows import Car, Located, Place, Request, ServiceTask

Job = Literal["schedule", "relocate", "charge", "dispatch"]
JOB_WORDS: dict[Job, str] = {
    "schedule": "schedule",
    "relocate": "relocation plan",
    "charge": "charging round",
    "dispatch": "dispatch",
}
Way = Literal["", "bike", "transit", "car", "van"]
MOST_NOTE_LETTERS = 200
MOST_LATE_MINUTES = 600


class LogRecord(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class Stop(LogRecord):
    label: str
    place: Place
    time: float
    earliest: float | None = None
    latest: float | None = None
    station: str = ""
    zone: str | None = None
    way: Way = ""
    """How the worker gets there. A van's passenger has none."""
    km: float = 0.0

    def reached(self, way: Way, km: float) -> "Stop":
        return self.model_copy(update={"way": way, "km": km})

    @classmethod
    def at(
        cls,
        row: Located,
        time: float,
        latest: float | None = None,
        station: str = "",
        earliest: float | None = None,
    ) -> "Stop":
        return cls(
            label=row.label,
            place=row.place,
            time=time,
            earliest=earliest,
            latest=latest,
            station=station,
            zone=row.zone,
        )


class VanCall(LogRecord):
    """What a van's driver does at a stop."""

    drop: tuple[str, ...] = ()
    collect: tuple[str, ...] = ()
    aboard: int | None = None
    """As the van leaves. None at its last stop."""


class VanPickup(LogRecord):
    """The van that collects a worker once the car is plugged in."""

    van: int
    time: float


class PublishedMove(LogRecord):
    """A car to take and leave; or with no `origin`, a call of a van's driver."""

    id: str
    origin: Stop | None
    destination: Stop
    drive: float = 0.0
    """Minutes. For a schedule's task, all of it."""
    battery: float = 0.0
    car: str = ""
    """Empty where any car at the origin will do."""
    task: Literal["", "move", "charge", "service"] = ""
    """Its kind, in a schedule."""
    service: ServiceTask | None = None
    plugs_in: bool = False
    needs: float = 0.0
    """The least battery at the origin."""
    pickup: str = ""
    delivery: str = ""
    delivery_name: str = ""
    revenues: tuple[float, float] = (0.0, 0.0)
    locked: bool = False
    call: VanCall | None = None
    collected: VanPickup | None = None

    @property
    def first_stop(self) -> Stop:
        return self.origin or self.destination

    @property
    def is_in_place(self) -> bool:
        """The car is plugged in, or worked on, where it stands."""
        return bool(self.task) and self.first_stop.station == self.destination.station


class Duty(LogRecord):
    """One worker's part of a plan."""

    worker: str
    name: str
    colour: int
    start: Stop
    end: Stop | None = None
    rest: tuple[float, float] | None = None
    van: int | None = None
    """The one that they set out in, as a passenger."""
    hours: tuple[float, float] | None = None
    """The shift that a schedule has settled on."""
    is_riding: bool = False
    """They were on their way to the first car when this was published."""
    moves: tuple[PublishedMove, ...]

    @property
    def finish(self) -> float:
        return (self.end or self.moves[-1].destination).time


class Reason(StrEnum):
    NO_CAR = "no_car"
    NO_SPACE = "no_space"
    NO_START = "no_start"
    RENTED = "rented"
    DAMAGED = "damaged"
    DIRTY = "dirty"
    BLOCKED = "blocked"
    OTHER = "other"


REASON_WORDS = {
    Reason.NO_CAR: "no car",
    Reason.NO_SPACE: "no space",
    Reason.NO_START: "car won't start",
    Reason.RENTED: "rented",
    Reason.DAMAGED: "damaged",
    Reason.DIRTY: "dirty",
    Reason.BLOCKED: "charger blocked",
    Reason.OTHER: "other",
}
NOT_THERE = (Reason.NO_CAR, Reason.RENTED)
"""Such a car is back once the fleet is seen with it."""
UNFIT = (Reason.NO_START, Reason.DAMAGED)
"""Such a car is out of service until the planner puts it back."""


class Published(LogRecord):
    kind: Literal["published"] = "published"
    job: Job
    version: int
    """Counted over the day's plans of all jobs."""
    duties: tuple[Duty, ...]


class OfMove(LogRecord):
    worker: str
    move: str
    car: str = ""
    """The one that the worker's phone named, or another that they took. By default the task's."""


class Started(OfMove):
    kind: Literal["started"] = "started"


class Done(OfMove):
    kind: Literal["done"] = "done"


class Failed(OfMove):
    kind: Literal["failed"] = "failed"
    reason: Reason
    note: Annotated[str, Field(max_length=MOST_NOTE_LETTERS)] = ""


class Late(LogRecord):
    kind: Literal["late"] = "late"
    worker: str
    minutes: Annotated[float, Field(gt=0, le=MOST_LATE_MINUTES)]


class Out(LogRecord):
    kind: Literal["out"] = "out"
    worker: str
    name: str


class HandedOver(LogRecord):
    """Another worker drives a car on that somebody had to leave."""

    kind: Literal["handed_over"] = "handed_over"
    move: str
    worker: str
    name: str


class OutOfService(LogRecord):
    kind: Literal["out_of_service"] = "out_of_service"
    car: str
    note: Annotated[str, Field(max_length=MOST_NOTE_LETTERS)] = ""


class BackInService(LogRecord):
    kind: Literal["back_in_service"] = "back_in_service"
    car: str


class TaskAdded(LogRecord):
    """With no date, it is due until it is done."""

    kind: Literal["task_added"] = "task_added"
    task: ServiceTask


class RequestAdded(LogRecord):
    kind: Literal["added"] = "added"
    request: Request


class RequestCancelled(LogRecord):
    kind: Literal["cancelled"] = "cancelled"
    request: str
    station: str = ""
    """Since another forecast gives the same id to another request."""


class AwayCar(NamedTuple):
    """As it was last seen, before it was rented or taken off the street."""

    car: Car
    left: float


class Refreshed(LogRecord):
    """What a feed or a file says of the fleet. Whatever it leaves out stays as it was."""

    kind: Literal["refreshed"] = "refreshed"
    source: str = ""
    """The file's name or the feed's address. An import has none."""
    cars: tuple[Car, ...] | None = None
    counts: dict[str, int] = {}
    plugs: dict[str, int] = {}
    total: int | None = None
    """Of the cars. If given, the three above hold only what differs from the refresh before."""
    gone: tuple[str, ...] = ()
    kept: tuple[str, ...] = ()
    """The cars of which a worker's report is newer."""
    lag: float = 0.0
    """The minutes by which it may be out of date."""
    outside: int = 0
    """The cars that were left out, being far from the city."""
    feed_ids: dict[str, str] = {}
    """By car, where the feed's id is new. They are never shown."""
    away: tuple[AwayCar, ...] = ()
    """From the day before."""

    @property
    def is_change(self) -> bool:
        return self.total is not None

    @property
    def size(self) -> int:
        if self.total is not None:
            return self.total
        return sum(self.counts.values()) if self.cars is None else len(self.cars)


class Corrected(LogRecord):
    """The entry with that number was a mistake, and no longer counts."""

    kind: Literal["corrected"] = "corrected"
    number: int


MoveReport = Started | Done | Failed
WorkerReport = MoveReport | Late | Out
CarEvent = OutOfService | BackInService | TaskAdded
RequestEvent = RequestAdded | RequestCancelled
Event = Published | WorkerReport | HandedOver | CarEvent | RequestEvent | Refreshed | Corrected
EVENTS: TypeAdapter[Event] = TypeAdapter(Annotated[Event, Field(discriminator="kind")])


class Role(StrEnum):
    PLANNER = "planner"
    VIEWER = "viewer"
    """Sees all, and changes nothing."""
    WORKER = "worker"
    FEED = "feed"
    SERVER = "server"


class Actor(NamedTuple):
    """Who does something."""

    role: Role = Role.PLANNER
    name: str = ""
    """A planner's login, or a worker's id."""


class LogEntry(NamedTuple):
    number: int
    """From 1, in the order of arrival."""
    minute: float
    """When it happened, which for a phone with no signal is before it arrived."""
    by: Actor
    key: str
    """Chosen by the sender, so that sending again adds nothing."""
    event: Event
