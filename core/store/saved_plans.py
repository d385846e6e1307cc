"""Saved plans."""

import sqlite3
import time
from typing import NamedTuple

from core.common.errors import refusal
from core.planning.plans import Plan
from core.scenario.scenario import Scenario
from core.store.scenarios import (
    drop_unused_scenarios,
    get_scenario,
    plan_blob,
    plan_from,
    put_scenario,
)


class SavedPlan(NamedTuple):
    id: int
    name: str
    saved_at: float
    """Seconds since 1970, in UTC."""
    kind: str
    city: str
    method: str
    seed: int | None
    headline: str


def all_saved(database: sqlite3.Connection) -> list[SavedPlan]:
    """The newest first."""
    rows = database.execute(f"SELECT {', '.join(SavedPlan._fields)} FROM plans ORDER BY id DESC")
    return [SavedPlan(*row) for row in rows]


def put_saved(
    database: sqlite3.Connection, name: str, scenario: Scenario, plan: Plan, headline: str
) -> int:
    about = [name, time.time(), plan.kind, scenario.name, plan.method, plan.seed, headline]
    row = [*about, *put_scenario(database, scenario), plan_blob(plan)]
    query = "INSERT INTO plans VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)"
    return database.execute(query, row).lastrowid or 0


def get_saved(database: sqlite3.Connection, number: int) -> tuple[str, Scenario, Plan]:
    """With its name."""
    query = "SELECT name, scenario, settings, content FROM plans WHERE id = ?"
    if (row := database.execute(query, [number]).fetchone()) is None:
        raise refusal("That plan", "has been deleted")
    name, digest, settings, content = row
    return name, get_scenario(database, digest, settings), plan_from(content, name)


def rename_saved(database: sqlite3.Connection, number: int, name: str) -> None:
    if not database.execute("UPDATE plans SET name = ? WHERE id = ?", [name, number]).rowcount:
        raise refusal("That plan", "has been deleted")


def delete_saved(database: sqlite3.Connection, number: int) -> None:
    database.execute("DELETE FROM plans WHERE id = ?", [number])
    drop_unused_scenarios(database)
