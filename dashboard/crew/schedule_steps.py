"""A schedule as each worker's steps."""

from collections.abc import Iterator

from core.common.words import clock, duration
from core.operations.events import Way
from core.schedule.briefing import ScheduleBriefing
from core.schedule.evaluation.timetable import TimedTask, Workday
from dashboard.crew.steps import Itinerary, ItineraryStep, break_step
from dashboard.figures.schedule import words

_IF_GONE = {
    "move": "If it is gone, take the fullest car there that is not charging.",
    "charge": "If it is gone, take the emptiest car there.",
}


def itineraries(briefing: ScheduleBriefing) -> list[Itinerary]:
    return [
        Itinerary(day.name, words.colour_of(briefing, day), list(_steps(briefing, day)))
        for day in words.working(briefing)
    ]


def _steps(briefing: ScheduleBriefing, day: Workday) -> Iterator[ItineraryStep]:
    start = day.shift.start
    for timed in day.tasks:
        if timed is day.work[0]:
            yield ItineraryStep(day.depart, "Set out", start.label, start.place)
        if timed.task.kind == "break":
            yield break_step(timed.task.start, timed.task.end, timed.origin)
        else:
            yield from _of_task(briefing, day, timed)
    end = day.shift.terms.end
    way: Way = "bike" if day.ride_home.km else ""
    yield ItineraryStep(day.back, "Finish", end.label, end.place, way, day.ride_home.km)


def _of_task(briefing: ScheduleBriefing, day: Workday, timed: TimedTask) -> Iterator[ItineraryStep]:
    task = timed.task
    car = words.plate(briefing, task.car)
    yield ItineraryStep(
        time=task.start,
        action=_first_action(timed),
        where=timed.origin.label,
        place=timed.origin.place,
        way="bike" if timed.ride.km else "",
        km=timed.ride.km,
        car=car,
        detail=" ".join(filter(None, _notes(briefing, day, timed))),
    )
    if words.is_driven(timed):
        yield ItineraryStep(
            time=task.end,
            action="Park and plug in" if task.kind == "charge" else "Park",
            where=timed.destination.label,
            place=timed.destination.place,
            way="car",
            km=timed.drive.km,
            car=car,
        )


def _first_action(timed: TimedTask) -> str:
    if timed.service:
        return f"{words.task_name(timed)} ({duration(timed.service.minutes)})"
    return "Pick up the car" if words.is_driven(timed) else "Plug in the car"


def _notes(briefing: ScheduleBriefing, day: Workday, timed: TimedTask) -> Iterator[str]:
    task = timed.task
    battery = words.battery_of(briefing, day, timed)
    if task.car is None or battery is None:
        yield "Any car there."
    elif briefing.scenario.cars[task.car].basis:
        yield f"Battery assumed to be {battery:.0f}%."
    else:
        yield f"Battery {battery:.0f}%."
    if task.earliest is not None:
        yield f"Not before {clock(task.earliest)}."
    yield task.why
    if task.car is not None:
        yield _IF_GONE.get(task.kind, "")
