"""A scenario with one of its tables changed by hand, checked like any file."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import islice

from core.common.errors import refusal
from core.common.fetching import Permission
from core.intake.build import build
from core.intake.formats.files import File
from core.intake.matching.options import Reading
from core.intake.matching.tables import FilePart
from core.intake.records import cells_of, columns_of
from core.intake.report import ImportReport
from core.intake.schema import SCHEMAS
from core.intake.spec import ImportSpec
from core.intake.write import csv_of, travel_cells
from core.scenario.rows import ASSUMED, COUNTED, Car, Station
from core.scenario.scenario import Scenario

MOST_EDITED_ROWS = 120_000


def editable_cells(scenario: Scenario, table: str) -> dict[str, list[str]]:
    """With every column that the table may have."""
    if table != "travel":
        return columns_of(scenario, table, all_columns=True).cells
    cells = travel_cells(scenario.travel)
    return {name: cells.get(name, [""] * len(cells["from"])) for name in SCHEMAS[table].names}


def edited(
    scenario: Scenario, table: str, cells: Mapping[str, Sequence[str]], may_fetch: Permission
) -> Scenario:
    if table == "stations":
        cells = _with_plugs_counted_anew(scenario, cells)
    # A battery of 1 is 1% here, whatever the other rows hold.
    part = FilePart(File(f"{table}.csv", csv_of(cells)), table, Reading(battery="percent"))
    spec = ImportSpec([part], scenario.name, may_fetch=may_fetch, base=scenario)
    after = build(spec, ImportReport())
    return _with_cars_as_counted(scenario, after, may_fetch) if table == "stations" else after


def _with_cars_as_counted(before: Scenario, after: Scenario, may_fetch: Permission) -> Scenario:
    """A cars table outranks the stations' `cars`, so a changed count must change that table.

    Only made-up cars can follow a count. Nobody can tell which real car is meant.
    """
    recounted = [
        (row, station)
        for row, station in enumerate(after.stations.values(), start=2)
        if station.cars is not None
        and station.cars != getattr(before.stations.get(station.id), "cars", 0)
    ]
    if not (recounted and after.cars):
        return after
    if all(car.basis in (ASSUMED, COUNTED) for car in after.cars.values()):
        cars = _recounted_cars(after, [station for _, station in recounted])
        return edited(after, "cars", cells_of(cars, "cars"), may_fetch)
    # With no history there is no day to plan, and a charging round does start from the count.
    if after.trips is None and all(station.target is not None for _, station in recounted):
        return after
    row, station = recounted[0]
    cause = (
        f"cars is changed to {station.cars}, but plans take the fleet from the cars table; add, "
        "move or delete the cars there, or delete all its rows to plan from the stations' counts"
    )
    raise refusal("stations.csv", cause, f"row {row}")


def _recounted_cars(scenario: Scenario, recounted: Sequence[Station]) -> list[Car]:
    """The count is of charged cars, as an import gives it. The emptiest of those go first."""
    from core.intake.derive.shares import further_ids, nearest, points_of

    cars = dict(scenario.cars)
    stations = list(scenario.stations.values())
    charged = defaultdict(list)
    for car, at in zip(cars.values(), nearest(points_of(cars.values()), stations), strict=True):
        if car.battery >= scenario.settings.fleet.low_battery:
            charged[stations[at].id].append(car)
    ids = iter(further_ids(scenario, "C", sum(station.cars or 0 for station in recounted)))
    battery = max(scenario.settings.fleet.charged_battery, scenario.settings.fleet.low_battery)
    for station in recounted:
        wanted = station.cars or 0
        there = sorted(charged[station.id], key=lambda car: -car.battery)
        for car in there[wanted:]:
            del cars[car.id]
        for key in islice(ids, max(0, wanted - len(there))):
            cars[key] = Car(
                id=key,
                lat=station.lat,
                lon=station.lon,
                zone=station.zone,
                at_centre=station.at_centre,
                battery=battery,
                basis=COUNTED,
            )
    return list(cars.values())


def _with_plugs_counted_anew(
    scenario: Scenario, cells: Mapping[str, Sequence[str]]
) -> Mapping[str, Sequence[str]]:
    """Where only the plugs were changed, the free ones follow them."""
    free = list(cells["free_plugs"])
    for at, (key, plugs) in enumerate(zip(cells["id"], cells["plugs"], strict=True)):
        old = scenario.stations.get(key)
        if old and plugs not in ("", str(old.plugs)) and free[at] == str(old.free_plugs):
            free[at] = ""
    return {**cells, "free_plugs": free}
