"""Each owner's unsaved work, in named parts for each of their scenarios."""

import sqlite3
import time
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from core.scenario.scenario import Scenario
from core.store.scenarios import drop_unused_scenarios, get_scenario, put_scenario

Key = tuple[str, str]
"""The scenario's label, and the part's name."""


class Draft(NamedTuple):
    scenario: Scenario | None
    content: bytes = b""


def owner_of_city(name: str) -> str:
    """Of the drafts that are no browser's. Their labels are dates."""
    return f"city {name}"


def keys_of(database: sqlite3.Connection, owner: str) -> list[Key]:
    query = "SELECT label, part FROM drafts WHERE owner = ? ORDER BY rowid"
    return database.execute(query, [owner]).fetchall()


def get_draft(database: sqlite3.Connection, owner: str, key: Key) -> Draft | None:
    row = database.execute(
        "SELECT scenario, settings, content FROM drafts WHERE owner = ? AND label = ? AND part = ?",
        [owner, *key],
    ).fetchone()
    return row and Draft(row[0] and get_scenario(database, row[0], row[1]), row[2])


def put_drafts(database: sqlite3.Connection, owner: str, drafts: Mapping[Key, Draft]) -> None:
    for key, (scenario, content) in drafts.items():
        stored = put_scenario(database, scenario) if scenario else (None, None)
        row = [owner, *key, time.time(), *stored, content]
        database.execute("INSERT OR REPLACE INTO drafts VALUES (?, ?, ?, ?, ?, ?, ?)", row)


def delete_drafts(database: sqlite3.Connection, owner: str, keys: Iterable[Key]) -> None:
    query = "DELETE FROM drafts WHERE owner = ? AND label = ? AND part = ?"
    database.executemany(query, [(owner, *key) for key in keys])


def hand_over_drafts(database: sqlite3.Connection, former: str, owner: str) -> None:
    database.execute("UPDATE drafts SET owner = ? WHERE owner = ?", [owner, former])


def drop_drafts_older_than(database: sqlite3.Connection, seconds: float) -> None:
    """Those of owners who have changed nothing for that long."""
    database.execute(
        "DELETE FROM drafts WHERE owner IN "
        "(SELECT owner FROM drafts GROUP BY owner HAVING max(touched_at) < ?)",
        [time.time() - seconds],
    )
    drop_unused_scenarios(database)
