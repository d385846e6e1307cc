"""A city with an option's changes, and reading an option that somebody has typed."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from typing import get_args

import numpy as np

from core.common.errors import quoted, refusal, suggestion
from core.common.words import DAY_MINUTES, clock, parse_clock
from core.crew.crew import crew_of
from core.decide.plan import Change, Kind, Resources
from core.fleet.seen import seen_fleet
from core.scenario.rows import Rostered
from core.scenario.scenario import Scenario, Table
from core.scenario.settings import MOST_WORKERS

MOST_MORE = 10
"""Cars and plugs may grow to so many times what the city has, and 100 more."""
Hours = tuple[float, float]
_TYPED = re.compile(r"\s*([a-z_]+)\s*=\s*([+-]?\d{1,6})\s*(?:@(.+))?", re.DOTALL)
_EXAMPLE = "workers=+2@06:00-14:00; cars=-10; plugs=+4@STATION; plugging_in=50; charge_minutes=60"


def resources_of(scenario: Scenario) -> Resources:
    fleet = seen_fleet(scenario, 0)
    return Resources(workers=len(crew_of(scenario)), cars=len(fleet.cars), plugs=sum(fleet.plugs))


def shifts_of(scenario: Scenario) -> Counter[Hours | None]:
    """How many work in each. None stands for those whose hours the schedules choose."""
    crew = crew_of(scenario)
    if not crew.is_rostered:
        return Counter({None: len(crew)})
    return Counter(_hours(row) for row in scenario.roster.values())


def _hours(row: Rostered) -> Hours | None:
    return None if row.earliest is None or row.latest is None else (row.earliest, row.latest)


def more_plugs(scenario: Scenario, number: int, station: str) -> Change:
    at = list(scenario.stations).index(station)
    is_new = not seen_fleet(scenario, 0).plugs[at]
    place = scenario.stations[station].label
    return Change(kind="plugs", change=number, station=station, place=place, is_new_site=is_new)


def read_option(scenario: Scenario, text: str) -> tuple[Change, ...]:
    """Changes with semicolons between them. Raises `InputError`."""
    changes = tuple(_read_change(scenario, part) for part in text.split(";") if part.strip())
    if not changes:
        raise refusal("--option", f"is empty; write one or more of: {_EXAMPLE}")
    return changes


def _read_change(scenario: Scenario, text: str) -> Change:
    if not (found := _TYPED.fullmatch(text)) or found[1] not in get_args(Kind):
        raise refusal("--option", f"{quoted(text)} must look like one of: {_EXAMPLE}")
    number = int(found[2])
    where = (found[3] or "").strip()
    if found[1] == "plugs":
        known = {row.label: key for key, row in scenario.stations.items()}
        known |= {key: key for key in scenario.stations}
        if where not in known:
            raise refusal("--option", f"{quoted(where)} is no station; {suggestion(where, known)}")
        return more_plugs(scenario, number, known[where])
    if found[1] == "workers":
        usual = shifts_of(scenario).most_common(1)[0][0]
        return Change(kind="workers", change=number, shift=_read_hours(where) if where else usual)
    if where:
        raise refusal("--option", f"{quoted(text)} takes no @")
    return Change.model_validate({"kind": found[1], "change": number})


def _read_hours(text: str) -> Hours:
    try:
        opens, closes = map(parse_clock, text.split("-"))
    except ValueError:
        raise refusal("--option", f"{quoted(text)} must look like 06:00-14:00") from None
    return opens, closes + DAY_MINUTES if closes <= opens else closes


def changed_city(scenario: Scenario, changes: Sequence[Change]) -> Scenario:
    """Raises `InputError` for a change that cannot be made."""
    for change in changes:
        if not change.change and change.kind != "plugging_in":
            raise refusal("The option", f"changes its {change.kind.replace('_', ' ')} by 0")
        scenario = _CHANGERS[change.kind](scenario, change)
    return scenario


def _with_workers(scenario: Scenario, change: Change) -> Scenario:
    size = len(crew_of(scenario)) + change.change
    if not 0 <= size <= MOST_WORKERS:
        raise refusal("The option", f"leaves {size:,} workers, and 0 to {MOST_WORKERS:,} can work")
    if not crew_of(scenario).is_rostered:
        if change.shift:
            raise refusal("The option", "names a shift, and the city has no roster")
        return scenario.with_settings({"relocate.workers": size})
    rows = list(scenario.roster.values())
    alike = [row for row in rows if _hours(row) == change.shift]
    if len(alike) < -change.change:
        shift = " to ".join(map(clock, change.shift or ())) or "no fixed hours"
        raise refusal("The option", f"takes more workers from {shift} than the {len(alike)} there")
    if change.change < 0:
        rows = [row for row in rows if row not in alike[change.change :]]
    opens, closes = change.shift or (None, None)
    model = alike[0] if alike else Rostered(id="", earliest=opens, latest=closes)
    model = replace(model, name="", paid_anyway=True if change.shift else None)
    keys = (key for number in count(1) if (key := f"new {number}") not in scenario.roster)
    rows += [replace(model, id=next(keys)) for _ in range(change.change)]
    changed = replace(scenario, roster=Table.of(rows))
    return changed if rows else changed.with_settings({"relocate.workers": 0})


def _with_cars(scenario: Scenario, change: Change) -> Scenario:
    """Those that come or go are a cross-section, so that the mean battery stays."""
    cars = seen_fleet(scenario, 0).cars
    _check_size("cars", len(cars), change.change, least=1)
    order = sorted(range(len(cars)), key=lambda at: (cars[at].battery, cars[at].station))
    marks = (np.arange(abs(change.change)) + 0.5) * len(cars) / abs(change.change)
    chosen = [order[int(mark)] for mark in marks] if cars else []
    stations = list(scenario.stations.values())
    stock = Counter(car.station for car in cars)
    rows = list(scenario.cars.values())
    if change.change < 0:
        stock -= Counter(cars[at].station for at in chosen)
        gone = set(chosen)
        rows = [row for at, row in enumerate(rows) if at not in gone]
    keys = (key for number in count(1) if (key := f"new {number}") not in scenario.cars)
    for at in chosen if change.change > 0 else ():
        first = cars[at].station
        around = (*range(first, len(stations)), *range(first))
        room = (n for n in around if (most := stations[n].capacity) is None or stock[n] < most)
        if (place := next(room, None)) is None:
            raise refusal("The option", "has more cars than the stations have room for")
        stock[place] += 1
        if rows:
            there = stations[place]
            rows.append(
                replace(rows[at], id=next(keys), lat=there.lat, lon=there.lon, plugged=None)
            )
    if rows:
        return replace(scenario, cars=Table.of(rows))
    counted = [replace(station, cars=stock[at]) for at, station in enumerate(stations)]
    return replace(scenario, stations=Table.of(counted))


def _with_plugs(scenario: Scenario, change: Change) -> Scenario:
    plugs = dict(zip(scenario.stations, seen_fleet(scenario, 0).plugs, strict=True))
    if change.station not in plugs:
        raise refusal("The option", f"names {quoted(change.place or '')}, which is no station")
    _check_size("plugs", plugs[change.station], change.change, least=0)
    plugs[change.station] += change.change
    rows = [replace(row, plugs=plugs[key]) for key, row in scenario.stations.items()]
    return replace(scenario, stations=Table.of(rows))


def _with_customers_plugging_in(scenario: Scenario, change: Change) -> Scenario:
    fleet = scenario.settings.fleet
    below = max(fleet.customers_plug_below, fleet.charged_battery)
    return scenario.with_settings(
        {"fleet.customers_plug_below": below, "fleet.customers_plug_share": change.change}
    )


def _with_charge_minutes(scenario: Scenario, change: Change) -> Scenario:
    return scenario.with_settings({"fleet.full_charge_minutes": change.change})


def _check_size(noun: str, there: int, more: int, least: int) -> None:
    most = MOST_MORE * there + 100
    if not least <= there + more <= most:
        cause = f"makes {there + more:,} {noun} of {there:,}; it can make {least} to {most:,}"
        raise refusal("The option", cause)


_CHANGERS = {
    "workers": _with_workers,
    "cars": _with_cars,
    "plugs": _with_plugs,
    "plugging_in": _with_customers_plugging_in,
    "charge_minutes": _with_charge_minutes,
}
