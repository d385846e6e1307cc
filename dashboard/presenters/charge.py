"""A charging round, for reports and exports."""

from collections.abc import Iterator

from core.charge.briefing import ChargeBriefing
from core.charge.evaluation.timetable import Call, Timetable
from core.scenario.rows import Car
from core.words import clock
from dashboard.figures import key_figures
from dashboard.figures.charge import map_layers as round_map
from dashboard.figures.charge import tables as round_tables
from dashboard.figures.charge.timeline import round_timeline
from dashboard.presenters.presenter import (
    Itinerary,
    Presentation,
    Presenter,
    Sheets,
    Step,
    Way,
    step_table,
    timeline_height,
)


def presentation(briefing: ChargeBriefing) -> Presentation:
    found = briefing.evaluation
    height = timeline_height(found.vans + found.workers)
    return Presentation(
        key_figures.of_round(briefing),
        key_figures.costs_of_round(briefing),
        lambda: round_map.round_layer(briefing),
        round_map.KEY,
        lambda: {"Timeline": round_timeline(found.timetable, height)} if found.vans else {},
    )


def itineraries(briefing: ChargeBriefing) -> list[Itinerary]:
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


def sheets(briefing: ChargeBriefing) -> Sheets:
    return {
        "Steps": step_table(itineraries(briefing)),
        "Postponed": round_tables.postponed_list(briefing),
    }


PRESENTER = Presenter("round", presentation, sheets, itineraries)
