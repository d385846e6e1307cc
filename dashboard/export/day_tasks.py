"""A day's published tasks with what has come of each, for an operator's own systems."""

import json
from collections.abc import Callable
from typing import Any

import pandas as pd

from core.common.words import exact_clock
from core.operations.day import Day
from core.operations.tracked import Status, Tracked
from dashboard.export.spreadsheets import table_as_csv, tables_as_workbook

STATUSES = {
    Status.PLANNED: "planned",
    Status.STARTED: "started",
    Status.DONE: "done",
    Status.FAILED: "failed",
}
_TIMES = ("start", "end", "earliest", "started_at", "ended_at")
_COLUMNS = (
    *("date", "worker", "worker_name", "kind", "car", "from", "to", "status"),
    *_TIMES,
    *("reason", "note", "task", "car_name", "from_name", "to_name", "job", "id"),
)


def tasks_of(day: Day) -> list[Tracked]:
    """Without those that a later plan replaced, and the stops of a van's driver."""
    kept = (t for t in day.moves.values() if t.status in STATUSES and t.move.origin)
    return sorted(kept, key=lambda tracked: tracked.move.first_stop.time)


def as_json(day: Day) -> bytes:
    routes: dict[str, list[dict[str, Any]]] = {}
    for tracked in tasks_of(day):
        fields = {name: x for name, x in _fields(day, tracked).items() if x not in (None, "")}
        routes.setdefault(tracked.worker, []).append(fields)
    content = {
        "format": 1,
        "kind": "schedule",
        "scenario": day.city,
        "date": str(day.date),
        "now": 0,
        "version": max(map(day.version, day.plans), default=0),
        "routes": [
            {"worker": worker, "name": day.people[worker].name, "tasks": tasks}
            for worker, tasks in routes.items()
        ],
    }
    return (json.dumps(content, indent=1, ensure_ascii=False) + "\n").encode()


def _table(day: Day) -> pd.DataFrame:
    rows = []
    for tracked in sorted(tasks_of(day), key=lambda tracked: day.people[tracked.worker].colour):
        fields = _fields(day, tracked)
        fields |= {name: exact_clock(fields[name]) for name in _TIMES if fields[name] is not None}
        worker = {"worker": tracked.worker, "worker_name": day.people[tracked.worker].name}
        rows.append({"date": str(day.date), **worker, **fields})
    return pd.DataFrame(rows, columns=_COLUMNS)


def _fields(day: Day, tracked: Tracked) -> dict[str, Any]:
    move = tracked.move
    origin = move.first_stop
    car = tracked.car or move.car
    return {
        "kind": move.task or ("charge" if move.plugs_in else "move"),
        "car": car,
        "from": origin.station or origin.zone,
        "to": move.destination.station or move.destination.zone,
        "start": origin.time,
        "end": move.destination.time,
        "earliest": origin.earliest,
        "task": move.service.id if move.service else None,
        "status": STATUSES[tracked.status],
        "started_at": tracked.taken_at,
        "ended_at": tracked.ended_at,
        "reason": str(tracked.reason or ""),
        "note": tracked.note,
        "car_name": day.fleet.plate(car),
        "from_name": origin.label,
        "to_name": move.destination.label,
        "job": tracked.job,
        "id": move.id,
    }


WRITERS: dict[str, Callable[[Day], bytes]] = {
    ".json": as_json,
    ".csv": lambda day: table_as_csv(_table(day)),
    ".xlsx": lambda day: tables_as_workbook({"Tasks": _table(day)}),
}
