"""Taking the workers' names out of a day that is over. What was done, and when, stays.

Each worker becomes a number of that day alone, in the log and in the plans that it keeps. Their
notes and links go. The city's rosters are its own tables, and stay as they are.
"""

import datetime
import json
import secrets
import sqlite3
import zlib
from dataclasses import replace
from typing import Any

from core.scenario.scenario import Scenario, Table
from core.store.scenarios import drop_unused_scenarios, get_scenario, put_scenario

_OF_A_WORKER = ("worker", "driver", "absent", "drop", "collect")
"""The fields of events and plans that hold a worker's id or name, or several."""


class _Numbers:
    def __init__(self) -> None:
        self._known: dict[str, str] = {}
        self._count = 0

    def learn(self, worker: str, name: str = "") -> None:
        if worker not in self._known:
            self._count += 1
            self._known[worker] = f"Person {self._count}"
        if name:
            self._known.setdefault(name, self._known[worker])

    def of(self, worker: Any) -> Any:
        """Workers whom no roster names are numbers already."""
        return self._known.get(worker, worker) if isinstance(worker, str) else worker


def remove_names(database: sqlite3.Connection, city: str, date: datetime.date) -> None:
    where = "WHERE city = ? AND date = ?"
    day = [city, str(date)]
    query = f"SELECT number, scenario, settings, plan FROM events {where} AND scenario IS NOT NULL"
    published = database.execute(query, day).fetchall()
    numbers = _Numbers()
    for number, digest, settings, plan in published:
        scenario = get_scenario(database, digest, settings)
        people = [*scenario.roster.values(), *scenario.workers.values()]
        secrets.SystemRandom().shuffle(people)  # or the roster's order would tell who is who
        for row in people:
            numbers.learn(row.id, row.name)
        database.execute(
            f"UPDATE events SET scenario = ?, settings = ?, plan = ? {where} AND number = ?",
            [
                *put_scenario(database, _nameless(scenario, numbers)),
                _blob(plan, numbers),
                *day,
                number,
            ],
        )
    query = f"SELECT number, sender, actor, content FROM events {where} AND sender != 'feed'"
    for number, role, actor, content in database.execute(query, day).fetchall():
        event = json.loads(zlib.decompress(content))
        if "worker" in event and "name" in event and not event["worker"].isdecimal():
            numbers.learn(event["worker"], event["name"])  # somebody whom no plan has
        who = numbers.of(actor) if role == "worker" else actor
        database.execute(
            f"UPDATE events SET actor = ?, key = ?, content = ? {where} AND number = ?",
            [who, secrets.token_hex(8), _blob(content, numbers), *day, number],
        )
    database.execute(f"DELETE FROM links {where}", day)
    drop_unused_scenarios(database)


def _nameless(scenario: Scenario, numbers: _Numbers) -> Scenario:
    tables = {
        name: Table.of([replace(row, id=numbers.of(row.id), name="") for row in rows.values()])
        for name in ("roster", "workers", "crew_so_far")
        if (rows := getattr(scenario, name))
    }
    if (travel := scenario.travel) and scenario.workers:
        keys = tuple(numbers.of(key) if key in scenario.workers else key for key in travel.keys)
        scenario = replace(scenario, travel=replace(travel, keys=keys))
    changes: dict[str, Any] = {"dated_roster": None, **tables}
    return replace(scenario, **changes)


def _blob(content: bytes, numbers: _Numbers) -> bytes:
    found = _without_names(json.loads(zlib.decompress(content)), numbers)
    return zlib.compress(json.dumps(found).encode(), 1)


def _without_names(value: Any, numbers: _Numbers) -> Any:
    if isinstance(value, list):
        return [_without_names(item, numbers) for item in value]
    if not isinstance(value, dict):
        return value
    found = {name: _without_names(item, numbers) for name, item in value.items()}
    for name in found.keys() & _OF_A_WORKER:
        item = found[name]
        found[name] = list(map(numbers.of, item)) if isinstance(item, list) else numbers.of(item)
    if "worker" in found and "name" in found and found["worker"] != value["worker"]:
        found["name"] = found["worker"]
    if "worker" in found and "note" in found:
        found["note"] = ""
    if isinstance(found.get("crew"), dict):
        found["crew"] = {numbers.of(name): numbers.of(key) for name, key in found["crew"].items()}
    if "warnings" in found:  # sentences, which may name anybody
        found["warnings"] = []
    if "worker" in found and isinstance(start := found.get("start"), dict):
        found["start"] = start | {"label": numbers.of(start["label"])}
    return found
