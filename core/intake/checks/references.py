"""Rules that span several cells or tables. Each notes its faults on the table at fault."""

from collections.abc import Mapping

from core.common.errors import quoted
from core.common.respelling import Respelling
from core.intake.checks.entries import Entries
from core.intake.checks.windows import settle_request, settle_rostered, settle_task
from core.intake.matching.options import column_advice
from core.scenario.rows import DEPOT, MEASURES

LOCATED_TABLES = ("zones", "stations", "cars", "workers")
_REFERENCES = (
    ("requests", "station", "stations"),
    ("tasks", "to", "stations"),
    *(("roster", f"{end}_station", "stations") for end in ("start", "end")),
    *((table, "zone", "zones") for table in ("stations", "cars", "workers", "demand")),
)


def check_tables(tables: Mapping[str, Entries], unreadable: set[str]) -> None:
    for name in LOCATED_TABLES:
        if name in tables:
            _check_positions(
                tables[name], has_zones=name != "zones" and "zones" in {*tables, *unreadable}
            )
    for name, column, target in _REFERENCES:
        if name in tables and target in tables and "id" in tables[target].columns:
            _check_references(tables[name], column, tables[target])
    if "stations" in tables:
        _check_plugs(tables["stations"])
    if "tasks" in tables and "cars" in tables:
        # A car that is rented out is in no table.
        _check_references(tables["tasks"], "car", tables["cars"], may_be_absent=True)
    settling = {"requests": settle_request, "roster": settle_rostered, "tasks": settle_task}
    for name, settle in settling.items():
        for entry in tables[name].entries if name in tables else ():
            settle(tables[name], entry)
    if "travel" in tables:
        if not tables["travel"].columns & set(MEASURES):
            tables["travel"].warn(0, f"has no effect without one of {', '.join(MEASURES)}")
        located = [tables[name] for name in LOCATED_TABLES if name in tables]
        if not unreadable and all("id" in table.columns for table in located):
            _check_travel_ends(tables["travel"], located)


def _check_positions(table: Entries, has_zones: bool) -> None:
    missing = [name for name in ("lat", "lon") if name not in table.columns]
    if missing and not (len(missing) == 2 and has_zones and "zone" in table.columns):
        both = (
            f"; if one column has both, match that as {table.name}.position"
            if len(missing) == 2
            else ""
        )
        for name in missing:
            table.fault(0, f"the column {name} is missing; {column_advice(table.name, name)}{both}")
        return
    at_fault = table.unreadable_rows
    for entry in table.entries:
        if entry.number in at_fault:
            continue
        given = {"lat", "lon"} & {*entry.values, *entry.bad}
        if len(given) == 1:
            table.fault(entry.number, f"has {given.pop()} alone, but needs both lat and lon")
        elif not given and not (has_zones and "zone" in entry.values):
            hint = ", or a zone" if has_zones else ""
            table.fault(entry.number, f"has no position: give lat and lon{hint}")


def _check_plugs(stations: Entries) -> None:
    for number, values, _ in stations.entries:
        plugs = values.get("plugs")
        free = values.get("free_plugs", 0)
        if plugs is not None and free > plugs and not values.get("plug_basis"):
            stations.warn(number, f"free_plugs is {free}, but plugs only {plugs}")


def _check_references(
    table: Entries, column: str, target: Entries, may_be_absent: bool = False
) -> None:
    known = target.ids()
    mended = []
    respelling = None
    for entry in table.entries:
        if (value := entry.values.get(column)) is None or value in known:
            continue
        if table.name == "roster" and (value == DEPOT or _means_depot(value, target)):
            entry.values[column] = DEPOT
            continue
        respelling = respelling or Respelling(
            (other.values["id"], other.values.get("name", ""))
            for other in target.entries
            if "id" in other.values
        )
        if meant := respelling.id_for(value):
            entry.values[column] = meant
            mended.append((entry.number, f"{column} {quoted(value)} is read as {quoted(meant)}"))
        elif not may_be_absent:
            table.fault(entry.number, f"{column} {quoted(value)} is not in {target.source}")
    if mended:
        more = f", and {len(mended) - 1:,} more likewise" if mended[1:] else ""
        table.warn(mended[0][0], mended[0][1] + more)


def _means_depot(value: str, stations: Entries) -> bool:
    words = (entry.values.get(key, "") for entry in stations.entries for key in ("id", "name"))
    return value.casefold() == DEPOT and all(word.casefold() != DEPOT for word in words)


def _check_travel_ends(travel: Entries, located: list[Entries]) -> None:
    # Only a row with coordinates owns its id here: one without travels as its zone.
    owners: dict[str, list[str]] = {DEPOT: ["settings.toml"]}
    for table in located:
        for entry in table.entries:
            if "id" in entry.values:
                sources = owners.setdefault(entry.values["id"], [])
                if "lat" in entry.values and table.source not in sources:
                    sources.append(table.source)
    warned = set()
    respelling = Respelling((known, "") for known in owners)
    for entry in travel.entries:
        for column in ("from", "to"):
            if (end := entry.values.get(column)) is None:
                continue
            if end not in owners and (meant := respelling.id_for(end)):
                travel.warn(0, f"{quoted(end)} is read as {quoted(meant)}")
                end = entry.values[column] = meant
            if end not in owners:
                cause = "is no station, zone, car or worker, nor the depot"
                travel.fault(entry.number, f"{column} {quoted(end)} {cause}")
            elif len(owners[end]) > 1:
                cause = f"is an id in both {' and '.join(owners[end])}; rename one of them"
                travel.fault(entry.number, f"{column} {quoted(end)} {cause}")
            elif not owners[end] and end not in warned:
                warned.add(end)
                cause = "has no coordinates and travels as its zone, so its own rows are ignored"
                travel.warn(entry.number, f"{quoted(end)} {cause}")
