"""What a heading of a trip history could mean, going by its words alone."""

import re
from collections.abc import Iterator
from functools import cache
from itertools import pairwise

from core.intake.matching import synonyms
from core.intake.matching.headings import (
    AXES,
    CLUES,
    DURATIONS,
    FILLERS,
    ID_WORDS,
    LOOSE,
    OF_A_SIDE,
    OF_A_TRIP,
    fields_of,
    is_a_plate,
    key,
    names_a_vehicle,
    words,
)
from core.intake.schema import SCHEMAS

_A_TRIP = "(trip|ride|rental|fahrt|trajet|viaje|viaggio|noleggio|rit|booking|buchung|reservation)"
_AN_ID = "(id|uuid|no|nr|number|nummer|ref|code)"
_TRIP_ID = f"id|{_A_TRIP}s?{_AN_ID}|{_AN_ID}{_A_TRIP}"
OF_NO_END = 6_000
"""The rank of a bare "Date" or "Time"."""
OF_ONE_END = 7_000
"""The rank of a heading of which only the end of the trip is known."""


def is_known(heading: str) -> bool:
    """In any table."""
    return key(heading) in _vocabulary() or any(trip_ranks(heading))


@cache
def _vocabulary() -> frozenset[str]:
    ours = (key(field) for table in SCHEMAS for field in fields_of(table))
    theirs = (word for others in synonyms.COLUMNS.values() for word in others if len(word) > 2)
    return frozenset((*ours, *theirs, "x", "y"))


def trip_ranks(heading: str) -> Iterator[tuple[str, int]]:
    said = [word for word in words(heading) if word not in FILLERS]
    bare = [word for word in said if word not in synonyms.UNITS and word != "trip"]
    for field in OF_A_TRIP:
        known = [field, *synonyms.COLUMNS[field]]
        yield from ((field, known.index(f)) for f in ("".join(bare), key(heading)) if f in known)
    if names_a_vehicle(said):
        yield "vehicle", LOOSE + len(said) + 10 * (not is_a_plate(said))
    if re.fullmatch(_TRIP_ID, "".join(said)):
        yield "id", LOOSE if said == ["id"] else 50 + 50 * is_a_booking(heading)
    if set(said) & set(synonyms.PAYMENTS) and not set(said) & set(synonyms.NOT_THE_BILL):
        # Of several amounts, the total is what the customer paid.
        yield "revenue", 1 if "total" in said or bare == ["revenue"] else 20 * len(bare)
    yield from _loose_trip_ranks(bare)
    yield from _loose_side_ranks(bare)
    yield from {"rentaltime": [("duration", 150)], "time": [("start_time", OF_NO_END)]}.get(
        key(heading), ()
    )
    if key(heading) in ("date", "tripdate", *synonyms.OF_A_SIDE["date"]):
        yield "start_date", OF_NO_END
    yield from _side_ranks(bare)


def _side_ranks(bare: list[str]) -> Iterator[tuple[str, int]]:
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


def is_a_booking(heading: str) -> bool:
    """One booking may have several trips, and a bare id may be anything's."""
    return bool(re.search("book|buchung|reserv|prenot|^id$", key(heading)))


def _loose_trip_ranks(bare: list[str]) -> Iterator[tuple[str, int]]:
    glued = "".join(bare)
    if any(word in glued for word in (*CLUES["status"], "state")):
        # Of a booking rather than of its payment or its car.
        yield "status", 50 if any(word in glued for word in synonyms.BOOKINGS) else LOOSE
    if any(word in glued for word in DURATIONS):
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
    if axes := [axis for axis, names in AXES.items() if said & set(names)]:
        yield f"{side}_{axes[0]}", rank
    elif any(word in glued for word in synonyms.PLACES):
        yield f"{side}_station", rank + 20 * (not said & ID_WORDS)
        yield from ([(f"{side}_name", rank + 20)] if not said & ID_WORDS else [])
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
    for what in OF_A_SIDE:
        others = synonyms.OF_A_SIDE.get(what) or synonyms.COLUMNS[what]
        for rank, word in enumerate((what, *others), start=1):
            found[word] = (what, 40 if word == "station" else rank)
            if what in ("lat", "lon"):
                found |= {noun + word: (what, rank) for noun in ("station", "location", "centroid")}
    return found
