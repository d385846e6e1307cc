"""Rows that do not count: those that a sieve takes out, and a site's further plugs."""

from collections import Counter, defaultdict

from core.common.words import count
from core.intake.cleaning.cells import Columns
from core.intake.cleaning.numbers import number_or_none
from core.intake.formats.sheet import Sheet
from core.intake.report import ImportReport
from core.intake.schema import CHARGERS
from core.intake.sifting.sieve import Sieve

ASKED = "filtered out"
JUDGED = "ruled out"
"""Two columns of `Columns`, which hold the cause for each row that is to go."""


def mark_rows(columns: Columns, sheet: Sheet, sieve: Sieve, report: ImportReport) -> None:
    """The spare columns go into `report` at once, so that a refused file shows them too."""
    cells = {at: sheet.column(at) for at in sieve.positions}
    tallies = {at: Counter(column) for at, column in cells.items()}
    sieve.judge(tallies)
    sieve.tell(tallies, report)
    sieve.check_filters(tallies)
    for name, by_column in ((ASKED, sieve.asked), (JUDGED, sieve.judged)):
        marks = [""] * len(columns.numbers)
        for at, causes in by_column.items():
            if causes:
                pairs = zip(marks, cells[at], strict=True)
                marks = [mark or causes.get(cell, "") for mark, cell in pairs]
        columns.cells[name] = marks


def drop_marked(columns: Columns, name: str) -> None:
    if name not in columns.cells:
        return
    if name == JUDGED and columns.table == "zones" and columns.shapes:
        pairs = zip(columns.shapes, columns.cells[name], strict=True)
        _cut_out(columns, [shape for shape, cause in pairs if cause and "status" not in cause])
    for cause in dict.fromkeys(filter(None, columns.cells[name])):
        columns.leave_out([mark == cause for mark in columns.cells[name]], cause)
    del columns.cells[name]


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
