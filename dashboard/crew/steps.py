"""A worker's day as steps: of a plan that is not published, and of what is left of a day."""

from collections.abc import Iterator, Mapping, Sequence

from core.operations.cars import Choice, choose_cars
from core.operations.day import Day
from core.operations.duties import duties_of
from core.operations.events import Duty, Job, Published, PublishedMove, Stop
from core.operations.fleet import LiveFleet
from core.operations.nearby_cars import NamedCar, named_car, spare_cars
from core.operations.present_shift import WAY_HOME
from core.operations.tracked import Status, Tracked
from core.results.briefing import AnyBriefing
from core.schedule.briefing import ScheduleBriefing
from dashboard.crew.itinerary import Itinerary, ItineraryStep
from dashboard.crew.move_steps import GivenMove, steps_of, van_after
from dashboard.crew.phrases import Phrase, phrase

__all__ = ["Itinerary", "is_called_off", "itineraries", "published_itineraries", "steps_left"]

Break = tuple[float, float]


def itineraries(briefing: AnyBriefing) -> list[Itinerary]:
    duties = duties_of(briefing)
    fleet = LiveFleet.of(briefing.scenario)
    chosen = choose_cars(fleet, (m for duty in duties for m in duty.moves if m.pickup))
    whys = _whys(briefing)
    requests = briefing.scenario.requests
    found = []
    for duty in duties:
        moves = [
            _as_planned(
                fleet,
                move,
                chosen.get(move.id, Choice(move.car, move.plugs_in)),
                whys.get((duty.worker, move.first_stop.time), ""),
            )
            for move in duty.moves
        ]
        steps = [
            step._replace(pickup=requests[step.pickup].reference) if step.pickup else step
            for step in _in_order(duty, moves, duty.start, duty.rest, sets_out=True)
        ]
        found.append(Itinerary(duty.name, duty.colour, steps))
    return found


def published_itineraries(day: Day, now: float) -> list[Itinerary]:
    people = sorted(day.people.items(), key=lambda pair: pair[1].colour)
    found = (Itinerary(p.name, p.colour, steps_left(day, key, now)) for key, p in people)
    return [itinerary for itinerary in found if any(step.move for step in itinerary.steps)]


def steps_left(day: Day, worker: str, now: float) -> list[ItineraryStep]:
    """Of all published plans, with the fleet as last seen. A worker who is out has none."""
    if worker in day.absent or worker not in day.people:
        return []
    moves = day.open_moves(worker)
    jobs = list(dict.fromkeys(tracked.job for tracked in moves))
    last = _last_ended(day, worker)
    if last and last.job not in jobs and now < _home_by(day, last):
        waits_for_a_van = last.move.collected and all(t.status != Status.STARTED for t in moves)
        jobs = [last.job, *jobs] if waits_for_a_van or not jobs else jobs
    steps = [step for job in jobs for step in _left_of(day, job, worker, now)]
    return [*_earlier_break(day, worker, now), *steps]


def is_called_off(day: Day, worker: str) -> bool:
    """Whether their charging round was ended before its time, and they have done nothing since."""
    if _duty_in_force(day, "charge", worker):
        return False
    rounds = (
        (entry, duty)
        for entry in reversed(day.log)
        if isinstance(entry.event, Published) and entry.event.job == "charge"
        for duty in entry.event.duties
        if duty.worker == worker
    )
    if not (latest := next(rounds, None)):
        return False
    entry, duty = latest
    own = [day.moves.get(move.id) for move in duty.moves]
    is_done = all(tracked and tracked.ended_at is not None for tracked in own)
    instead = day.plans.get("charge")
    if is_done and instead and instead.minute >= duty.finish:
        return False
    since = max(entry.minute, instead.minute if instead else entry.minute)
    others = (t for t in day.moves.values() if t.worker == worker and t.job != "charge")
    return not any((t.taken_at or t.ended_at or since) > since for t in others)


def _whys(briefing: AnyBriefing) -> dict[tuple[str, float], str]:
    """A schedule's reason for each task, by its worker and start."""
    routes = briefing.plan.routes if isinstance(briefing, ScheduleBriefing) else ()
    return {(r.worker, t.start): t.why for r in routes for t in r.tasks if t.kind != "break"}


def _as_planned(fleet: LiveFleet, move: PublishedMove, choice: Choice, why: str) -> GivenMove:
    """Paper cannot follow the fleet, so it gives a rule in place of spare cars."""
    car = named_car(fleet, choice.car, move.first_stop.time) if choice.car else None
    if car and move.task:
        battery = None if car.battery is None else move.battery
        is_there = fleet.nearest.get(car.id) == move.first_stop.station
        car = (car if is_there else NamedCar(car.id, car.plate))._replace(battery=battery)
    notes: list[Phrase] = [phrase("sheet.why", why=why)] if why else []
    if car and car.plate and (move.pickup or move.task in ("move", "charge")):
        notes.append(phrase(f"sheet.if_gone.{move.task or 'relocation'}"))
    return GivenMove(move, choice.plugs_in, car, notes=tuple(notes))


def _as_it_stands(
    day: Day, tracked: Tracked, first_to_have: Mapping[str, str], now: float
) -> GivenMove:
    """`first_to_have` gives, by car, the first of all the crew's open moves that takes it."""
    fleet = day.fleet
    move = tracked.move
    key = tracked.car or (move.service.car if move.service else "")
    plate_only = NamedCar(key, fleet.plate(key)) if key else None
    if tracked.status == Status.STARTED or move.origin is None:
        return GivenMove(move, tracked.plugs_in, plate_only, is_under_way=bool(move.origin))
    is_gone = not day.has_a_car_for(tracked)
    # The place and battery of a car that another task has yet to bring would mislead.
    stands_there = key and not is_gone and first_to_have.get(key) == move.id
    car = named_car(fleet, key, now) if stands_there else plate_only
    near = car.place if car and car.place else move.origin.place
    spares = spare_cars(fleet, move, near, first_to_have, now)
    return GivenMove(move, tracked.plugs_in, car, tuple(spares), is_gone)


def _left_of(day: Day, job: Job, worker: str, now: float) -> Iterator[ItineraryStep]:
    first_to_have = {tracked.car: tracked.move.id for tracked in reversed(day.open_moves())}
    moves = [_as_it_stands(day, t, first_to_have, now) for t in day.open_moves(worker, job)]
    assignment = day.assignments.get((job, worker))
    in_force = _duty_in_force(day, job, worker)
    # With the round called off, no van comes for a car that is still being driven.
    if assignment is None or (job == "charge" and not in_force):
        yield from (step for given in moves for step in steps_of(given) if step.move)
        return
    duty = assignment.duty
    last = _last_ended(day, worker)
    is_driving = any(given.is_under_way for given in moves)
    if last and in_force and last.move in in_force.moves and not is_driving:
        yield from van_after(last.move)
    here = last.move.destination if last else duty.start
    is_home = day.out_since(job, worker, now) is None and not duty.is_riding
    yield from _in_order(duty, moves, here, _break_left(day, job, duty, now), is_home)


def _in_order(
    duty: Duty, moves: Sequence[GivenMove], here: Stop, rest: Break | None, sets_out: bool
) -> Iterator[ItineraryStep]:
    """`rest` is when the break is taken. Its place among the moves is the planned one."""
    planned = duty.rest[0] if duty.rest else 0.0
    if sets_out and moves and moves[0].move.origin:
        if rest and planned < duty.start.time:
            yield _break_step(rest, here)
            rest = None
        what = phrase("step.set_out_in_van", van=duty.van) if duty.van else phrase("step.set_out")
        yield ItineraryStep.at(duty.start, what)
    for given in moves:
        if rest and planned < given.move.first_stop.time and not given.is_under_way:
            yield _break_step(rest, here)
            rest = None
        yield from steps_of(given)
        here = given.move.destination
    if rest:
        yield _break_step(rest, here)
    if duty.end:
        yield ItineraryStep.at(duty.end, phrase("step.finish"))


def _break_left(day: Day, job: Job, duty: Duty, now: float) -> Break | None:
    """A worker who is behind takes all of it, once the moves before it are made."""
    if duty.rest is None:
        return None
    start, end = duty.rest
    own = [t for t in day.moves.values() if (t.worker, t.job) == (duty.worker, job)]
    before = [t for t in own if t.move.first_stop.time <= start]
    begins = max([start, *(now if t.is_open else t.ended_at or start for t in before)])
    reports = (t.taken_at or t.ended_at or start for t in own if t.move.first_stop.time > start)
    has_gone_on = any(minute > begins for minute in reports)
    ends = begins + end - start
    return None if has_gone_on or now >= ends else (begins, ends)


def _earlier_break(day: Day, worker: str, now: float) -> list[ItineraryStep]:
    """What is left of one that began under a plan which has since been replaced."""
    until = day.people[worker].rested_until
    duties = (given.duty for (_, key), given in day.assignments.items() if key == worker)
    here = day.people[worker].place or next((duty.start for duty in duties), None)
    return [_break_step((now // 1, until), here)] if until and now < until and here else []


def _break_step(rest: Break, here: Stop) -> ItineraryStep:
    until = phrase("note.until", time=rest[1])
    return ItineraryStep(rest[0], phrase("step.break"), here.label, here.place, notes=(until,))


def _duty_in_force(day: Day, job: Job, worker: str) -> Duty | None:
    event = day.plans[job].event if job in day.plans else None
    duties = event.duties if isinstance(event, Published) else ()
    return next((duty for duty in duties if duty.worker == worker), None)


def _last_ended(day: Day, worker: str) -> Tracked | None:
    ended = [t for t in day.moves.values() if t.worker == worker and t.ended_at is not None]
    return max(reversed(ended), key=lambda tracked: tracked.ended_at or 0.0, default=None)


def _home_by(day: Day, last: Tracked) -> float:
    assignment = day.assignments.get((last.job, last.worker))
    return max(assignment.duty.finish if assignment else 0.0, last.ended_at or 0.0) + WAY_HOME
