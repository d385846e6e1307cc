"""Who works from now on: from where, until when, with what break and at what cost."""

from typing import NamedTuple

import numpy as np

from core.common.arrays import Floats
from core.common.errors import refusal
from core.common.words import parse_clock
from core.crew.crew import crew_of
from core.crew.worker import ALWAYS, Break, Site, Worker
from core.forecast.slots import SLOT_MINUTES
from core.scenario.scenario import Scenario
from core.scenario.settings import Settings
from core.schedule.plan import Schedule, WorkerTasks
from core.travel.matrices import travel_legs

NO_BREAK = (ALWAYS[0], ALWAYS[0])
_SLACK = 1e-3


class Shift(NamedTuple):
    terms: Worker
    start: Site
    """Where they are when they are next free."""
    opens: float
    closes: float
    pause: Break | None
    """Unless it is behind them."""
    carried: WorkerTasks
    """What the schedule in force settles for them, without its tasks."""

    @property
    def has_choice(self) -> bool:
        """Whether their hours are longer than one shift."""
        return self.closes - self.opens > self.terms.shift + _SLACK

    @property
    def wage(self) -> float:
        """What sending them out would still cost."""
        return 0.0 if self.carried.free_at is not None else self.terms.rates.wage

    def beginning_at(self, minute: float) -> "Shift":
        return self._replace(
            opens=max(self.opens, minute),
            closes=min(self.closes, minute + self.terms.shift),
            carried=self.carried.model_copy(update={"shift_start": minute}),
        )


def schedule_terms(scenario: Scenario) -> list[Worker]:
    """Whoever has an hourly wage of their own gets no usual cost a worker on top of it."""
    return [
        worker._replace(rates=worker.rates._replace(worker_cost=0.0))
        if worker.rates.is_hourly
        else worker
        for worker in crew_of(scenario).values()
    ]


def hours_of(terms: Worker, settings: Settings) -> tuple[float, float]:
    """A worker's own hours outrank the usual ones."""
    usual = parse_clock(settings.forecast.start), parse_clock(settings.forecast.end)
    if usual[0] >= usual[1]:
        cause = f"{settings.forecast.start} must be before {settings.forecast.end}"
        raise refusal("forecast.start", cause)
    if terms.hours == ALWAYS:
        return usual
    opens, closes = terms.hours
    if closes == ALWAYS[1]:
        closes = max(usual[1], opens + terms.shift)
    if opens == ALWAYS[0]:
        opens = max(0.0, min(usual[0], closes - terms.shift))
    return opens, closes


def quietest_start(pause: Break, departures: Floats) -> float:
    """The start of the break that meets the fewest customers, who are given by slot."""
    starts = np.linspace(pause.earliest, pause.latest, 13)
    so_far = np.append(0, departures.cumsum())
    met = np.interp([starts, starts + pause.minutes], SLOT_MINUTES * np.arange(len(so_far)), so_far)
    return float(starts[np.argmin(met[1] - met[0])])


def shifts_from(scenario: Scenario, now: float, in_force: Schedule | None) -> list[Shift]:
    """Of every worker, even one whose hours are over."""
    routes = {route.worker: route for route in in_force.routes} if in_force else {}
    shifts = []
    for terms in schedule_terms(scenario):
        opens, closes = hours_of(terms, scenario.settings)
        carried = WorkerTasks(worker=terms.id, tasks=())
        if route := routes.get(terms.id):
            # A roster that begins now or later says itself where its worker is.
            carried = _progress(scenario, terms, route, now) if opens < now else carried
            has_choice = closes - opens > terms.shift + _SLACK
            if has_choice and (route.tasks or route.shift_start is not None):
                begins = route.tasks[0].start if route.shift_start is None else route.shift_start
                carried = carried.model_copy(update={"shift_start": begins})
        shifts.append(shift_of(scenario, terms, now, carried))
    return shifts


def shift_of(scenario: Scenario, terms: Worker, now: float, carried: WorkerTasks) -> Shift:
    opens, closes = hours_of(terms, scenario.settings)
    station = scenario.stations.get(carried.place or "")
    start = Site(station.place, station.label) if station else terms.start
    opens = max(opens, now, carried.free_at or now)
    shift = Shift(terms, start, opens, closes, None, carried)
    if carried.shift_start is not None:
        shift = shift.beginning_at(carried.shift_start)
    pause = terms.pause
    if pause and not carried.has_rested and shift.opens <= pause.latest + _SLACK:
        earliest = min(pause.latest, max(pause.earliest, opens))
        shift = shift._replace(pause=pause._replace(earliest=earliest))
    return shift


def _progress(scenario: Scenario, terms: Worker, route: WorkerTasks, now: float) -> WorkerTasks:
    """Tasks that were to begin before now have gone as planned, and one who is riding arrives."""
    begun = [task for task in route.tasks if task.start < now]
    places = [route.place, *(task.to for task in begun)]
    place = next((key for key in reversed(places) if key in scenario.stations), None)
    ends = [end for end in (route.free_at, *(task.end for task in begun)) if end is not None]
    coming = next((task for task in route.tasks if task.start >= now), None)
    if coming and coming.kind != "break" and coming.from_ in scenario.stations:
        here = scenario.stations[place].place if place else terms.start.place
        leg = (here, scenario.stations[coming.from_ or ""].place)
        if coming.start - travel_legs(scenario, [leg]).bike_minutes[0] < now - _SLACK:
            place = coming.from_
            ends.append(coming.start)
    return WorkerTasks(
        worker=route.worker,
        tasks=(),
        place=place,
        free_at=max(now, *ends) if ends else None,
        has_rested=route.has_rested or any(task.kind == "break" for task in begun) or None,
    )
