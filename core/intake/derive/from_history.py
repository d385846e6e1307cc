"""From a trip history to stations, zones, a fleet, demand, targets and a day's requests."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from core.common.arrays import Floats
from core.common.errors import quoted, refusal
from core.common.listing import first_few
from core.common.words import clock, count
from core.intake.assumptions import ASSUMED, Assumptions
from core.intake.derive import fleet
from core.intake.derive.chargers import Chargers, as_chargers, with_chargers
from core.intake.derive.demand import hourly_demand
from core.intake.derive.places import Listed, Placed, place_trips
from core.intake.derive.repeats import without_repeats
from core.intake.derive.rush_hours import rush_hours_in
from core.intake.derive.shares import (
    apportion,
    batteries_at,
    by_kind,
    charged,
    gives,
    points_of,
    with_column,
    with_table,
    with_workers,
)
from core.intake.derive.staff_moves import without_known_moves
from core.intake.matching.headings import TRIPS
from core.intake.matching.options import column_advice, filter_advice
from core.intake.replay.requests import replay_trips
from core.intake.replay.spare_cars import spare_cars
from core.intake.replay.trips import WantedTrip
from core.intake.report import ImportReport, TripsRead
from core.intake.schema import SCHEMAS
from core.intake.spec import ImportSpec
from core.intake.trips.customers import false_starts
from core.intake.trips.history import History
from core.intake.trips.stored import trip_file
from core.scenario.rows import CHARGER, REPLAY, Request
from core.scenario.scenario import Scenario
from core.scenario.trip_rows import STRAY, stray_dates
from core.scenario.trips import Trips, date_of
from core.travel.matrices import great_circle_km

DAY = 86_400
_MANY = 20


def with_history(
    scenario: Scenario,
    history: History,
    listed: Listed,
    chargers: Chargers | None,
    wanted: Collection[str],
    spec: ImportSpec,
    report: ImportReport,
) -> Scenario:
    """Whatever the scenario gives is kept. `wanted` names the tables that it lacks."""
    assumed = spec.assumed
    history = _sound_trips(history, assumed, report)
    if chargers and not scenario.stations and np.isnan(history.lat).all():
        # Trips that give only ids can have no other places than these.
        scenario = with_chargers(scenario, chargers, report)
        chargers = None
    placed = without_repeats(place_trips(scenario, history, listed, assumed, report), report)
    placed = without_known_moves(placed, spec.known_moves, report)
    _check_any_left(placed.history, report)
    if placed.drops_stations and scenario.stations:
        chargers = _unused_stations(scenario, listed, chargers, report)
    if chargers:
        placed = placed._replace(scenario=with_chargers(placed.scenario, chargers, report))
    day = _chosen_day(placed.history, assumed, report)
    on_day = np.flatnonzero(placed.history.start // DAY == day)
    scenario = fleet.with_cars(placed, day * DAY, len(on_day), assumed, report)
    batteries = batteries_at(scenario)
    leaving = np.bincount(placed.station[:, 0], minlength=len(scenario.stations))
    leaving_zones = np.bincount(placed.zone[:, 0], minlength=len(scenario.zones))
    scenario = fleet.with_places(scenario, np.array([len(b) for b in batteries]), assumed, report)
    scenario = fleet.with_plugs(scenario, leaving, assumed, report)
    scenario = with_column(scenario, "stations", "cars", (charged(scenario, b) for b in batteries))
    usable = charged(scenario, [car.battery for car in scenario.cars.values()])
    _note_unused_stations(placed, report)
    targets = {
        "stations": apportion(usable, leaving, fleet.room_where_used(scenario, placed, assumed)),
        "zones": apportion(usable, leaving_zones),
    }
    for table, shares in targets.items():
        if not gives(scenario, table, "target"):
            scenario = with_column(scenario, table, "target", shares)
            report.note(ASSUMED, f"the {table}' targets share the charged cars out by departures")
    scenario = with_workers(scenario, leaving_zones, assumed, report)
    km, minutes = _lengths(placed)
    _describe(placed.history, minutes, report)
    if "demand" in wanted:
        scenario = with_table(scenario, "demand", hourly_demand(placed, minutes, report))
    if "requests" in wanted:
        ids = list(scenario.stations)
        ends = placed.station[on_day].tolist()
        figures = np.column_stack(
            [placed.history.start[on_day] % DAY / 60, minutes[on_day], km[on_day]]
        )
        trips = [
            WantedTrip(ids[a], ids[b], *x)
            for (a, b), x in zip(ends, figures.round(2).tolist(), strict=True)
        ]
        requests = _replayed(
            scenario, sorted(trips, key=lambda trip: trip.departure), batteries, report
        )
        scenario = with_table(scenario, "requests", requests)
    clean = _clean_trips(placed, minutes)
    if "traffic" in wanted or assumed.rush_hours == "trips":
        scenario = _with_rush_hours(scenario, clean, assumed, report)
    file = trip_file(clean, list(placed.scenario.stations), placed.history.vehicle_ids)
    return replace(scenario, trips=file)


def _unused_stations(
    scenario: Scenario, listed: Listed, chargers: Chargers | None, report: ImportReport
) -> Chargers | None:
    """They are the chargers, if they have plugs and no file gave others."""
    own = as_chargers(listed.source, list(scenario.stations.values()))
    if chargers or not own.rows:
        report.note(listed.source, "is not used, since the trips do not keep to its places")
        return chargers
    report.note(listed.source, "is read as chargers, since the trips do not keep to its places")
    return own


def _note_unused_stations(placed: Placed, report: ImportReport) -> None:
    stations = zip(placed.scenario.stations.values(), placed.is_used, strict=True)
    idle = [quoted(row.label) for row, is_used in stations if not is_used and row.basis != CHARGER]
    if idle:
        cause = f"no trip starts or ends at {count(len(idle), 'station')}, so no cars are put there"
        report.note("stations", f"{cause}: {first_few(idle)}")


def _describe(history: History, minutes: Floats, report: ImportReport) -> None:
    by_hour = np.bincount((history.start % DAY // 3600).astype(int), minlength=24)
    first, last = (date_of(int(x // DAY)) for x in (history.start.min(), history.start.max()))
    report.trips = TripsRead(first, last, by_hour.tolist(), float(np.median(minutes)))
    if len(history) >= _MANY and by_hour.max() > 0.9 * len(history):
        hour = clock(60 * int(by_hour.argmax()))
        report.note(
            history.source,
            f"nearly all trips start in the hour from {hour}; are these the right times?",
        )


def _with_rush_hours(
    scenario: Scenario, trips: Trips, assumed: Assumptions, report: ImportReport
) -> Scenario:
    """Only on request, since customers' trips are not the workers' drives."""
    found = rush_hours_in(trips)
    if found and assumed.rush_hours == "trips":
        report.note("traffic", f"follows the trips' times: {found}")
        return with_table(scenario, "traffic", found.rows)
    if found:
        advice = "to plan with them, set rush_hours=trips or see Traffic on the Data page"
        report.note(ASSUMED, f"there are no rush hours, but {found}; {advice}")
    elif assumed.rush_hours == "trips":
        report.note("traffic", "the trips' times show no clear pattern by hour, so none is taken")
    return scenario


def _clean_trips(placed: Placed, minutes: Floats) -> Trips:
    history = placed.history
    ends = placed.station.astype(np.int32)
    end = history.start + np.rint(60 * minutes)
    trips = Trips(
        history.start, end, ends[:, 0], ends[:, 1], history.vehicle, history.km, history.revenue
    )
    return trips.only(np.argsort(history.start, kind="stable"))


def _sound_trips(history: History, assumed: Assumptions, report: ImportReport) -> History:
    _check_any_left(history, report)
    if np.isnan(history.start).all():
        cause = "no trip's start is a date with a time, such as 2024-01-31 08:30"
        raise refusal(history.source, cause)
    history = history.without(np.isnan(history.start), "whose start is no date with a time", report)
    # What the city already holds stays, though other limits may have let it in.
    history = history.without(stray_dates(history.start) & history.is_new, STRAY, report)
    history = history.without(history.minutes < 0, "ending before the start", report)
    too_long = f"lasting over {assumed.longest_hours:g} hours (longest_hours)"
    is_too_long = history.minutes > 60 * assumed.longest_hours
    history = history.without(is_too_long & history.is_new, too_long, report)
    if not len(history):
        cause = f"has only trips that end before they start, or are {too_long}"
        raise refusal(history.source, f"{cause}; if a column is mistaken, {column_advice(TRIPS)}")
    cause = "as false starts, which end at once where they began"
    history = history.without(false_starts(history), cause, report)
    _check_any_left(history, report)
    return history


def _check_any_left(history: History, report: ImportReport) -> None:
    if not len(history):
        causes = "\n".join(note for note in report.notes if "left out" in note)
        advice = f"to keep rows that a column marks, use {filter_advice(TRIPS)}"
        raise refusal(history.source, f"has no customer's trip; {advice}\n{causes}")


def _chosen_day(history: History, assumed: Assumptions, report: ImportReport) -> int:
    """In days since 1970."""
    days, trips = np.unique((history.start // DAY).astype(int), return_counts=True)
    dates = [date_of(day) for day in days.tolist()]
    if assumed.day and assumed.day not in dates:
        cause = f"has no trip on {assumed.day}; it runs from {dates[0]} to {dates[-1]}"
        raise refusal(history.source, cause)
    at = dates.index(assumed.day) if assumed.day else int(trips.argmax())
    why = "" if assumed.day else ", the busiest"
    note = f"the day is {dates[at]}{why}, with {count(trips[at], 'trip')}"
    first, last = (clock(x % DAY // 60) for x in (history.start.min(), history.start.max()))
    note += f"; the history begins at {first} that day" if at == 0 else ""
    note += f"; the history ends at {last} that day" if at == len(days) - 1 else ""
    report.note(ASSUMED, f"{note} (day)")
    return int(days[at])


def _lengths(placed: Placed) -> tuple[Floats, Floats]:
    """Kilometres and minutes, estimated where the history gives none."""
    history = placed.history
    speeds = placed.scenario.settings.travel
    stations = points_of(placed.scenario.stations.values())
    lat, lon = (
        np.where(np.isnan(given), stations[placed.station, axis], given)
        for axis, given in enumerate((history.lat, history.lon))
    )
    straight = great_circle_km(lat[:, 0], lon[:, 0], lat[:, 1], lon[:, 1])
    km = np.where(np.isnan(history.km), speeds.detour * straight, history.km)
    return km, np.where(np.isnan(history.minutes), 60 * km / speeds.car_kmh, history.minutes)


def _replayed(
    scenario: Scenario, trips: list[WantedTrip], batteries: list[list[float]], report: ImportReport
) -> list[Request]:
    # Cars may stand near a station that has no place for them, and must still start the day there.
    roomy = [
        station
        if station.capacity is None
        else replace(station, capacity=max(station.capacity, len(levels)))
        for station, levels in zip(scenario.stations.values(), batteries, strict=True)
    ]
    parked = dict(zip(scenario.stations, batteries, strict=True))
    day = replay_trips(with_table(scenario, "stations", roomy), trips, parked)
    requests = list(day.requests)
    if all(station.capacity is None for station in roomy):
        requests += spare_cars(scenario, day, parked)
    requests = [replace(request, basis=REPLAY) for request in requests]
    most = SCHEMAS["requests"].most_rows
    made = by_kind(requests)
    report.note("requests", f"replaying the day's trips with nobody relocating gives {made}")
    if len({request.kind for request in requests}) < 2:
        advice = "a smaller fleet gives more deliveries, and a smaller capacity more pickups"
        report.note("requests", f"a relocation needs one of each; {advice}")
    if len(requests) > most:
        shortest = sorted(requests, key=lambda request: request.earliest - request.latest)[most:]
        gone = dict.fromkeys(request.id for request in shortest)
        report.left_out(
            "requests", f"over the limit of {most:,}, with the shortest windows", [*gone], "request"
        )
        requests = [request for request in requests if request.id not in gone]
    return requests
