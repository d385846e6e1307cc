"""What a heading could mean, going by its words alone."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from itertools import pairwise

from core.intake.matching import synonyms
from core.intake.schema import CHARGERS, FILE_SCHEMAS, SCHEMAS

TRIPS = "trips"
_OF_A_SIDE = ("time", "date", "station", "name", "lat", "lon", "position")
_OF_A_TRIP = ("vehicle", "duration", "distance", "status", "cancelled")
TRIP_FIELDS = (
    *(f"{side}_{what}" for side in synonyms.SIDES for what in _OF_A_SIDE),
    *_OF_A_TRIP,
    "revenue",
)
_HELPERS = {
    "cars": ("station",),
    "requests": ("updated",),
    "roster": ("updated", "surname", "hours"),
    "tasks": ("status",),
}
_PLAIN_LETTERS = str.maketrans({"ß": "ss", "ø": "o", "æ": "ae", "ł": "l"})
_FILLERS = {"of", "the", "di", "della", "del", "de", "la", "du", "der", "in"}
_ELISION = re.compile(r"(?i)\b[dl]['\u2019]")
_ROW_NUMBERS = {"objectid", "fid", "ogcfid", "gid", "featureid"}
_AXES = {"lat": ("lat", "latitude"), "lon": ("lon", "lng", "long", "longitude")}
_ID_ENDINGS = ("nr", "nummer", "kode", "code", "schluessel", "schlussel")
_DURATIONS = ("duration", "dauer", "durata", "duree", "duracion", "duracao", "duur", "varighet")
_ID_WORDS = {"id", "code", "number", "nr", "no"}
OF_ONE_END = 7_000
"""The rank of a heading of which only the end of the trip is known."""
_CLUES = {
    "capacity": ("capacity", "spaces", "spots", "posti", "stellplatze", "plazas", "places"),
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
    "free_plugs": (*synonyms.PLUGS, "chargers"),
    "status": ("status", "statut", "stato", "estado"),
    "plugged": ("plugged", "charging"),
    "minutes": (*_DURATIONS, "minutes"),
    "latest": ("deadline",),
}
_FREE = {"free", "available", "frei", "freie", "libere", "liberi", "libres"}
LOOSE = 1000
"""From this rank on, only a word of the heading is known."""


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
    names = tuple(column.name for column in FILE_SCHEMAS[table].columns)
    helpers = _HELPERS.get(table, ())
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
    return key(heading) in _vocabulary() or any(trip_ranks(heading))


@cache
def _vocabulary() -> frozenset[str]:
    ours = (key(field) for table in SCHEMAS for field in fields_of(table))
    theirs = (word for others in synonyms.COLUMNS.values() for word in others if len(word) > 2)
    return frozenset((*ours, *theirs, "x", "y"))


def _is_a_plugs_id(said: Sequence[str]) -> bool:
    return bool(set(said) & set(synonyms.PLUGS) and set(said) & {"id", "uid", "identifiant"})


def lists_plugs(header: Sequence[str]) -> bool:
    """Whether a register has an id for each plug, and so a row for each."""
    return any(_is_a_plugs_id(words(heading)) for heading in header)


def ranks_in(heading: str, table: str) -> Iterator[tuple[str, int]]:
    """Our columns that the heading could be. The lower the rank, the surer; 0 is our own name."""
    nouns = {table, *synonyms.TABLES.get(table, ())}
    nouns |= set(synonyms.TABLES["workers"] if table == "roster" else ())
    nouns |= {"charger", *synonyms.TABLES["stations"]} if table == CHARGERS else set()
    nouns |= {"task", "ticket", "order"} if table == "tasks" else set()
    said = words(heading)
    bare = [word for word in said if word not in synonyms.UNITS]
    # "Station name" and "Stationsname" are the name, in a table of stations.
    own = "".join(word for word in bare if word not in nouns | _FILLERS)
    unglued = [own.removeprefix(noun + joint) for noun in sorted(nouns) for joint in ("s", "")]
    unbracketed = key(re.sub(r"[(\[].*", "", heading))
    forms = list(dict.fromkeys([key(heading), unbracketed, "".join(bare), own, *unglued]))
    for field in fields_of(table):
        others = synonyms.OF_A_TABLE.get(table, {}).get(field) or synonyms.COLUMNS.get(field, [])
        known = [key(field), *others]
        if ranks := [
            2 * known.index(form) + bool(n) for n, form in enumerate(forms) if form in known
        ]:
            is_ours = re.sub(r"[\s_-]+", "_", heading.strip().lower()) == field
            yield field, 0 if is_ours else 1 + min(ranks)
        elif table == CHARGERS and field in ("plugs", "free_plugs"):
            if _counts_plugs(said) and (field == "free_plugs") == bool(_FREE & set(said)):
                yield field, LOOSE
        elif (table, field) in (("cars", "id"), ("tasks", "car")) and _is_a_plate(said):
            yield field, LOOSE
        elif (loose := _loose_rank(field, said, nouns)) is not None:
            yield field, LOOSE + loose


def _is_a_plate(said: Sequence[str]) -> bool:
    return bool(set(said) & set(synonyms.PLATES)) and not set(said) & set(synonyms.NOT_A_CARS)


def _counts_plugs(said: Sequence[str]) -> bool:
    """In a list of chargers, where points can only be charging points."""
    clues = {*_CLUES["free_plugs"], "pdr", "points", "punti", "puntos", "pontos", "outlets"}
    return bool(clues & set(said)) and not _is_a_plugs_id(said)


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


def trip_ranks(heading: str) -> Iterator[tuple[str, int]]:
    said = [word for word in words(heading) if word not in _FILLERS]
    bare = [word for word in said if word not in synonyms.UNITS and word != "trip"]
    for field in _OF_A_TRIP:
        known = [field, *synonyms.COLUMNS[field]]
        yield from ((field, known.index(f)) for f in ("".join(bare), key(heading)) if f in known)
    if _is_a_plate(said):
        yield "vehicle", LOOSE + len(said)
    if set(said) & set(synonyms.PAYMENTS) and not set(said) & set(synonyms.NOT_THE_BILL):
        # Of several amounts, the total is what the customer paid.
        yield "revenue", 1 if "total" in said or bare == ["revenue"] else 20 * len(bare)
    yield from _loose_trip_ranks(bare)
    yield from _loose_side_ranks(bare)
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
        yield "status", 50 if any(word in glued for word in synonyms.BOOKINGS) else LOOSE
    if any(word in glued for word in _DURATIONS):
        yield "duration", LOOSE + len(bare)
    if re.search(r"cancel|storn|annul", glued) and not re.search(r"fee|cost|polic|able", glued):
        yield "cancelled", LOOSE


def _loose_side_ranks(bare: list[str]) -> Iterator[tuple[str, int]]:
    """Any heading that names one end of a trip. Its cells decide whether it is a time."""
    if not (side := _side_in(bare)):
        return
    glued = "".join(bare)
    said = set(bare)
    rank = OF_ONE_END + len(bare)
    rank += 100 * any(word in glued for word in synonyms.PLANNED)
    if axes := [axis for axis, names in _AXES.items() if said & set(names)]:
        yield f"{side}_{axes[0]}", rank
    elif any(word in glued for word in synonyms.PLACES):
        yield f"{side}_station", rank + 20 * (not said & _ID_WORDS)
        yield from ([(f"{side}_name", rank + 20)] if not said & _ID_WORDS else [])
    else:
        yield from ((f"{side}_time", rank), (f"{side}_date", rank + 10))


def _side_in(bare: list[str]) -> str:
    terms = {*bare, *map("".join, pairwise(bare))}
    # In "End rental zone" the rental is the trip, and no end of it.
    named = [
        (word not in synonyms.RECORDS, word in terms, len(word), side)
        for side, others in synonyms.SIDES.items()
        for word in (side, *others)
        if (len(word) > 1 and word in terms)
        or ((len(word) > 4 or word == side) and any(term.startswith(word) for term in bare))
    ]
    return max(named)[-1] if named else ""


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
