"""A worker's steps, as sheets, spreadsheets and phones get them."""

from typing import Literal, NamedTuple
from urllib.parse import urlencode

from core.operations.events import Reason, Stop, Way
from core.operations.nearby_cars import NamedCar
from core.scenario.rows import Place
from dashboard.crew.phrases import Phrase, phrase

_DIRECTIONS = "https://www.google.com/maps/dir/?"
_TRAVEL_MODES = {"bike": "bicycling", "transit": "transit", "car": "driving", "van": "driving"}


class ItineraryStep(NamedTuple):
    time: float
    what: Phrase
    where: str
    place: Place
    way: Way = ""
    """How the worker gets there. A passenger has none, and needs no directions."""
    km: float = 0.0
    named: NamedCar | None = None
    finding: tuple[Phrase, ...] = ()
    """How to find that car. It does not hold for a spare one."""
    spares: tuple[NamedCar, ...] = ()
    notes: tuple[Phrase, ...] = ()
    pickup: str = ""
    """What tables call a car whose plate is not known."""
    move: str = ""
    report: Literal["", "started", "done"] = ""
    """What it says of its move when the step is done."""
    reasons: tuple[Reason, ...] = ()
    """Why it may prove impossible."""
    is_at_the_car: bool = False
    """It begins with finding the car."""
    is_under_way: bool = False
    """The worker has reported taking its car."""

    @classmethod
    def at(cls, stop: Stop, what: Phrase) -> "ItineraryStep":
        return cls(stop.time, what, stop.label, stop.place, stop.way, stop.km)

    @property
    def action(self) -> str:
        return self.what.in_english()

    @property
    def car(self) -> str:
        """Its plate."""
        return self.named.plate if self.named else ""

    @property
    def detail(self) -> str:
        said = [*self.finding, *self.notes]
        if self.named and self.named.battery is not None:
            said.insert(0, phrase("note.battery", battery=round(self.named.battery)))
        if plates := [car.plate for car in self.spares if car.plate]:
            said.append(phrase("sheet.spares", plates=plates))
        return " ".join(each.in_english() for each in said)

    @property
    def goal(self) -> Place:
        """The car's own position, where that is known."""
        return self.named.place if self.named and self.named.place else self.place

    @property
    def directions(self) -> str:
        return directions_to(self.goal, self.way)


class Itinerary(NamedTuple):
    name: str
    colour: int
    """The number that colours this worker everywhere."""
    steps: list[ItineraryStep]


def directions_to(place: Place, way: Way) -> str:
    there = f"{place.lat:.6f},{place.lon:.6f}"
    mode = _TRAVEL_MODES.get(way, "walking")
    return _DIRECTIONS + urlencode({"api": 1, "destination": there, "travelmode": mode})
