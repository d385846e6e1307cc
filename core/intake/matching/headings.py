"""What a heading could mean, going by its words alone."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import lru_cache

from core.intake.matching import synonyms
from core.intake.schema import CHARGERS, FILE_SCHEMAS, SCHEMAS

TRIPS = "trips"
OF_A_SIDE = ("time", "date", "station", "name", "lat", "lon", "position")
OF_A_TRIP = ("vehicle", "duration", "distance", "status", "cancelled")
TRIP_FIELDS = (
    *(f"{side}_{what}" for side in synonyms.SIDES for what in OF_A_SIDE),
    *OF_A_TRIP,
    "revenue",
    "id",
)
_HELPERS = {
    "cars": ("station", "range"),
    "requests": ("updated",),
    "roster": ("updated", "surname", "hours", "status"),
    "tasks": ("status",),
}
_PLAIN_LETTERS = str.maketrans({"ß": "ss", "ø": "o", "æ": "ae", "ł": "l"})
FILLERS = {"of", "the", "di", "della", "del", "de", "la", "du", "der", "in"}
_ELISION = re.compile(r"(?i)\b[dl]['\u2019]")
_ROW_NUMBERS = {"objectid", "fid", "ogcfid", "gid", "featureid"}
AXES = {"lat": ("lat", "latitude"), "lon": ("lon", "lng", "long", "longitude")}
_ID_ENDINGS = ("nr", "nummer", "kode", "code", "schluessel", "schlussel")
DURATIONS = ("duration", "dauer", "durata", "duree", "duracion", "duracao", "duur", "varighet")
ID_WORDS = {"id", "code", "number", "nr", "no"}
CLUES = {
    "capacity": ("capacity", "spaces", "spots", "posti", "stellplatze", "plazas", "places"),
    **AXES,
    "name": ("name", "nome", "nom", "nombre", "naam"),
    "battery": ("battery", "soc", "akku", "batteria", "batterie", "bateria"),
    "range": ("range", "reichweite", "restreichweite", "autonomie", "autonomia", "rekkevidde"),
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
    "minutes": (*DURATIONS, "minutes"),
    "latest": ("deadline",),
}
_FREE = {"free", "available", "frei", "freie", "libere", "liberi", "libres"}
_COUNTS = ("capacity", "plugs", "free_plugs", "cars")
_HOW_MANY = {"count", "total", "qty", "quantity", "anzahl", "aantal", "antall", "liczba"}
_NUMBER_OF = {"n", "nb", "nbr", "nbre", "no", "nr", "num", "number", "nombre", "numero"}
_LEVELS = {"level", "state", "remaining", "stand", "niveau", "livello", "nivel", "pct", "percent"}
_ENERGY = {"energy", "charge", "fuel", "energie", "energia", "carica", "carga"}
_VEHICLES = {
    *("cars", *synonyms.TABLES["cars"], "device", "asset", "scooter"),
    *("bike", "bici", "bicicleta", "bicicletta", "velo", "fahrrad", "fiets", "sykkel", "rower"),
} - {"fleet", "flotta", "flotte"}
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
    own = "".join(word for word in bare if word not in nouns | FILLERS)
    unglued = [own.removeprefix(noun + joint) for noun in sorted(nouns) for joint in ("s", "")]
    unbracketed = key(re.sub(r"[(\[].*", "", heading))
    forms = list(dict.fromkeys([key(heading), unbracketed, "".join(bare), own, *unglued]))
    for field in fields_of(table):
        others = synonyms.OF_A_TABLE.get(table, {}).get(field) or synonyms.COLUMNS.get(field, [])
        known = [key(field), *others]
        spelt = forms + _counted_things(bare) if field in _COUNTS else forms
        if ranks := [
            2 * known.index(form) + bool(n) for n, form in enumerate(spelt) if form in known
        ]:
            is_ours = re.sub(r"[\s_-]+", "_", heading.strip().lower()) == field
            yield field, 0 if is_ours else 1 + min(ranks)
        elif table == CHARGERS and field in ("plugs", "free_plugs"):
            if _counts_plugs(said) and (field == "free_plugs") == bool(_FREE & set(said)):
                yield field, LOOSE
        elif (table, field) in (("cars", "id"), ("tasks", "car")) and is_a_plate(said):
            yield field, LOOSE
        elif (loose := _loose_rank(field, said, nouns)) is not None:
            yield field, LOOSE + loose


def _counted_things(said: Sequence[str]) -> list[str]:
    """What "nb_vehicules" and "charger_count" count. A "vehicle number" counts nothing."""
    rest = said[1:] if said and said[0] in _NUMBER_OF else said
    things = "".join(word for word in rest if word not in _HOW_MANY | FILLERS)
    is_a_count = len(rest) < len(said) or _HOW_MANY.intersection(said)
    return [things, f"{things}s"] if is_a_count and things else []


def names_a_vehicle(said: Sequence[str]) -> bool:
    """A plate, or a word for a vehicle with at most one for an id, as in "Bici" or "device_id"."""
    rest = [word for word in said if word not in {*ID_WORDS, *FILLERS, "uuid", "numero", "num"}]
    return is_a_plate(said) or (len(rest) == 1 and rest[0] in _VEHICLES)


def is_a_plate(said: Sequence[str]) -> bool:
    return bool(set(said) & set(synonyms.PLATES)) and not set(said) & set(synonyms.NOT_A_CARS)


def _counts_plugs(said: Sequence[str]) -> bool:
    """In a list of chargers, where points can only be charging points."""
    clues = {*CLUES["free_plugs"], "pdr", "points", "punti", "puntos", "pontos", "outlets"}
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
    if set(CLUES.get(field, ())) & set(said) and not (
        field == "free_plugs" and _is_a_plugs_id(said)
    ):
        return 0
    if field == "battery" and _ENERGY & set(said) and _LEVELS & set(said):
        return 10
    if field == "name" and glued.endswith(("name", "navn", "namn", "naam")):
        return 50
    return 1 if said[:1] == [{"lat": "y", "lon": "x"}.get(field)] else None
