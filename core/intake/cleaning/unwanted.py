"""Rows that do not count: what is out of use, areas where nobody may park, and a site's plugs."""

import datetime
import re
from collections import Counter, defaultdict
from itertools import takewhile

from core.common.errors import quoted
from core.common.words import count
from core.intake.cleaning.cells import Columns
from core.intake.cleaning.numbers import number_or_none
from core.intake.formats.sheet import Sheet
from core.intake.matching import synonyms
from core.intake.matching.headings import key, words
from core.intake.schema import CHARGERS

_YES, _NO = ({ours, *synonyms.ANSWERS[ours], *more} for ours, more in (("yes", "t"), ("no", "f")))
_USABLE = {*synonyms.IN_USE, *synonyms.AVAILABLE, "service", "betrieb"}
_MOST_STATES = 8
_NO_PARKING = re.compile(
    r"nopark|noreturn|noend|nodrop|nogo(?:zone|area|$)|forbidden|prohib|excluded|exclusion|"
    r"parkverbot|verbotszone|sperrzone|sperrgebiet|divieto|vietat|interdit|verboden|forbud|zakaz"
)


def says_closed(state: str) -> bool:
    """Whole words only, so that "Disabled parking" is closed as little as "Not closed"."""
    said = [word for word in words(state) if word not in synonyms.HEDGES]
    if said and said[0] in synonyms.NOT and "".join(said[1:]) in _USABLE:
        return True
    head = takewhile(lambda word: word not in synonyms.BEFORE_A_REASON, said)
    forms = (key(state), "".join(head), key(re.split(r" - |[(:,;]", state)[0]))
    return any(form in synonyms.CLOSED for form in forms)


def marked_unused(sheet: Sheet, table: str) -> dict[int, str]:
    """By row: why it is out of use, going by columns of yes and no, of end dates, or of types."""
    causes: dict[int, str] = {}
    for at, heading in enumerate(sheet.header):
        name = "".join(word for word in words(heading) if word not in ("is", "ist", "flag"))
        for line, cell in zip(sheet.lines, sheet.column(at), strict=True):
            if (
                (name in synonyms.IN_USE and key(cell) in _NO)
                # Under this heading a 0 may be a count of cars.
                or (name in synonyms.AVAILABLE and key(cell) in _NO - {"0"})
                # Planned, and temporarily unavailable, in the register of the United States.
                or (name == "statuscode" and cell in ("P", "T"))
                or (name in synonyms.CLOSED and key(cell) in _YES)
                or (name in synonyms.END_DATES and _is_past(cell))
            ):
                causes[line.number] = f"as out of use, going by {quoted(heading)}"
            elif table == "zones" and len(cell) < 80 and _NO_PARKING.search(key(cell)):
                causes[line.number] = (
                    f"as an area where no car may be left, going by {quoted(heading)}"
                )
    return causes


def _is_past(cell: str) -> bool:
    if not re.search(r"\d{4}", cell):
        return False
    from core.intake.cleaning.clocks import moments_of

    days = moments_of([cell]).get(cell)
    today = datetime.date.today().toordinal()
    return bool(days and days.days and all(day is None or day <= today for day in days.days))


def drop_unused(columns: Columns, causes: dict[int, str]) -> None:
    if columns.table == "zones" and columns.shapes:
        _cut_out(
            columns,
            [
                shape
                for n, shape in zip(columns.numbers, columns.shapes, strict=True)
                if n in causes
            ],
        )
    for cause in dict.fromkeys(causes.values()):
        columns.leave_out([causes.get(number) == cause for number in columns.numbers], cause)
    states = columns.cells.get("status", ())
    closed = [says_closed(state) for state in states]
    named = sorted({state for state, is_closed in zip(states, closed, strict=True) if is_closed})
    columns.leave_out(closed, f"whose status is {' or '.join(map(quoted, named))}")
    kept = Counter(filter(None, columns.cells.get("status", ())))
    if 1 < len(kept) <= _MOST_STATES:
        listed = ", ".join(f"{quoted(state)} ({rows:,})" for state, rows in kept.items())
        columns.note(f"keeps the rows whose status is {listed}; delete any that are out of use")


def _cut_out(columns: Columns, barred: list[object]) -> None:
    import shapely

    from core.scenario.zoning import centre_of

    hole = shapely.union_all([shape for shape in barred if isinstance(shape, shapely.Geometry)])
    for at, shape in enumerate(columns.shapes):
        if (
            shape is not None
            and shape.area
            and shape.intersects(hole)
            and (rest := shape - hole).area
        ):
            columns.shapes[at] = rest
            columns.cells["lat"][at], columns.cells["lon"][at] = map(repr, centre_of(rest))


def merge_plugs(columns: Columns) -> None:
    """The rows of one site become one station."""
    cells = columns.cells
    sites = defaultdict(list)
    blank = [""] * len(columns.numbers)
    places = zip(*(cells.get(name, blank) for name in ("lat", "lon", "id")), strict=True)
    for at, site in enumerate(places):
        sites[site if site[0] else at].append(at)
    counted = "plugs" if columns.table == CHARGERS or "plugs" in cells else "free_plugs"
    plugs = cells.setdefault(counted, blank.copy())
    is_extra = [False] * len(blank)
    for first, *others in sites.values():
        stated = [number_or_none(plugs[at]) or 1 for at in (first, *others)]
        # Each row may repeat the site's total, or count only its own.
        is_total = len(set(stated)) == 1 and stated[0] >= len(stated)
        plugs[first] = f"{stated[0] if is_total else sum(stated):g}"
        for at in others:
            is_extra[at] = True
    columns.leave_out(is_extra, "as a further plug of a station above")
    ids = columns.cells.get("id", [])
    numbered = list(zip(ids, _times_seen(ids), strict=True))
    if shared := {k for k, n in numbered if n > 1}:
        columns.cells["id"] = [f"{k} ({n})" if k in shared else k for k, n in numbered]
        columns.note(
            f"{count(len(shared), 'id')} stood at several places, and got a number for each"
        )


def _times_seen(ids: list[str]) -> list[int]:
    seen: defaultdict[str, int] = defaultdict(int)
    times = []
    for each in ids:
        seen[each] += 1
        times.append(seen[each])
    return times
