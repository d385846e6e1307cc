"""Saved plans."""

import sqlite3
import time
from pathlib import Path
from typing import NamedTuple

from core.common.errors import refusal
from core.results.briefing import AnyBriefing, checked_briefing
from core.store.database import default_path, transaction
from core.store.scenarios import (
    drop_unused_scenarios,
    get_scenario,
    packed,
    plan_blob,
    plan_from,
    put_scenario,
)

MOST_NAME_LETTERS = 120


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


class SavedPlans:
    """Every call is one transaction on a connection of its own, so any thread may make it."""

    def __init__(self, path: Path | None = None) -> None:
        self.path = path or default_path()

    def entries(self) -> list[SavedPlan]:
        """The newest first."""
        with transaction(self.path) as database:
            rows = database.execute(
                f"SELECT {', '.join(SavedPlan._fields)} FROM plans ORDER BY id DESC"
            )
            return [SavedPlan(*row) for row in rows]

    def save(self, name: str, briefing: AnyBriefing) -> int:
        plan = briefing.plan
        scenario = briefing.scenario
        about = [_name(name), time.time(), plan.kind, scenario.name, plan.method, plan.seed]
        headline = briefing.headline()
        content = plan_blob(plan)
        packed(scenario)  # before the lock is taken
        with transaction(self.path, writes=True) as database:
            row = [*about, headline, *put_scenario(database, scenario), content]
            saved = database.execute(f"INSERT INTO plans VALUES (NULL{', ?' * len(row)})", row)
            return saved.lastrowid or 0

    def open(self, number: int) -> AnyBriefing:
        with transaction(self.path) as database:
            name, digest, settings, content = _row(database, number)
            scenario = get_scenario(database, digest, settings)
        return checked_briefing(scenario, plan_from(content, name), name)

    def rename(self, number: int, name: str) -> None:
        with transaction(self.path, writes=True) as database:
            _row(database, number)
            database.execute("UPDATE plans SET name = ? WHERE id = ?", [_name(name), number])

    def delete(self, number: int) -> None:
        with transaction(self.path, writes=True) as database:
            database.execute("DELETE FROM plans WHERE id = ?", [number])
            drop_unused_scenarios(database)


def _row(database: sqlite3.Connection, number: int) -> tuple[str, str, str, bytes]:
    query = "SELECT name, scenario, settings, content FROM plans WHERE id = ?"
    row: tuple[str, str, str, bytes] | None = database.execute(query, [number]).fetchone()
    if row is None:
        raise refusal("That plan", "has been deleted")
    return row


def _name(text: str) -> str:
    name = " ".join("".join(char if char.isprintable() else " " for char in text).split())
    if not 0 < len(name) <= MOST_NAME_LETTERS:
        raise refusal("The name", f"must have from 1 to {MOST_NAME_LETTERS} letters")
    return name
