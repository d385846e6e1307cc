"""What the day so far changes about a worker."""

from collections.abc import Iterable
from dataclasses import replace

from core.crew.worker import Break, Site, Worker
from core.scenario.rows import Place, WorkerState
from core.scenario.scenario import Scenario, Table


def with_crew_so_far(scenario: Scenario, states: Iterable[WorkerState]) -> Scenario:
    """The same scenario if nothing changes, since results are kept by scenario."""
    table = Table.of(list(states))
    return scenario if table == scenario.crew_so_far else replace(scenario, crew_so_far=table)


def as_they_stand(scenario: Scenario, worker: Worker, state: WorkerState) -> Worker:
    """Their shift and their rates stay whole, so that overtime costs what it did in the morning."""
    if state.is_off:
        return worker._replace(hours=(0.0, 0.0), pause=None, is_off=True)
    opens = worker.hours[0] if state.free_from is None else state.free_from
    closes = worker.hours[1] if state.free_until is None else state.free_until
    return worker._replace(
        start=_site_at(scenario, state.place) if state.place else worker.start,
        hours=(opens, closes),
        rates=worker.rates._replace(is_spent=state.is_paid),
        pause=None if state.has_rested else break_within(worker.pause, opens, closes),
    )


def _site_at(scenario: Scenario, place: Place) -> Site:
    if place == scenario.depot:
        return Site(place, "Depot")
    for table in (scenario.stations, scenario.zones):
        if (row := table.get(place.key)) and row.place == place:
            return Site(place, row.label)
    return Site(place, "Last known place")


def break_within(pause: Break | None, opens: float, closes: float) -> Break | None:
    """None if these hours no longer hold it."""
    if pause is None:
        return None
    earliest = max(pause.earliest, opens)
    fits = earliest <= min(pause.latest, closes - pause.minutes)
    return pause._replace(earliest=earliest) if fits else None
