"""A relocation plan, for reports and exports."""

from collections.abc import Iterator

from core.relocate.briefing import RelocateBriefing
from core.relocate.evaluation.timetable import Shift
from core.scenario.rows import Place
from core.words import clock, money
from dashboard.figures import key_figures
from dashboard.figures.relocate import map_layers as route_map
from dashboard.figures.relocate import tables
from dashboard.figures.relocate.timeline import timeline
from dashboard.presenters.presenter import (
    Itinerary,
    Presentation,
    Presenter,
    Sheets,
    Step,
    step_table,
    timeline_height,
)


def presentation(briefing: RelocateBriefing) -> Presentation:
    found = briefing.evaluation
    revenue = money(found.revenue, briefing.scenario.currency)
    earnings = f"The served requests earn {revenue}, and {briefing.costs()}."
    return Presentation(
        key_figures.of_relocations(briefing),
        f"{briefing.customers() or earnings} {briefing.punctuality()}".strip(),
        lambda: route_map.route_layer(briefing),
        route_map.KEY,
        lambda: (
            {
                "Timeline": timeline(
                    briefing.shifts, briefing.chances, timeline_height(found.workers)
                )
            }
            if found.shifts
            else {}
        ),
        found.violations,
    )


def itineraries(briefing: RelocateBriefing) -> list[Itinerary]:
    shifts = briefing.shifts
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


def sheets(briefing: RelocateBriefing) -> Sheets:
    return {"Steps": step_table(itineraries(briefing)), "Unserved": tables.unserved_list(briefing)}


PRESENTER = Presenter("plan", presentation, sheets, itineraries)
