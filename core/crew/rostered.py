"""What a row of the roster changes about an equal worker."""

from core.common.errors import quoted, refusal
from core.crew.worker import ALWAYS, Break, Site, Wages, Worker
from core.scenario.rows import DEPOT, Place, Rostered
from core.scenario.scenario import Scenario


def as_rostered(scenario: Scenario, equal: Worker, row: Rostered) -> Worker:
    """Hours with both ends take the place of the shift length."""
    opens = ALWAYS[0] if row.earliest is None else row.earliest
    closes = ALWAYS[1] if row.latest is None else row.latest
    shift = equal.shift if None in (row.earliest, row.latest) else closes - opens
    start = _site(scenario, row, "start") or equal.start
    return equal._replace(
        label=row.label,
        start=start,
        end=_site(scenario, row, "end") or start,
        hours=(opens, closes),
        shift=shift,
        rates=Wages(
            worker_cost=equal.rates.worker_cost if row.worker_cost is None else row.worker_cost,
            hour_cost=equal.rates.hour_cost if row.hour_cost is None else row.hour_cost,
            paid_anyway=bool(row.paid_anyway),
            is_hourly=row.hour_cost is not None and row.worker_cost is None,
        ),
        pause=_break_of(row, shift),
    )


def _site(scenario: Scenario, row: Rostered, which: str) -> Site | None:
    station, lat, lon = (getattr(row, f"{which}_{key}") for key in ("station", "lat", "lon"))
    if station == DEPOT and station not in scenario.stations:
        return Site(scenario.depot, "Depot")
    if station is not None:
        return Site(scenario.stations[station].place, scenario.stations[station].label)
    if lat is None or lon is None:
        return None
    return Site(Place(f"{row.id}:{which}", lat, lon), f"Own {which}ing place")


def _break_of(row: Rostered, shift: float) -> Break | None:
    """With no window of its own, the break starts in the middle half of the worker's hours."""
    if not row.break_minutes:
        return None
    earliest = row.break_earliest
    latest = row.break_latest
    if earliest is None and row.earliest is not None:
        earliest = min(row.earliest + shift / 4, ALWAYS[1] if latest is None else latest)
    if latest is None and row.latest is not None:
        latest = max(row.latest - shift / 4, ALWAYS[0] if earliest is None else earliest)
    if earliest is None or latest is None:
        cause = "has a break, so it needs its hours, or break_earliest and break_latest"
        raise refusal("roster", cause, quoted(row.id))
    return Break(row.break_minutes, earliest, latest)
