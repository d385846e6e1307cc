"""A worker's day as steps, for sheets, spreadsheets and phones."""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple
from urllib.parse import urlencode

from core.charge.evaluation.timetable import task_at_a_stop
from core.common.words import clock
from core.crew.worker import Site
from core.operations.cars import Choice, choose_cars
from core.operations.day import Day, Status
from core.operations.duties import duties_of
from core.operations.events import Duty, PublishedMove, Stop, Way
from core.operations.fleet import LiveFleet
from core.results.briefing import AnyBriefing
from core.scenario.rows import Place

_DIRECTIONS = "https://www.google.com/maps/dir/?"
_TRAVEL_MODES = {"bike": "bicycling", "transit": "transit", "car": "driving", "van": "driving"}


class ItineraryStep(NamedTuple):
    time: float
    action: str
    where: str
    place: Place
    way: Way = ""
    """How the worker gets there. A passenger has none, and needs no directions."""
    km: float = 0.0
    car: str = ""
    detail: str = ""
    pickup: str = ""
    """What tables call a car whose plate is not known."""
    move: str = ""
    report: Literal["", "started", "done"] = ""
    """What it says of its move when the step is done."""

    @property
    def directions(self) -> str:
        there = f"{self.place.lat:.6f},{self.place.lon:.6f}"
        mode = _TRAVEL_MODES.get(self.way, "walking")
        return _DIRECTIONS + urlencode({"api": 1, "destination": there, "travelmode": mode})


class Itinerary(NamedTuple):
    name: str
    colour: int
    """The number that colours this worker everywhere."""
    steps: list[ItineraryStep]


def itineraries(briefing: AnyBriefing) -> list[Itinerary]:
    duties = duties_of(briefing)
    fleet = LiveFleet.of(briefing.scenario)
    chosen = choose_cars(fleet, (m for duty in duties for m in duty.moves if m.pickup))
    found = []
    for duty in duties:
        moves = [
            (move, chosen.get(move.id, Choice(move.car, move.plugs_in))) for move in duty.moves
        ]
        found.append(Itinerary(duty.name, duty.colour, list(_steps(duty, moves, fleet, True))))
    return found


def steps_left(day: Day, worker: str, now: float) -> list[ItineraryStep]:
    """Of all published plans. A worker who is out has none."""
    steps = list[ItineraryStep]()
    moves = [] if worker in day.absent else day.open_moves(worker)
    for job in dict.fromkeys(tracked.job for tracked in moves):
        own = [tracked for tracked in moves if tracked.job == job]
        if assignment := day.assignments.get((job, worker)):
            duty = assignment.duty
            is_home = day.out_since(job, worker, now) is None
            duty = (
                duty if duty.rest and now < duty.rest[1] else duty.model_copy(update={"rest": None})
            )
        else:
            start = own[0].move.first_stop
            duty = Duty(worker=worker, name="", colour=0, start=start, moves=())
            is_home = False
        driven = {tracked.move.id for tracked in own if tracked.status == Status.STARTED}
        chosen = [(t.move, Choice(t.car, t.plugs_in)) for t in own]
        found = _steps(duty, chosen, day.fleet, is_home)
        steps += [s for s in found if not (s.move in driven and s.report == "started")]
    return steps


def published_itineraries(day: Day, now: float) -> list[Itinerary]:
    people = sorted(day.people.items(), key=lambda pair: pair[1].colour)
    found = (Itinerary(p.name, p.colour, steps_left(day, key, now)) for key, p in people)
    return [itinerary for itinerary in found if itinerary.steps]


def _steps(
    duty: Duty, moves: Sequence[tuple[PublishedMove, Choice]], fleet: LiveFleet, sets_out: bool
) -> Iterator[ItineraryStep]:
    here = duty.start
    rest = duty.rest
    if sets_out and moves[0][0].origin:
        step = _step("Set out", here)
        yield step._replace(where=f"{here.label}, in van {duty.van}") if duty.van else step
    for move, choice in moves:
        if rest and rest[0] < move.first_stop.time:
            yield break_step(*rest, here)
            rest = None
        yield from _of_move(move, choice, fleet)
        here = move.destination
    if rest:
        yield break_step(*rest, here)
    if duty.end:
        yield _step("Finish", duty.end)


def _of_move(move: PublishedMove, choice: Choice, fleet: LiveFleet) -> Iterator[ItineraryStep]:
    plate = fleet.plate(choice.car)
    if move.origin:
        is_known = plate and choice.car in fleet.cars
        battery = fleet.battery(choice.car, move.origin.time) if is_known else move.battery
        other = "If it is gone, take another that is charged." if plate and move.pickup else ""
        unnamed = f"Any car there, for {move.pickup}." if move.pickup and not plate else ""
        due = "" if move.origin.latest is None else f"Take it by {clock(move.origin.latest)}."
        detail = " ".join(filter(None, [unnamed, f"Battery {battery:.0f}%.", due, other]))
        step = _step("Pick up the car", move.origin)
        yield step._replace(
            car=plate, detail=detail, pickup=move.pickup, move=move.id, report="started"
        )
    yield _step(_last_action(move, choice), move.destination)._replace(
        car=plate, detail=_on_arrival(move), pickup=move.pickup, move=move.id, report="done"
    )


def _last_action(move: PublishedMove, choice: Choice) -> str:
    if call := move.call:
        return "Finish" if call.aboard is None else task_at_a_stop(call.drop, call.collect)
    return "Park and plug in" if choice.plugs_in else "Park"


def _on_arrival(move: PublishedMove) -> str:
    if move.call and move.call.aboard is not None:
        return f"Leave with {move.call.aboard} aboard."
    if move.collected:
        return f"Van {move.collected.van} collects you at {clock(move.collected.time)}."
    if move.destination.latest is not None:
        return f"For {move.delivery_name}, due by {clock(move.destination.latest)}."
    return ""


def _step(action: str, stop: Stop) -> ItineraryStep:
    return ItineraryStep(stop.time, action, stop.label, stop.place, stop.way, stop.km)


def break_step(start: float, end: float, here: Stop | Site) -> ItineraryStep:
    return ItineraryStep(
        start, "Take your break", here.label, here.place, detail=f"Until {clock(end)}."
    )
