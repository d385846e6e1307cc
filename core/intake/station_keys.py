"""The columns that join trips to stations are those whose values match, whatever their headings."""

import contextlib
from collections.abc import Iterable, Sequence
from dataclasses import replace

from core.common.errors import InputError
from core.common.respelling import Respelling
from core.intake.formats.sheet import Extent, Sheet
from core.intake.matching import synonyms
from core.intake.matching.columns import match
from core.intake.matching.headings import TRIPS
from core.intake.matching.tables import FilePart
from core.intake.matching.trip_headings import trip_ranks
from core.intake.schema import SCHEMAS
from core.intake.spec import ImportSpec
from core.scenario.rows import Station

ENOUGH = 0.5
"""Of the stations that a column names. A column that finds so many is not second-guessed."""


def with_trips_keyed_by_values(part: FilePart, stations: Iterable[Station]) -> FilePart:
    """Where its column of stations finds too few of them, and another of that end does better."""
    known = Respelling((station.id, station.name) for station in stations)
    with contextlib.suppress(InputError):  # reading the file will say what is wrong with it
        sheet = part.sheet()
        found = _found(part, sheet)
        for side in synonyms.SIDES:
            field = f"{side}_station"
            used = found.get(field, found.get(f"{side}_name"))
            if field in dict(part.reading.columns) or _share(sheet, used, known) >= ENOUGH:
                continue
            shares = {at: _share(sheet, at, known) for at in _naming(sheet, found, side)}
            if shares and max(shares.values()) >= ENOUGH:
                part = _choosing(part, field, sheet.header[max(shares, key=shares.__getitem__)])
    return part


def with_stations_keyed_as_trips(spec: ImportSpec) -> ImportSpec:
    """Where no column of the trips finds the stations' ids or names, but some other column."""
    listed = spec.of("stations")
    if len(listed) != 1 or not spec.of(TRIPS) or "id" in dict(listed[0].reading.columns):
        return spec
    part = listed[0]
    try:
        trips = spec.of(TRIPS)[0].sheet()
        of_trips = _found(spec.of(TRIPS)[0], trips)
        sheet = part.sheet(Extent(SCHEMAS["stations"].most_rows, is_preview=True))
        found = _found(part, sheet)
    except InputError:
        return spec

    def share(at: int) -> float:
        known = Respelling((cell, "") for cell in sheet.column(at))
        return max((_share(trips, n, known) for n in _naming(trips, of_trips, "start")), default=0)

    if any(share(found[field]) >= ENOUGH for field in ("id", "name") if field in found):
        return spec
    spare = [at for at in range(len(sheet.header)) if at not in found.values()]
    shares = {at: share(at) for at in spare if _tells_rows_apart(sheet.column(at))}
    if not shares or max(shares.values()) < ENOUGH:
        return spec
    keyed = _choosing(part, "id", sheet.header[max(shares, key=shares.__getitem__)])
    if "id" in found and "name" not in found and " " in "".join(sheet.column(found["id"])):
        keyed = _choosing(keyed, "name", sheet.header[found["id"]])
    return replace(spec, parts=[keyed if each is part else each for each in spec.parts])


def _found(part: FilePart, sheet: Sheet) -> dict[str, int]:
    return match(sheet.source, sheet.header, part.role, sheet.column, part.reading.columns)


def _naming(trips: Sheet, found: dict[str, int], side: str) -> list[int]:
    """The columns that could name the station at that end."""
    own = {at for field, at in found.items() if field in (f"{side}_station", f"{side}_name")}
    return [
        at
        for at, heading in enumerate(trips.header)
        if at in own
        or (at not in found.values() and any(f.startswith(side) for f, _ in trip_ranks(heading)))
    ]


def _share(trips: Sheet, at: int | None, known: Respelling) -> float:
    named = set() if at is None else set(trips.column(at)) - {""}
    return sum(bool(known.id_for(cell)) for cell in named) / max(1, len(named))


def _tells_rows_apart(cells: Sequence[str]) -> bool:
    return all(cells) and len(set(cells)) == len(cells)


def _choosing(part: FilePart, field: str, heading: str) -> FilePart:
    reading = replace(
        part.reading,
        columns=(*part.reading.columns, (field, heading)),
        by_values=(*part.reading.by_values, field),
    )
    return replace(part, reading=reading)
