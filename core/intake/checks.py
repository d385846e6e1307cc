"""Rules that span several cells or tables. Each notes its faults on the table at fault."""

from collections.abc import Mapping

from core.errors import quoted
from core.intake.sheet import Entries, Entry
from core.scenario.rows import DEPOT, MEASURES
from core.words import DAY_MINUTES, exact_clock

LOCATED_TABLES = ("zones", "stations", "cars", "workers")
LONGEST_NIGHT_WINDOW = 12 * 60
_REFERENCES = (
    ("requests", "station", "stations"),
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
    if "requests" in tables:
        for entry in tables["requests"].entries:
            _settle_window(tables["requests"], entry)
    for table in tables.values():
        _doubt_fractions(table)
    if "travel" in tables:
        if not tables["travel"].columns & set(MEASURES):
            tables["travel"].warn(0, f"has no effect without one of {', '.join(MEASURES)}")
        located = [tables[name] for name in LOCATED_TABLES if name in tables]
        if not unreadable and all("id" in table.columns for table in located):
            _check_travel_ends(tables["travel"], located)


def _check_positions(table: Entries, has_zones: bool) -> None:
    missing = [name for name in ("lat", "lon") if name not in table.columns]
    if missing and not (len(missing) == 2 and has_zones and "zone" in table.columns):
        for name in missing:
            table.fault(0, f"the column {name} is missing")
        return
    for entry in table.entries:
        given = {"lat", "lon"} & {*entry.values, *entry.bad}
        if len(given) == 1:
            table.fault(entry.number, f"has {given.pop()} alone, but needs both lat and lon")
        elif not given and not (has_zones and "zone" in entry.values):
            hint = ", or a zone" if has_zones else ""
            table.fault(entry.number, f"has no position: give lat and lon{hint}")


def _check_references(table: Entries, column: str, target: Entries) -> None:
    known = target.ids()
    for entry in table.entries:
        if (value := entry.values.get(column)) is not None and value not in known:
            table.fault(entry.number, f"{column} {quoted(value)} is not in {target.source}")


def _settle_window(table: Entries, entry: Entry) -> None:
    if "earliest" not in entry.values or "latest" in entry.bad:
        return
    opens = entry.values["earliest"]
    closes = entry.values.setdefault("latest", float(DAY_MINUTES))
    if closes >= opens:
        return
    window = f"the window {exact_clock(opens)} to {exact_clock(closes)}"
    if 0 <= closes + DAY_MINUTES - opens < LONGEST_NIGHT_WINDOW and opens < DAY_MINUTES:
        entry.values["latest"] += DAY_MINUTES
        table.warn(entry.number, f"{window} is read as crossing midnight")
    else:
        table.fault(entry.number, f"{window} closes before it opens")


def _doubt_fractions(table: Entries) -> None:
    levels = [entry.values["battery"] for entry in table.entries if "battery" in entry.values]
    if levels and max(levels) <= 1 and any(0 < level < 1 for level in levels):
        cause = "no battery is above 1, and they are read as percent; if 0.8 means 80%, write 80"
        table.warn(0, cause)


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
    for entry in travel.entries:
        for column in ("from", "to"):
            if (end := entry.values.get(column)) is None:
                continue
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
