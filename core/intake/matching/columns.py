"""Which of a file's columns is which of ours."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from core.errors import Fault, InputError, quoted, refusal, suggestion
from core.intake.matching import synonyms
from core.intake.matching.evidence import LAST_RESORT, doubt_of, looks_like
from core.intake.schema import SCHEMAS

TRIPS = "trips"
_OF_A_SIDE = ("time", "date", "station", "name", "lat", "lon", "position")
_OF_A_TRIP = ("vehicle", "duration", "distance", "status", "cancelled")
TRIP_FIELDS = (
    *(f"{side}_{what}" for side in synonyms.SIDES for what in _OF_A_SIDE),
    *_OF_A_TRIP,
)
_PLAIN_LETTERS = str.maketrans({"ß": "ss", "ø": "o", "æ": "ae", "ł": "l"})
_FILLERS = {"of", "the", "di", "della", "del", "de", "la", "du", "der", "in"}
_ELISION = re.compile(r"(?i)\b[dl]['\u2019]")
_ROW_NUMBERS = {"objectid", "fid", "ogcfid", "gid", "featureid"}
_AXES = {"lat": ("lat", "latitude"), "lon": ("lon", "lng", "long", "longitude")}
_ID_ENDINGS = ("nr", "nummer", "kode", "code", "schluessel", "schlussel")
_DURATIONS = ("duration", "dauer", "durata", "duree", "duracion", "duracao", "duur", "varighet")
_CLUES = {
    **_AXES,
    "name": ("name", "nome", "nom", "nombre", "naam"),
    "battery": ("battery", "soc", "akku", "batteria", "batterie", "bateria"),
    "position": (
        "coordinates",
        "coordonnees",
        "koordinaten",
        "coordenadas",
        "coordinate",
        "lonlat",
        "geo",
    ),
    "free_plugs": synonyms.PLUGS,
    "status": ("status", "statut", "stato", "estado"),
}
Values = Callable[[int], Sequence[str]]
"""The cells of a column, by its position."""


def words(text: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z]|ID\b)", " ", _ELISION.sub("", text[:200]))
    plain = unicodedata.normalize("NFKD", spaced.lower().translate(_PLAIN_LETTERS))
    return re.findall(r"[^\W_]+", "".join(c for c in plain if not unicodedata.combining(c)))


@lru_cache(maxsize=4096)
def key(text: str) -> str:
    return "".join(words(text))


def fields_of(table: str) -> tuple[str, ...]:
    """The table's columns, and those that only help to read it."""
    if table == TRIPS:
        return TRIP_FIELDS
    names = tuple(column.name for column in SCHEMAS[table].columns)
    helpers = {"cars": ("station",), "requests": ("updated",)}.get(table, ())
    return (
        (*names, "position", "status", "updated", *helpers)
        if "lat" in names
        else (*names, *helpers)
    )


def table_named(name: str, loosely: bool = False) -> str:
    """The table that a file, sheet or layer is named after. `loosely`, one word of it will do."""
    named = {word: table for table, others in synonyms.TABLES.items() for word in others}
    named |= {table: table for table in (*synonyms.TABLES, *SCHEMAS)}
    # The last word says most: "station_trips" holds trips.
    candidates = [key(name), *(reversed(words(name)) if loosely else ())]
    return next((named[word] for word in candidates if word in named), "")


def is_known(heading: str) -> bool:
    return key(heading) in _vocabulary() or any(_trip_ranks(heading))


@cache
def _vocabulary() -> frozenset[str]:
    ours = (key(field) for table in SCHEMAS for field in fields_of(table))
    theirs = (word for others in synonyms.COLUMNS.values() for word in others if len(word) > 2)
    return frozenset((*ours, *theirs, "x", "y"))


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
    found |= _assigned([c for c in ranked if c.position not in found.values()])
    taken = set(found.values())
    if table == TRIPS:
        found = _as_round_trips(header, values, found) | found
    elif "position" in fields and not {"lat", "position", "zone"} & found.keys():
        spare = [
            n for n in range(len(header)) if n not in taken and looks_like("position", values(n))
        ]
        found |= {"position": spare[0]} if len(spare) == 1 else {}
    if "id" in found and "name" in fields and "name" not in found:
        # As in ID_DISTRICT beside DISTRICT.
        subject = "".join(word for word in words(header[found["id"]]) if word not in ("id", "cod"))
        namesakes = [n for n, heading in enumerate(header) if subject and key(heading) == subject]
        if free := [n for n in namesakes if n not in taken]:
            found["name"] = free[0]
    return _one_position(found, dict(chosen))


class Candidate(NamedTuple):
    rank: int
    """The lower, the surer. 0 is our own name."""
    position: int
    field: str


def candidates(header: Sequence[str], table: str, values: Values) -> list[Candidate]:
    """Each column with each field that its heading, unit and values allow, the surest first."""
    found, by_plug = [], table == "stations" and lists_plugs(header)
    for position, heading in enumerate(header):
        ranks = sorted(
            _trip_ranks(heading) if table == TRIPS else _ranks(heading, table),
            reverse=True,
            key=lambda pair: pair[1],
        )
        for field, rank in dict(ranks).items():
            doubt = doubt_of(field, words(heading), heading, values(position))
            if not rank:
                # Our own name stands, but for a column that must be filled and is not usable.
                is_unfit = doubt in (None, LAST_RESORT) and field in _required(table)
                found.append(Candidate(2 * LAST_RESORT * is_unfit, position, field))
            if not rank or doubt is None:
                continue
            # Of the many columns that hold some id, only one that tells the rows apart is ours.
            is_loose_id = field == "id" and rank >= _LOOSE - 1
            if not is_loose_id or _is_unique(values(position)) or (by_plug and rank <= _LOOSE):
                found.append(Candidate(rank + doubt, position, field))
    return sorted(found)


def _required(table: str) -> set[str]:
    return {c.name for c in SCHEMAS[table].columns if c.required} if table in SCHEMAS else set()


def _assigned(ranked: Sequence[Candidate]) -> dict[str, int]:
    """The best whole assignment. One sure match outweighs two that rest on a single word."""
    best = {field: position for _, position, field in reversed(ranked)}
    if len(set(best.values())) < len(best):
        from scipy.optimize import linear_sum_assignment

        fields, gains = list(best), np.zeros((len(best), 1 + max(c.position for c in ranked)))
        for rank, position, field in ranked:
            gains[fields.index(field), position] = 1 / (1 + math.log1p(rank)) ** 2 - 1e-9 * position
        pairs = zip(*linear_sum_assignment(gains, maximize=True), strict=True)
        best = {fields[row]: int(column) for row, column in pairs if gains[row, column]}
    return {field: at for _, at, field in ranked if best.get(field) == at}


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


def _is_a_plugs_id(said: Sequence[str]) -> bool:
    return bool(set(said) & set(synonyms.PLUGS) and set(said) & {"id", "uid", "identifiant"})


def lists_plugs(header: Sequence[str]) -> bool:
    """Whether a register has an id for each plug, and so a row for each."""
    return any(_is_a_plugs_id(words(heading)) for heading in header)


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
        alike = [n for n, given in enumerate(header) if key(given) == key(heading)]
        if heading and not alike:
            advice = suggestion(heading, header)
            raise refusal(source, f"has no heading {quoted(heading)} for {field}; {advice}")
        if heading:
            found[field] = header.index(heading) if heading in header else alike[0]
    return found


_LOOSE = 1000
"""From this rank on, only a word of the heading is known."""


def _ranks(heading: str, table: str) -> Iterator[tuple[str, int]]:
    """Our columns that the heading could be. The lower the rank, the surer; 0 is our own name."""
    nouns = {table, *synonyms.TABLES.get(table, ())}
    said = words(heading)
    bare = [word for word in said if word not in synonyms.UNITS]
    # "Station name" and "Stationsname" are the name, in a table of stations.
    own = "".join(word for word in bare if word not in nouns | _FILLERS)
    unglued = [own.removeprefix(noun + joint) for noun in sorted(nouns) for joint in ("s", "")]
    unbracketed = key(re.sub(r"[(\[].*", "", heading))
    forms = list(dict.fromkeys([key(heading), unbracketed, "".join(bare), own, *unglued]))
    for field in fields_of(table):
        known = [key(field), *synonyms.COLUMNS.get(field, ())]
        if ranks := [
            2 * known.index(form) + bool(n) for n, form in enumerate(forms) if form in known
        ]:
            is_ours = re.sub(r"[\s_-]+", "_", heading.strip().lower()) == field
            yield field, 0 if is_ours else 1 + min(ranks)
        elif (loose := _loose_rank(field, said, nouns)) is not None:
            yield field, _LOOSE + loose


def _loose_rank(field: str, said: list[str], nouns: set[str]) -> int | None:
    glued = "".join(said)
    if field == "id":
        if glued in nouns or glued in _ROW_NUMBERS:
            return -1 if glued in nouns else 300
        if _is_a_plugs_id(said):
            return None
        if {"id", "code", "cod", "codice", "codigo"} & set(said):
            return 0 if nouns & set(said) else 100
        return 200 if glued.endswith(_ID_ENDINGS) and len(glued) > 4 else None
    if set(_CLUES.get(field, ())) & set(said) and not (
        field == "free_plugs" and _is_a_plugs_id(said)
    ):
        return 0
    if field == "name" and glued.endswith(("name", "navn", "namn", "naam")):
        return 50
    return 1 if said[:1] == [{"lat": "y", "lon": "x"}.get(field)] else None


def _trip_ranks(heading: str) -> Iterator[tuple[str, int]]:
    said = [word for word in words(heading) if word not in _FILLERS]
    bare = [word for word in said if word not in synonyms.UNITS and word != "trip"]
    for field in _OF_A_TRIP:
        known = [field, *synonyms.COLUMNS[field]]
        yield from ((field, known.index(f)) for f in ("".join(bare), key(heading)) if f in known)
    yield from _loose_trip_ranks(bare)
    yield from {"rentaltime": [("duration", 150)], "time": [("start_time", 6000)]}.get(
        key(heading), ()
    )
    if key(heading) in ("date", "tripdate", *synonyms.OF_A_SIDE["date"]):
        yield "start_date", 6000
    for side, others in synonyms.SIDES.items():
        for number, word in enumerate((side, *others)):
            if word in bare:
                rest = "".join(other for other in bare if other != word)
            elif len(word) > 2 and "".join(bare).startswith(word):
                rest = "".join(bare).removeprefix(word)
            else:
                continue
            if rank := _side_words().get(rest):
                yield f"{side}_{rank[0]}", 100 * rank[1] + number
            if not rest:
                # A bare "Start" is a time or a place, and its cells tell which.
                for rank_of, what in ((5000, "time"), (5100, "position"), (5200, "station")):
                    yield f"{side}_{what}", rank_of + number


def _loose_trip_ranks(bare: list[str]) -> Iterator[tuple[str, int]]:
    glued = "".join(bare)
    if any(word in glued for word in (*_CLUES["status"], "state")):
        # Of a booking rather than of its payment or its car.
        yield "status", 50 if any(word in glued for word in synonyms.BOOKINGS) else _LOOSE
    if any(word in glued for word in _DURATIONS):
        yield "duration", _LOOSE + len(bare)
    if re.search(r"cancel|storn|annul", glued) and not re.search(r"fee|cost|polic|able", glued):
        yield "cancelled", _LOOSE


@cache
def _side_words() -> dict[str, tuple[str, int]]:
    found = {}
    for what in _OF_A_SIDE:
        others = synonyms.OF_A_SIDE.get(what) or synonyms.COLUMNS[what]
        for rank, word in enumerate((what, *others), start=1):
            found[word] = (what, 40 if word == "station" else rank)
            if what in ("lat", "lon"):
                found |= {noun + word: (what, rank) for noun in ("station", "location", "centroid")}
    return found


def _is_unique(cells: Sequence[str]) -> bool:
    return len({cell.strip() for cell in cells} - {""}) == len(cells)
