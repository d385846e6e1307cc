"""Which of a file's columns is which of ours."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import permutations
from typing import NamedTuple

import numpy as np

from core.common.errors import Fault, InputError, quoted, refusal, suggestion
from core.common.words import DAY_MINUTES
from core.intake.matching import synonyms
from core.intake.matching.evidence import (
    LAST_RESORT,
    SAMPLE,
    are_moments,
    are_percentages,
    doubt_of,
    have_times_of_day,
    looks_like,
)
from core.intake.matching.headings import (
    LOOSE,
    TRIPS,
    fields_of,
    is_a_plate,
    key,
    lists_plugs,
    ranks_in,
    words,
)
from core.intake.matching.trip_headings import OF_NO_END, OF_ONE_END, trip_ranks
from core.intake.schema import CHARGERS, SCHEMAS

Values = Callable[[int], Sequence[str]]
"""The cells of a column, by its position."""


def match(
    source: str,
    header: Sequence[str],
    table: str,
    values: Values,
    chosen: Sequence[tuple[str, str]] = (),
) -> dict[str, int]:
    """Each of our columns that the file has, and its position. `chosen` overrules the guesses."""
    found = _chosen(source, header, table, chosen)
    fields = [field for field in fields_of(table) if field not in dict(chosen)]
    ranked = [c for c in candidates(header, table, values) if c.field in fields]
    exact = [field for rank, _, field in ranked if not rank and table != TRIPS]
    if twice := [field for field in fields if exact.count(field) > 1]:
        raise InputError(*(Fault(source, f"the column {field} stands twice") for field in twice))
    if table == TRIPS:
        ranked = _without_durations_as_times(values, _without_vague_places(header, ranked))
    found |= _assigned([c for c in ranked if c.position not in found.values()])
    taken = set(found.values())
    if table == TRIPS:
        found = _as_round_trips(header, values, found) | found
        found |= {f: at for f, at in _times_by_content(header, values, found) if f in fields}
    elif "position" in fields and not {"lat", "position", "zone"} & found.keys():
        spare = [
            n for n in range(len(header)) if n not in taken and looks_like("position", values(n))
        ]
        found |= {"position": spare[0]} if len(spare) == 1 else {}
    if table == "cars":
        found |= {f: at for f, at in _of_cars_by_content(header, values, found) if f in fields}
    if "id" in found and "name" in fields and "name" not in found:
        # As in ID_DISTRICT beside DISTRICT.
        subject = "".join(word for word in words(header[found["id"]]) if word not in ("id", "cod"))
        namesakes = [n for n, heading in enumerate(header) if subject and key(heading) == subject]
        if free := [n for n in namesakes if n not in taken]:
            found["name"] = free[0]
    return _one_position(found, dict(chosen))


class ColumnMatch(NamedTuple):
    rank: int
    """The lower, the surer. 0 is our own name."""
    position: int
    field: str


def candidates(header: Sequence[str], table: str, values: Values) -> list[ColumnMatch]:
    """Each column with each field that its heading, unit and values allow, the surest first."""
    found = []
    # A register may have a row for each plug, and a roster one for each date.
    may_repeat = table == "roster" or (table in ("stations", CHARGERS) and lists_plugs(header))
    for position, heading in enumerate(header):
        ranks = sorted(
            trip_ranks(heading) if table == TRIPS else ranks_in(heading, table),
            reverse=True,
            key=lambda pair: pair[1],
        )
        if table == "tasks":
            ranks = _as_place_or_time(ranks, values(position))
        for field, rank in dict(ranks).items():
            doubt = doubt_of(field, words(heading), heading, values(position))
            if not rank:
                # Our own name stands, but for a column that must be filled and is not usable.
                is_unfit = doubt in (None, LAST_RESORT) and field in _required(table)
                found.append(ColumnMatch(2 * LAST_RESORT * is_unfit, position, field))
            if not rank or doubt is None:
                continue
            # Of the many columns that hold some id, only one that tells the rows apart is ours.
            is_loose_id = field == "id" and rank >= LOOSE - 1 and table != TRIPS
            if not is_loose_id or _is_unique(values(position)) or (may_repeat and rank <= LOOSE):
                found.append(ColumnMatch(rank + doubt, position, field))
    return sorted(found)


def _as_place_or_time(ranks: list[tuple[str, int]], cells: Sequence[str]) -> list[tuple[str, int]]:
    """A task's "to" is where the car goes, or when its window closes. The cells tell which."""
    if not {"to", "latest"} <= dict(ranks).keys():
        return ranks
    is_a_time = looks_like("ready", cells) or looks_like("moment", cells)
    unmeant = "to" if is_a_time else "latest"
    return [(field, rank) for field, rank in ranks if field != unmeant]


def _required(table: str) -> set[str]:
    return {c.name for c in SCHEMAS[table].columns if c.required} if table in SCHEMAS else set()


def _assigned(ranked: Sequence[ColumnMatch]) -> dict[str, int]:
    """The best whole assignment. One sure match outweighs two that rest on a single word."""
    best = {field: position for _, position, field in reversed(ranked)}
    if len(set(best.values())) < len(best):
        from scipy.optimize import linear_sum_assignment

        fields = list(best)
        gains = np.zeros((len(best), 1 + max(c.position for c in ranked)))
        for rank, position, field in ranked:
            gains[fields.index(field), position] = 1 / (1 + math.log1p(rank)) ** 2 - 1e-9 * position
        pairs = zip(*linear_sum_assignment(gains, maximize=True), strict=True)
        best = {fields[row]: int(column) for row, column in pairs if gains[row, column]}
    return {field: at for _, at, field in ranked if best.get(field) == at}


def _without_vague_places(header: Sequence[str], ranked: list[ColumnMatch]) -> list[ColumnMatch]:
    """Beside coordinates, a "Start zone" or a "Pickup location" is no station."""
    if not {"start_lat", "start_position"} & {c.field for c in ranked}:
        return ranked
    return [
        c
        for c in ranked
        if c.rank < OF_ONE_END
        or not c.field.endswith(("station", "name"))
        or any(word in key(header[c.position]) for word in synonyms.STATIONS)
    ]


def _without_durations_as_times(values: Values, ranked: list[ColumnMatch]) -> list[ColumnMatch]:
    """0:20:00 under "Rental time" is no start, if another column has the time of day."""
    durations = {c.position for c in ranked if c.field == "duration"}

    def is_outdone(guess: ColumnMatch) -> bool:
        if not guess.field.endswith("_time") or looks_like("date", values(guess.position)):
            return False
        side = guess.field.removesuffix("time")
        others = [c for c in ranked if c.position not in (guess.position, *durations)]
        has_moments = any(
            c.field in (f"{side}time", f"{side}date")
            and (c.rank < OF_NO_END or guess.position in durations)
            and have_times_of_day(values(c.position))
            for c in others
        )
        has_clocks = guess.position in durations and any(c.field == guess.field for c in others)
        return has_moments or has_clocks

    return [guess for guess in ranked if not is_outdone(guess)]


def _of_cars_by_content(
    header: Sequence[str], values: Values, found: dict[str, int]
) -> Iterator[tuple[str, int]]:
    """A lone column of percentages is the battery, and a plate beside an id is the name."""
    spare = [at for at in range(len(header)) if at not in found.values()]
    shares = [at for at in spare if are_percentages(header[at], values(at))]
    if "battery" not in found and len(shares) == 1:
        yield "battery", shares[0]
    plates = [at for at in spare if is_a_plate(words(header[at])) and any(values(at))]
    if "name" not in found and plates:
        yield "name", plates[0]


def _times_by_content(
    header: Sequence[str], values: Values, found: dict[str, int]
) -> list[tuple[str, int]]:
    """Of two columns of moments under unknown headings, the end is the one that follows."""
    spare = [
        at
        for at, heading in enumerate(header)
        if at not in found.values()
        and not any(word in key(heading) for word in synonyms.BOOKKEEPING)
        and are_moments(values(at))
    ]
    start = found.get("start_time", found.get("start_date"))
    if {"end_time", "end_date", "duration"} & found.keys():
        return [("start_time", spare[0])] if start is None and len(spare) == 1 else []
    if start is not None:
        later = [at for at in spare if _follows(values(at), values(start))]
        return [("end_time", later[0])] if len(later) == 1 else []
    for first, second in permutations(spare * (len(spare) == 2), 2):
        if _follows(values(second), values(first)):
            return [("start_time", first), ("end_time", second)]
    return []


def _follows(ends: Sequence[str], starts: Sequence[str]) -> bool:
    """In nearly every row, and within a week."""
    from core.intake.cleaning.clocks import moments_of

    pairs = list(zip(starts[:SAMPLE], ends[:SAMPLE], strict=True))
    known = moments_of([cell for pair in pairs for cell in pair])
    gaps = [known[b].minutes_after(known[a]) for a, b in pairs if a in known and b in known]
    return 10 * sum(any(0 < x < 7 * DAY_MINUTES for x in gap) for gap in gaps) > 9 * len(gaps)


def _as_round_trips(header: Sequence[str], values: Values, found: dict[str, int]) -> dict[str, int]:
    """A booking that names one place begins and ends there."""
    places = ("station", "name", "lat", "lon", "position")
    if any(f"{side}_{what}" in found for side in synonyms.SIDES for what in places):
        return {}
    ranked = [*candidates(header, "requests", values), *candidates(header, "cars", values)]
    own = _assigned(
        [
            c
            for c in sorted(set(ranked))
            if c.field in ("station", "lat", "lon") and c.position not in found.values()
        ]
    )
    return {f"{side}_{what}": at for what, at in own.items() for side in synonyms.SIDES}


def _one_position(found: dict[str, int], chosen: dict[str, str]) -> dict[str, int]:
    """Coordinates come from two columns or from one, never from both."""
    for side in ("", "start_", "end_"):
        lat, lon, both = (f"{side}{name}" for name in ("lat", "lon", "position"))
        unused = [lat, lon] if chosen.get(both) else [both] if lat in found and lon in found else []
        found = {field: position for field, position in found.items() if field not in unused}
    return found


def _chosen(
    source: str, header: Sequence[str], table: str, chosen: Sequence[tuple[str, str]]
) -> dict[str, int]:
    found = {}
    for field, heading in chosen:
        if field not in fields_of(table):
            advice = suggestion(field, fields_of(table))
            raise refusal(source, f"{table} has no column {quoted(field)}; {advice}")
        if heading:
            found[field] = position_of(source, header, heading, f"for {field}")
    return found


def position_of(source: str, header: Sequence[str], heading: str, purpose: str) -> int:
    """A path into JSON, such as fields.id, may name wrappers that the heading has lost."""
    if heading in header:
        return header.index(heading)
    keys = [key(given) for given in header]
    steps = heading.split(".")
    for first in range(len(steps)):
        if (wanted := key(" ".join(steps[first:]))) in keys:
            return keys.index(wanted)
    advice = suggestion(heading, header)
    raise refusal(source, f"has no heading {quoted(heading)} {purpose}; {advice}")


def _is_unique(cells: Sequence[str]) -> bool:
    return len({cell.strip() for cell in cells} - {""}) == len(cells)
