"""What a day's log holds. Times are minutes after that day's midnight.

It keeps codes and values, and words are made of them when they are shown. The store keeps these as
JSON, so a new field needs a default.
"""

from enum import StrEnum
from typing import Annotated, Literal, NamedTuple

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter

from core.scenario.rows import Car, Located, Place, Request

Job = Literal["relocate", "charge", "dispatch"]
JOB_WORDS: dict[Job, str] = {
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
        cls, row: Located, time: float, latest: float | None = None, station: str = ""
    ) -> "Stop":
        return cls(
            label=row.label,
            place=row.place,
            time=time,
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
    battery: float = 0.0
    car: str = ""
    """Empty where any car at the origin will do."""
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
    moves: tuple[PublishedMove, ...]

    @property
    def finish(self) -> float:
        return (self.end or self.moves[-1].destination).time


class Reason(StrEnum):
    NO_CAR = "no_car"
    NO_SPACE = "no_space"
    NO_START = "no_start"
    OTHER = "other"


REASON_WORDS = {
    Reason.NO_CAR: "no car",
    Reason.NO_SPACE: "no space",
    Reason.NO_START: "car won't start",
    Reason.OTHER: "other",
}


class Published(LogRecord):
    kind: Literal["published"] = "published"
    job: Job
    version: int
    """Counted over the day's plans of all jobs."""
    duties: tuple[Duty, ...]


class Started(LogRecord):
    kind: Literal["started"] = "started"
    worker: str
    move: str


class Done(LogRecord):
    kind: Literal["done"] = "done"
    worker: str
    move: str


class Failed(LogRecord):
    kind: Literal["failed"] = "failed"
    worker: str
    move: str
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


class RequestAdded(LogRecord):
    kind: Literal["added"] = "added"
    request: Request


class RequestCancelled(LogRecord):
    kind: Literal["cancelled"] = "cancelled"
    request: str
    station: str = ""
    """Since another forecast gives the same id to another request."""


class Refreshed(LogRecord):
    """What a feed or a file says of the fleet. Whatever it leaves out stays as it was."""

    kind: Literal["refreshed"] = "refreshed"
    source: str = ""
    """The file's name or the feed's address. An import has none."""
    cars: tuple[Car, ...] | None = None
    counts: dict[str, int] = {}
    plugs: dict[str, int] = {}


class Corrected(LogRecord):
    """The entry with that number was a mistake, and no longer counts."""

    kind: Literal["corrected"] = "corrected"
    number: int


MoveReport = Started | Done | Failed
WorkerReport = MoveReport | Late | Out
Event = Published | WorkerReport | RequestAdded | RequestCancelled | Refreshed | Corrected
EVENTS: TypeAdapter[Event] = TypeAdapter(Annotated[Event, Field(discriminator="kind")])


class Role(StrEnum):
    PLANNER = "planner"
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
