"""Two files for one table: zones as centres and as polygons, or stations and their targets."""

from dataclasses import replace

from core.common.errors import Fault, quoted
from core.common.respelling import Respelling
from core.intake.checks.entries import read_entries
from core.intake.cleaning.cells import Columns
from core.intake.schema import SCHEMAS


def joined(first: Columns, second: Columns, first_is_feed: bool) -> Columns | None:
    """The two as one table, or None if they are rivals and not parts of one."""
    if (
        "lat" not in SCHEMAS[first.table].names
        or "id" not in first.cells
        or "id" not in second.cells
    ):
        return None
    if _is_placed(first) != _is_placed(second):
        return overlaid(*sorted((first, second), key=_is_placed, reverse=True))
    if first_is_feed:
        if set(first.cells["id"]) & set(second.cells["id"]):
            return overlaid(first, second)
        second.note(f"replaces the feed's {second.table}")
        return second
    if first.table == "zones" and any(first.shapes) != any(second.shapes):
        outlines, centres = (first, second) if any(first.shapes) else (second, first)
        if set(outlines.cells["id"]) == set(centres.cells["id"]):
            return _with_outlines(centres, outlines)
    return None


def upon(old: Columns, new: Columns) -> Columns:
    """A scenario's table, once a file has added columns to it or taken its place."""
    if "lat" in SCHEMAS[new.table].names and "id" in new.cells and not _is_placed(new):
        both = overlaid(old, new)
        return both if "free_plugs" in new.cells else _with_plugs_counted_anew(old, both)
    if new.table == "zones" and any(old.shapes) and not any(new.shapes):
        # A table of centres cannot hold outlines, so a zone that has not moved keeps its own.
        outlines = dict(zip(_centres(old), old.shapes, strict=True))
        return replace(
            new,
            shapes=[outlines.get(centre) for centre in _centres(new)]
            if {"lat", "lon"} <= new.cells.keys()
            else [],
        )
    return new


def _with_plugs_counted_anew(old: Columns, new: Columns) -> Columns:
    """Where the plugs have changed, the old number of free ones no longer holds."""
    if not {"plugs", "free_plugs"} <= new.cells.keys():
        return new
    before = old.cells.get("plugs", [""] * len(old.numbers))
    rows = zip(before, new.cells["plugs"], new.cells["free_plugs"], strict=True)
    free = [cell if was == now else "" for was, now, cell in rows]
    return replace(new, cells=new.cells | {"free_plugs": free})


def place_at_stations(tables: dict[str, Columns]) -> None:
    """A car with no position of its own stands at the station that it names."""
    cars = tables.get("cars")
    stations = tables.get("stations")
    if not (
        cars
        and stations
        and "station" in cars.cells
        and {"id", "lat", "lon"} <= stations.cells.keys()
    ):
        return
    ids = stations.cells["id"]
    blank = [""] * len(cars.numbers)
    respelling = Respelling(zip(ids, stations.cells.get("name", [""] * len(ids)), strict=True))
    row_of = {key: at for at, key in enumerate(ids)}
    lat, lon = (cars.cells.setdefault(name, blank.copy()) for name in ("lat", "lon"))
    for at, named in enumerate(cars.cells["station"]):
        if lat[at] or not named:
            continue
        if (row := row_of.get(named, row_of.get(respelling.id_for(named)))) is None:
            cars.fault(cars.numbers[at], f"station {quoted(named)} is not in {stations.source}")
        else:
            lat[at] = stations.cells["lat"][row]
            lon[at] = stations.cells["lon"][row]


def _centres(zones: Columns) -> list[tuple[str, ...]]:
    return list(zip(*(zones.cells.get(name, ()) for name in ("lat", "lon")), strict=False))


def _is_placed(columns: Columns) -> bool:
    return bool({"lat", "zone", "station"} & columns.cells.keys())


def _with_outlines(centres: Columns, outlines: Columns) -> Columns:
    both = overlaid(outlines, centres)
    for name in centres.cells.keys() & outlines.cells.keys() - {"lat", "lon"}:
        if any(a and a != b for a, b in zip(outlines.cells[name], both.cells[name], strict=True)):
            both.note(f"its {name} differs from that in {centres.source}, which is used")
    return both


def overlaid(base: Columns, extra: Columns) -> Columns:
    """The base with the other's cells written over its own, row by row with the same id."""
    ids = base.cells["id"]
    index = {known: n for n, known in enumerate(ids)}
    names = base.cells.get("name", [""] * len(ids))
    respelling = Respelling(zip(ids, names, strict=True))
    rows = [index.get(key, index.get(respelling.id_for(key))) for key in extra.cells["id"]]
    extra.leave_out([row is None for row in rows], f"whose id is not in {base.source}")
    known = [row for row in rows if row is not None]
    cells = {name: list(column) for name, column in base.cells.items()}
    for name, column in extra.cells.items():
        if name != "id":
            merged = cells.setdefault(name, [""] * len(ids))
            for row, cell in zip(known, column, strict=True):
                merged[row] = cell or merged[row]
    base.report.add(extra.report)
    faults = base.faults + [(0, fault) for _, fault in extra.faults + _bad_cells(extra)]
    return replace(
        base, cells=cells if len(faults) == len(base.faults) else base.cells, faults=faults
    )


def _bad_cells(extra: Columns) -> list[tuple[int, Fault]]:
    """Found here, so that the message names the file and row that hold the cell."""
    entries = read_entries(replace(extra, faults=[]))
    return [(number, fault) for number, fault in entries.faults if number]
