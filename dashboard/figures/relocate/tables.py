"""A relocation plan as tables."""

import math
from collections.abc import Iterator, Mapping, Sequence

import pandas as pd

from core.common.words import clock
from core.relocate.briefing import RelocateBriefing
from core.relocate.comparison import ComparedPlan
from core.relocate.evaluation.timetable import TimedRoute, revenue_of
from core.relocate.methods import METHODS
from core.scenario.in_words import window_of

_STOP_COLUMNS = (
    "Worker", "Stop", "Time", "Task", "Station", "Request", "Window",
    "Battery", "Needs", "Getting there", "Wait",
)  # fmt: skip


def stop_list(shifts: Sequence[TimedRoute], chances: Mapping[str, float]) -> pd.DataFrame:
    """Indexed by each move's pickup."""
    stops = pd.DataFrame([stop for s in shifts for stop in _stops(s)], columns=_STOP_COLUMNS)
    ends = [end for s in shifts for trip in s.trips for end in (trip.pickup, trip.delivery)]
    if chances:
        shares = iter(f"{math.floor(100 * chances[end.id] + 1e-6)}%" for end in ends)
        column = [next(shares) if number else "" for number in stops["Stop"]]
        stops.insert(_STOP_COLUMNS.index("Window") + 1, "On time", column)
    if any(end.reason for end in ends):
        reasons = iter(end.reason for end in ends)
        stops["Why"] = [next(reasons) if number else "" for number in stops["Stop"]]
    pickups = iter(end.id for end in ends[::2] for _ in range(2))
    stops = stops.set_axis([next(pickups) if number else "" for number in stops["Stop"]])
    return without_blank_references(stops)


def without_blank_references(table: pd.DataFrame) -> pd.DataFrame:
    is_blank = "Request" in table and not table["Request"].any()
    return table.drop(columns="Request") if is_blank else table


def _stops(shift: TimedRoute) -> Iterator[tuple[object, ...]]:
    def wait(minutes: float) -> str:
        return f"{minutes:.0f} min" if minutes >= 0.5 else ""

    def plain(time: float, task: str, place: str, way: str = "") -> tuple[str, ...]:
        return shift.name, "", clock(time), task, place, "", "", "", "", way, ""

    def rest(moves: int) -> Iterator[tuple[str, ...]]:
        if shift.rest and shift.rest.after_moves == moves:
            yield plain(shift.rest.start, f"Break until {clock(shift.rest.end)}", "")

    yield plain(shift.depart, "Leave", shift.terms.start.label)
    yield from rest(0)
    for number, trip in enumerate(shift.trips, start=1):
        yield (
            shift.name, str(2 * number - 1), clock(trip.pickup_time), "Pick up",
            trip.origin.label, trip.pickup.reference, window_of(trip.pickup),
            f"{trip.battery_at_pickup:.0f}%", "", f"{trip.ride.km:.1f} km by bike",
            wait(trip.pickup_time - trip.reaches_car),
        )  # fmt: skip
        yield (
            shift.name, str(2 * number), clock(trip.delivery_time), "Deliver",
            trip.destination.label, trip.delivery.reference, window_of(trip.delivery),
            f"{max(0, trip.battery_at_delivery):.0f}%", f"{trip.delivery.battery:.0f}%",
            f"{trip.drive.km:.1f} km by car",
            wait(trip.delivery_time - trip.could_park),
        )  # fmt: skip
        yield from rest(number)
    yield plain(shift.back, "Return", shift.terms.end.label, f"{shift.ride_home.km:.1f} km by bike")


def unserved_list(briefing: RelocateBriefing) -> pd.DataFrame:
    scenario = briefing.scenario
    requests = sorted(
        (scenario.requests[key] for key in briefing.reasons), key=lambda r: r.earliest
    )
    table = pd.DataFrame([
        {
            "Request": request.reference,
            "Kind": request.kind.title(),
            "Station": scenario.stations[request.station].label,
            "Window": window_of(request),
            "Revenue": round(revenue_of(request, scenario), 2),
            "Why": briefing.reasons[request.id].sentence,
        }
        for request in requests
    ], [request.id for request in requests])  # fmt: skip
    return without_blank_references(table)


def comparison_list(entries: Sequence[ComparedPlan]) -> pd.DataFrame:
    rows = []
    for entry in entries:
        found = entry.briefing and entry.briefing.evaluation
        figures = (
            (round(found.likely_profit, 2), len(found.served), found.workers)
            if found
            else (None,) * 3
        )
        rows.append((METHODS[entry.method].label, *figures, round(entry.seconds, 2), entry.remark))
    return pd.DataFrame(
        rows, columns=("Method", "Profit", "Served", "Workers", "Seconds", "Remark")
    )
