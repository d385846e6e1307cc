"""Which of a file's columns is which of ours."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from functools import cache, lru_cache

from core.errors import Fault, InputError, quoted, refusal, suggestion
from core.intake.matching import synonyms
from core.intake.schema import SCHEMAS

TRIPS = "trips"
_OF_A_SIDE = ("time", "date", "station", "name", "lat", "lon", "position")
TRIP_FIELDS = (
    *(f"{side}_{what}" for side in synonyms.SIDES for what in _OF_A_SIDE),
    *("vehicle", "duration", "distance"),
)
_PLAIN_LETTERS = str.maketrans({"ß": "ss", "ø": "o", "æ": "ae", "ł": "l"})
_FILLERS = {"of", "the", "di", "della", "del", "de", "la", "du", "der", "in"}
_ELISION = re.compile(r"(?i)\b[dl]['\u2019]")
_ROW_NUMBERS = {"objectid", "fid", "ogcfid", "gid", "featureid"}
_AXES = {"lat": ("lat", "latitude"), "lon": ("lon", "lng", "long", "longitude")}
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
    return (*names, "position", "status", "updated") if "lat" in names else names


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
    taken = set(found.values())
    fields = [field for field in fields_of(table) if field not in dict(chosen)]
    ranked = sorted(
        (rank, position, field)
        for position, heading in enumerate(header)
        for field, rank in (_trip_ranks(heading) if table == TRIPS else _ranks(heading, table))
        if field in fields
    )
    exact = [field for rank, _, field in ranked if not rank and table != TRIPS]
    if twice := [field for field in fields if exact.count(field) > 1]:
        raise InputError(*(Fault(source, f"the column {field} stands twice") for field in twice))
    for rank, position, field in ranked:
        if field in found or position in taken or (rank and not _suits(field, values(position))):
            continue
        # Of the many columns that hold some id, only one that tells the rows apart is ours.
        if field != "id" or rank < _LOOSE or _is_unique(values(position)):
            found[field] = position
            taken.add(position)
    if "id" in found and "name" in fields and "name" not in found:
        # As in ID_DISTRICT beside DISTRICT.
        subject = "".join(word for word in words(header[found["id"]]) if word not in ("id", "cod"))
        namesakes = [n for n, heading in enumerate(header) if subject and key(heading) == subject]
        if free := [n for n in namesakes if n not in taken]:
            found["name"] = free[0]
    return _one_position(found, dict(chosen))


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
    if field == "id":
        if "".join(said) in nouns:
            return -1
        if "".join(said) in _ROW_NUMBERS:
            return 2
        return 1 if {"id", "code", "cod", "codice", "codigo"} & set(said) else None
    clues = {**_AXES, "name": ("name", "nome", "nom", "nombre", "naam"), "battery": ("battery",)}
    if set(clues.get(field, ())) & set(said):
        return 0
    return 1 if said[:1] == [{"lat": "y", "lon": "x"}.get(field)] else None


def _trip_ranks(heading: str) -> Iterator[tuple[str, int]]:
    said = [word for word in words(heading) if word not in _FILLERS]
    bare = [word for word in said if word not in synonyms.UNITS and word != "trip"]
    for field in ("vehicle", "duration", "distance"):
        known = [field, *synonyms.COLUMNS[field]]
        yield from ((field, known.index(f)) for f in ("".join(bare), key(heading)) if f in known)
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


def _suits(field: str, cells: Sequence[str]) -> bool:
    """Whether the cells bear a guess out: a "Location" may as well be an address."""
    what = field.removeprefix("start_").removeprefix("end_")
    sample = [cell for cell in cells[:200] if cell.strip()]
    pattern = _LOOKS.get(what)
    if what == "station" and field != what:
        return not any(re.search(r"\d:\d\d", cell) for cell in sample[:5])
    return not (pattern and sample) or 2 * sum(bool(re.search(pattern, c)) for c in sample) >= len(
        sample
    )


_LOOKS = {
    "position": r"(?i)^\s*(SRID=|POINT|(MULTI)?POLYGON)|^[^A-DF-MO-RT-VX-Z]*\d[.,°]\d.*[,; ].*\d",
    "time": r"^(?!.*(POINT|\.\d\d+[,; ]+-?\d+\.\d{3})).*\d[:.h]\d\d|^\d{9,}|^\d{5}[.,]\d",
    "date": r"\d[-/.]\d+[-/.]\d|^\d{5}|[A-Za-z]{3}.*\d{4}",
    "ready": r"\d[:.,h]\d|(?i:\d\s*[ap]m)",
    "updated": r"\d{4}",
    **dict.fromkeys(("lat", "lon", "capacity", "free_plugs", "cars", "target"), r"^[^a-z]*\d"),
}


def _is_unique(cells: Sequence[str]) -> bool:
    return len({cell.strip() for cell in cells} - {""}) == len(cells)
