"""What each worker or driver does, in one shape for every job."""

from collections.abc import Iterator
from functools import singledispatch
from typing import Literal, NamedTuple

from core.briefs import Brief
from core.charge.briefing import RoundBriefing
from core.charge.timetable import Call, Timetable
from core.dispatch.briefing import DispatchBriefing
from core.dispatch.timetable import Duty
from core.front.briefing import FrontBriefing
from core.relocate.briefing import Briefing
from core.relocate.timetable import Shift
from core.scenario.rows import Car, Place
from core.words import clock

Way = Literal["", "bike", "transit", "car", "van"]


class Step(NamedTuple):
    time: float
    action: str
    where: str
    place: Place
    way: Way = ""
    """How the worker gets there. A passenger has none, and needs no directions."""
    km: float = 0.0
    car: str = ""
    detail: str = ""


class Itinerary(NamedTuple):
    name: str
    colour: int
    """The number that colours this worker everywhere."""
    steps: list[Step]


@singledispatch
def itineraries_of(_brief: Brief) -> list[Itinerary]:
    """A simulation or a study sends nobody out."""
    return []


@itineraries_of.register
def _relocations(briefing: Briefing) -> list[Itinerary]:
    shifts = briefing.evaluation.shifts
    return [Itinerary(shift.name, shift.worker, list(_shift(shift))) for shift in shifts]


def _shift(shift: Shift) -> Iterator[Step]:
    start, end = shift.terms.start, shift.terms.end

    def rest(moves: int, where: str, place: Place) -> Iterator[Step]:
        if shift.rest and shift.rest.after_moves == moves:
            until = f"Until {clock(shift.rest.end)}."
            yield Step(shift.rest.start, "Take your break", where, place, detail=until)

    yield Step(shift.depart, "Set out", start.label, start.place)
    yield from rest(0, start.label, start.place)
    for number, trip in enumerate(shift.trips, start=1):
        car, origin, goal = trip.pickup.label, trip.origin, trip.destination
        detail = f"Battery {trip.battery_at_pickup:.0f}%. Take it by {clock(trip.pickup.latest)}."
        yield Step(
            trip.pickup_time, "Pick up the car", origin.label, origin.place, "bike", trip.ride.km,
            car, detail,
        )  # fmt: skip
        detail = f"For {trip.delivery.label}, due by {clock(trip.delivery.latest)}."
        yield Step(
            trip.delivery_time, "Park and plug in", goal.label, goal.place, "car", trip.drive.km,
            car, detail,
        )  # fmt: skip
        yield from rest(number, goal.label, goal.place)
    yield Step(shift.back, "Finish", end.label, end.place, "bike", shift.ride_home.km)


@itineraries_of.register
def _front(briefing: FrontBriefing) -> list[Itinerary]:
    return itineraries_of(briefing.richest) if briefing.richest else []


@itineraries_of.register
def _round(briefing: RoundBriefing) -> list[Itinerary]:
    table = briefing.evaluation.timetable
    drivers = [
        Itinerary(f"Driver of van {van}", van, [_call(call, call is calls[-1]) for call in calls])
        for van, calls in enumerate(table.vans, start=1)
    ]
    return drivers + [
        Itinerary(f"Worker {key}", table.rides[key][0].boards.van, list(_errands(table, key)))
        for key in sorted(table.rides, key=lambda key: (len(key), key))
    ]


def _where(call: Call) -> str:
    return call.label[:1].upper() + call.label[1:]


def _call(call: Call, is_last: bool) -> Step:
    people = {"drop": call.stop.drop, "collect": call.stop.collect}
    tasks = " and ".join(f"{verb} {', '.join(keys)}" for verb, keys in people.items() if keys)
    action = "Finish" if is_last else tasks[:1].upper() + tasks[1:] or "Pass"
    car = call.site.label if isinstance(call.site, Car) else ""
    detail = "" if is_last else f"Leave with {len(call.aboard)} aboard."
    way: Way = "van" if call.number else ""
    return Step(call.leaves, action, _where(call), call.place, way, call.km, car, detail)


def _errands(table: Timetable, worker: str) -> Iterator[Step]:
    first, last = table.rides[worker][0].boards, table.rides[worker][-1].alights
    yield Step(first.leaves, f"Set out in van {first.van}", _where(first), first.place)
    for errand in (errand for errand in table.errands if errand.worker == worker):
        taken, left = errand.dropped, errand.collected
        car = taken.site.label if taken.site else ""
        battery = f"Battery {taken.site.battery:g}%." if isinstance(taken.site, Car) else ""
        yield Step(taken.leaves, "Take the car", _where(taken), taken.place, "", 0, car, battery)
        detail = f"Van {left.van} collects you at {clock(left.leaves)}."
        yield Step(
            errand.plugs_in, "Plug in", left.label, left.place, "car", errand.km, car, detail
        )
    yield Step(last.leaves, f"Finish, in van {last.van}", _where(last), last.place)


@itineraries_of.register
def _dispatch(briefing: DispatchBriefing) -> list[Itinerary]:
    return [
        Itinerary(duty.worker.label, duty.number, list(_duty(briefing, duty)))
        for duty in briefing.evaluation.duties
        if duty.tasks
    ]


def _duty(briefing: DispatchBriefing, duty: Duty) -> Iterator[Step]:
    def zone(key: str | None) -> str:
        return briefing.scenario.zones[key].label if key else ""

    yield Step(duty.free_from, "Set out", zone(duty.worker.zone), duty.worker.place)
    for task in duty.tasks:
        car, end = task.car, task.destination
        way: Way = "transit" if task.by_transit else "bike"
        yield Step(
            task.starts, "Pick up the car", zone(car.zone), car.place, way, task.ride_km,
            car.label, f"Battery {car.battery:.0f}%.",
        )  # fmt: skip
        action = "Plug in" if task.charges else "Park"
        yield Step(task.ends, action, end.label, end.place, "car", task.km, car.label)
