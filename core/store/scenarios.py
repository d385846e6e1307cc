"""Scenarios in the database. Tables are stored once, however many plans and settings use them."""

import hashlib
import json
import sqlite3
import threading
import zlib
from collections import deque
from dataclasses import fields, replace
from typing import NamedTuple

from core.intake.formats.files import File
from core.intake.load import load_uploads
from core.intake.write import scenario_zip
from core.planning.plans import Plan
from core.results.plan_files import plan_text, read_plan
from core.scenario.scenario import Scenario
from core.scenario.settings import Settings
from core.store.damage import check_zip
from core.store.histories import drop_unused_histories, fingerprint, get_history, put_history

_REMEMBERED = 6


class Packed(NamedTuple):
    digest: str
    zip: bytes
    tables: Scenario
    """Under the default settings."""


_recent: deque[Packed] = deque(maxlen=_REMEMBERED)
_lock = threading.Lock()


def packed(scenario: Scenario) -> Packed:
    """Quick for a scenario that differs from a recent one only in its settings."""
    shared = [field.name for field in fields(scenario) if field.name != "settings"]
    with _lock:
        for known in _recent:
            if all(getattr(known.tables, name) is getattr(scenario, name) for name in shared):
                return known
    tables = replace(scenario, settings=Settings())
    content = scenario_zip(replace(tables, trips=None))
    digest = hashlib.sha256(content + fingerprint(scenario.trips)).hexdigest()
    return _remembered(Packed(digest, content, tables))


def put_scenario(database: sqlite3.Connection, scenario: Scenario) -> tuple[str, str]:
    """Its digest and its settings, which together stand for it in a row."""
    digest, content, _ = packed(scenario)
    if not database.execute("SELECT 1 FROM scenarios WHERE digest = ?", [digest]).fetchone():
        database.execute("INSERT INTO scenarios VALUES (?, ?)", [digest, content])
        if scenario.trips:
            put_history(database, digest, scenario.trips)
    unstated = None if scenario.settings.states_traffic else {"relocate": {"traffic"}}
    return digest, scenario.settings.model_dump_json(exclude=unstated)


def get_scenario(database: sqlite3.Connection, digest: str, settings: str = "{}") -> Scenario:
    with _lock:
        known = next((known for known in _recent if known.digest == digest), None)
    if known is None:
        (content,) = database.execute(
            "SELECT zip FROM scenarios WHERE digest = ?", [digest]
        ).fetchone()
        check_zip(content)
        tables = replace(load_uploads({"saved.zip": content}), trips=get_history(database, digest))
        known = _remembered(Packed(digest, content, tables))
    return known.tables.with_sections(json.loads(settings), "the saved settings")


def drop_unused_scenarios(database: sqlite3.Connection) -> None:
    database.execute(
        "DELETE FROM scenarios WHERE digest NOT IN "
        "(SELECT scenario FROM plans UNION SELECT scenario FROM drafts WHERE scenario IS NOT NULL "
        "UNION SELECT scenario FROM mornings "
        "UNION SELECT scenario FROM events WHERE scenario IS NOT NULL "
        "UNION SELECT made_from FROM day_requests UNION SELECT planned FROM day_requests)"
    )
    drop_unused_histories(database)


def plan_blob(plan: Plan) -> bytes:
    return zlib.compress(plan_text(plan).encode(), 1)


def plan_from(blob: bytes, source: str) -> Plan:
    return read_plan(File(source, zlib.decompress(blob)))


def _remembered(found: Packed) -> Packed:
    with _lock:
        _recent.appendleft(found)
    return found
