"""One owner's unsaved work, in named parts for each of their scenarios."""

import time
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

from core.scenario.scenario import Scenario
from core.store.database import default_path, transaction
from core.store.scenarios import drop_unused_scenarios, get_scenario, packed, put_scenario

KEPT_DAYS = 30
Key = tuple[str, str]
"""The scenario's label, and the part's name."""


class Draft(NamedTuple):
    scenario: Scenario | None
    content: bytes


class Drafts:
    def __init__(self, owner: str, path: Path | None = None) -> None:
        self.owner = owner
        self.path = path or default_path()

    def keys(self) -> list[Key]:
        with transaction(self.path) as database:
            query = "SELECT label, part FROM drafts WHERE owner = ? ORDER BY rowid"
            return database.execute(query, [self.owner]).fetchall()

    def get(self, key: Key) -> Draft | None:
        with transaction(self.path) as database:
            row = database.execute(
                "SELECT scenario, settings, content FROM drafts "
                "WHERE owner = ? AND label = ? AND part = ?",
                [self.owner, *key],
            ).fetchone()
            return row and Draft(row[0] and get_scenario(database, row[0], row[1]), row[2])

    def change(self, put: Mapping[Key, Draft], dropped: Iterable[Key] = ()) -> None:
        """All or nothing. The work of owners who have been away for `KEPT_DAYS` goes."""
        for scenario in filter(None, (draft.scenario for draft in put.values())):
            packed(scenario)  # before the lock is taken
        now = time.time()
        with transaction(self.path, writes=True) as database:
            for key, (scenario_of, content) in put.items():
                stored = put_scenario(database, scenario_of) if scenario_of else (None, None)
                row = [self.owner, *key, now, *stored, content]
                database.execute("INSERT OR REPLACE INTO drafts VALUES (?, ?, ?, ?, ?, ?, ?)", row)
            database.executemany(
                "DELETE FROM drafts WHERE owner = ? AND label = ? AND part = ?",
                [(self.owner, *key) for key in dropped],
            )
            database.execute(
                "DELETE FROM drafts WHERE owner IN "
                "(SELECT owner FROM drafts GROUP BY owner HAVING max(touched_at) < ?)",
                [now - KEPT_DAYS * 86_400],
            )
            drop_unused_scenarios(database)
