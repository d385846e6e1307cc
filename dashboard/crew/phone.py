"""What a phone is told: codes and values, which its page words in its own language.

A step's `time`, `action` and `detail`, and the `day`, are in English for the first release's page.
"""

from collections.abc import Sequence
from typing import Annotated, Any

from pydantic import Field, TypeAdapter

from core.common.words import DAY_MINUTES, clock, long_date
from core.operations.events import Actor, Role, Way
from core.operations.nearby_cars import NamedCar
from core.operations.tracked import Status
from core.scenario.rows import DEPOT
from core.service import EndedLink, Service, Tap, WorkersDay
from dashboard.crew.itinerary import ItineraryStep, directions_to
from dashboard.crew.phrases import Phrase
from dashboard.crew.steps import is_called_off, steps_left

MOST_TAPS = 10
TAPS: TypeAdapter[list[Tap]] = TypeAdapter(Annotated[list[Tap], Field(max_length=MOST_TAPS)])
Json = dict[str, Any]


def answer(token: str, taps: Sequence[Tap] = ()) -> Json | None:
    """The worker's tasks once the taps are in the log, or what an `ended` link made of them.

    None if the token opens nothing.
    """
    found = Service(Actor(Role.WORKER)).phones.answer(token, taps)
    if isinstance(found, EndedLink):
        return {"ended": True, "held": found.held, "refused": found.refused}
    return found and _tasks(found)


def _tasks(found: WorkersDay) -> Json:
    day, worker, name, now, refused = found
    own = [t for t in day.moves.values() if t.worker == worker]
    return {
        "name": name,
        "number": worker if name == f"Worker {worker}" else "",
        "city": day.morning.name,
        "date": str(day.date),
        "days_ahead": max(0, -int(now // DAY_MINUTES)),
        "day": f"{day.morning.name}, {long_date(day.date)}",
        "version": max(map(day.version, day.plans), default=0),
        "out": worker in day.absent,
        "called_off": is_called_off(day, worker),
        "done": sum(t.status == Status.DONE for t in own if t.move.origin),
        "closed": [t.move.id for t in own if t.ended_at is not None],
        "steps": [_step(step) for step in steps_left(day, worker, now)],
        "refused": refused,
    }


def _step(step: ItineraryStep) -> Json:
    way = f"{step.km:.1f} km by {step.way}. " if step.way else ""
    return {
        "move": step.move,
        "report": step.report,
        "at_car": step.is_at_the_car,
        "under_way": step.is_under_way,
        "minute": round(step.time),
        "what": _phrase(step.what),
        "where": step.where,
        "is_depot": step.place.key == DEPOT and step.where == "Depot",
        "way": step.way,
        "km": round(step.km, 1),
        "directions": step.directions,
        "vehicle": step.named and _car(step.named),
        "finding": [_phrase(each) for each in step.finding],
        "spares": [_spare(car, step.way) for car in step.spares],
        "notes": [_phrase(each) for each in step.notes],
        "reasons": step.reasons,
        "time": clock(step.time),
        "action": step.action,
        "car": step.car,
        "detail": f"{way}{step.detail}".strip(),
    }


def _car(car: NamedCar) -> Json:
    battery = None if car.battery is None else round(car.battery)
    return {"id": car.id, "plate": car.plate, "battery": battery}


def _spare(car: NamedCar, way: Way) -> Json:
    return _car(car) | {
        "where": car.station,
        "metres": round(100 * car.km) * 10,
        "is_elsewhere": car.is_elsewhere,
        "directions": car.place and directions_to(car.place, way),
    }


def _phrase(said: Phrase) -> Json:
    return {"code": said.code, **said.values}
