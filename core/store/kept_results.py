"""The results that are kept with a city, for all who look at it: the newest of each kind."""

import json
import sqlite3
from typing import NamedTuple

from core.planning.plans import Plan
from core.store.scenarios import plan_blob, plan_from


class KeptResult(NamedTuple):
    plan: Plan
    inputs: dict[str, object]
    kept_at: float


def put_result(database: sqlite3.Connection, city: str, kind: str, result: KeptResult) -> None:
    row = [city, kind, result.kept_at, json.dumps(result.inputs), plan_blob(result.plan)]
    database.execute("INSERT OR REPLACE INTO kept_results VALUES (?, ?, ?, ?, ?)", row)


def get_result(
    database: sqlite3.Connection, city: str, kind: str, newer_than: float = 0.0
) -> KeptResult | None:
    row = database.execute(
        (
            "SELECT plan, inputs, kept_at FROM kept_results WHERE city = ? AND kind = ? AND "
            "kept_at > ?"
        ),
        [city, kind, newer_than],
    ).fetchone()
    return row and KeptResult(plan_from(row[0], f"The city's {kind}"), json.loads(row[1]), row[2])


def last_kept_at(database: sqlite3.Connection, city: str) -> float:
    query = "SELECT max(kept_at) FROM kept_results WHERE city = ?"
    return float(database.execute(query, [city]).fetchone()[0] or 0)
