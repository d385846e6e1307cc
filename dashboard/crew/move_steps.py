"""One move as steps: taking its car, leaving it, and waiting for a van."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from core.operations.events import PublishedMove, Reason, Stop, VanCall
from core.operations.nearby_cars import NEARBY_KM, NamedCar
from core.scenario.rows import ServiceTask
from dashboard.crew.itinerary import ItineraryStep
from dashboard.crew.phrases import Phrase, languages, phrase

IN_SIGHT_KM = 0.05
"""Of a car that stands nearer to its station, the distance is not worth telling."""
_GONE = (Reason.NO_CAR, Reason.RENTED)


class GivenMove(NamedTuple):
    """A move with the car that it has now."""

    move: PublishedMove
    plugs_in: bool
    car: NamedCar | None
    spares: tuple[NamedCar, ...] = ()
    is_gone: bool = False
    """The fleet as last seen has no car for it."""
    is_under_way: bool = False
    notes: tuple[Phrase, ...] = ()


def steps_of(given: GivenMove) -> Iterator[ItineraryStep]:
    """Work on a car where it stands is one step."""
    move = given.move
    if move.origin and (move.is_in_place or not given.is_under_way):
        yield _at_the_car(given, move.origin)
    if not move.is_in_place:
        yield _at_the_end(given)
    yield from van_after(move)


def van_after(move: PublishedMove) -> Iterator[ItineraryStep]:
    if van := move.collected:
        goal = move.destination
        yield ItineraryStep(van.time, phrase("step.van", van=van.van), goal.label, goal.place)


def _at_the_car(given: GivenMove, origin: Stop) -> ItineraryStep:
    move = given.move
    return ItineraryStep.at(origin, _first_action(move))._replace(
        named=given.car,
        finding=tuple(_finding(given, origin)),
        spares=given.spares,
        notes=(*_terms(move, origin), *given.notes),
        pickup=move.pickup,
        move=move.id,
        report="done" if move.is_in_place else "started",
        reasons=tuple(_reasons_at_the_car(given)),
        is_at_the_car=True,
        is_under_way=given.is_under_way,
    )


def _at_the_end(given: GivenMove) -> ItineraryStep:
    move = given.move
    return ItineraryStep.at(move.destination, _last_action(given))._replace(
        named=given.car and NamedCar(given.car.id, given.car.plate),
        notes=tuple(_on_arrival(move)),
        pickup=move.pickup,
        move=move.id,
        report="done",
        reasons=tuple(_reasons_at_the_end(given)),
        is_under_way=given.is_under_way,
    )


def _first_action(move: PublishedMove) -> Phrase:
    if move.service:
        return _service(move.service)
    return phrase("step.plug_in" if move.is_in_place else "step.pick_up")


def _service(task: ServiceTask) -> Phrase:
    """The usual kinds are translated. Any other name is the operator's own."""
    minutes = round(task.minutes)
    code = f"service.{task.kind.lower() or 'any'}"
    if code in languages()["en"] and not task.name:
        return phrase(code, minutes=minutes)
    name = task.name or task.kind[:1].upper() + task.kind[1:]
    return phrase("step.service", task=name, minutes=minutes)


def _last_action(given: GivenMove) -> Phrase:
    if call := given.move.call:
        return _at_a_stop(call)
    return phrase("step.park_and_plug_in" if given.plugs_in else "step.park")


def _at_a_stop(call: VanCall) -> Phrase:
    people = {"drop": list(call.drop), "collect": list(call.collect)}
    people = {verb: names for verb, names in people.items() if names}
    if call.aboard is None:
        return phrase("step.finish")
    return phrase(f"step.{'_and_'.join(people) or 'pass'}", **people)


def _finding(given: GivenMove, origin: Stop) -> Iterator[Phrase]:
    car = given.car
    if given.is_gone:
        yield phrase("note.gone")
    elif not (car and (car.plate or car.place)):
        yield phrase("note.emptiest" if given.move.task == "charge" else "note.any_car")
        if given.move.needs >= 1:
            yield phrase("note.needs", battery=math.ceil(given.move.needs))
    elif car.station and car.km <= NEARBY_KM and (car.km > IN_SIGHT_KM or not origin.station):
        yield phrase("note.near", metres=round(100 * car.km) * 10, place=car.station)


def _terms(move: PublishedMove, origin: Stop) -> Iterator[Phrase]:
    if move.task and origin.earliest is not None:
        yield phrase("note.not_before", time=origin.earliest)
    if origin.latest is not None:
        yield phrase("note.take_by", time=origin.latest)
    if move.is_in_place:
        yield from _on_arrival(move)


def _on_arrival(move: PublishedMove) -> Iterator[Phrase]:
    due = move.destination.latest
    if move.call and move.call.aboard is not None:
        yield phrase("note.aboard", aboard=move.call.aboard)
    elif due is not None and move.delivery_name:
        yield phrase("note.delivery", name=move.delivery_name, time=due)
    elif due is not None:
        yield phrase("note.due", time=due)


def _reasons_at_the_car(given: GivenMove) -> Iterator[Reason]:
    move = given.move
    yield from _GONE
    if not move.is_in_place:
        yield Reason.NO_START
    yield Reason.DAMAGED
    if not (move.service and move.service.kind == "cleaning"):
        yield Reason.DIRTY
    if move.is_in_place and given.plugs_in:
        yield Reason.BLOCKED
    yield Reason.OTHER


def _reasons_at_the_end(given: GivenMove) -> Iterator[Reason]:
    if given.move.origin:
        yield Reason.NO_SPACE
        if given.plugs_in:
            yield Reason.BLOCKED
        yield from (Reason.NO_START, Reason.DAMAGED)
    yield Reason.OTHER
