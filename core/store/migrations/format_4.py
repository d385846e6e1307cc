"""Format 4 keeps choices apart from facts, and its log holds codes and who did it."""

import json
import re
import sqlite3
import zlib
from typing import Any

from core.store.migrations import feeds, lasting_links, unattended

_OF_ONE_DATE = {"forecast.treat_as": "calendar", "forecast.busier": ""}
_REASONS = {"no car": "no_car", "no space": "no_space", "car won't start": "no_start"}
_KINDS = {"plan": "relocate", "round": "charge", "simulation": "simulate"}


def _flat(settings: str) -> dict[str, Any]:
    sections = json.loads(settings).items()
    return {f"{name}.{key}": value for name, values in sections for key, value in values.items()}


def _settings_apart(database: sqlite3.Connection) -> None:
    """The morning that was stored last gave every date its settings."""
    insert = "INSERT INTO settings VALUES (NULL, ?, ?, 0, 'planner', '', NULL, ?)"
    for (city,) in database.execute("SELECT name FROM cities").fetchall():
        query = "SELECT date, settings FROM mornings WHERE city = ? ORDER BY id"
        if not (mornings := database.execute(query, [city]).fetchall()):
            continue
        lasting = {k: v for k, v in _flat(mornings[-1][1]).items() if k not in _OF_ONE_DATE}
        database.execute(insert, [city, "", json.dumps(lasting)])
        for date, settings in dict(mornings).items():
            values = _flat(settings)
            own = {
                k: values[k] for k, usual in _OF_ONE_DATE.items() if values.get(k, usual) != usual
            }
            if own:
                database.execute(insert, [city, date, json.dumps(own)])


def _log_in_codes(database: sqlite3.Connection) -> None:
    for (row,) in database.execute("SELECT rowid FROM events").fetchall():
        query = "SELECT sender, key, content FROM events WHERE rowid = ?"
        sender, key, content = database.execute(query, [row]).fetchone()
        event = json.loads(zlib.decompress(content))
        if event["kind"] == "failed":
            event["reason"] = _REASONS.get(event["reason"], event["reason"])
        elif event["kind"] == "refreshed" and event["source"] == "an import":
            event["source"] = ""
        elif event["kind"] == "published":
            del event["headline"]
            for duty in event["duties"]:
                _duty_in_codes(duty)
        # A tap's key ends with its worker.
        actor = (key.partition(" ")[2] or event.get("worker", "")) if sender == "worker" else ""
        database.execute(
            "UPDATE events SET content = ?, actor = ? WHERE rowid = ?",
            [zlib.compress(json.dumps(event).encode(), 1), actor, row],
        )


def _duty_in_codes(duty: dict[str, Any]) -> None:
    if aboard := re.fullmatch(r"(?s)(.*), in van (\d+)", duty["start"]["label"]):
        duty["start"]["label"] = aboard[1]
        duty["van"] = int(aboard[2])
    for move in duty["moves"]:
        note = move["destination"]["note"]
        if action := move.pop("action"):
            move["call"] = _call_in_codes(action, note)
        elif named := re.fullmatch(r"(?s)For (.*), due by [^,]*\.", note):
            move["delivery_name"] = named[1]
        elif van := re.fullmatch(r"Van (\d+) collects you at (\d+):(\d+)\.", note):
            move["collected"] = {"van": int(van[1]), "time": 60 * int(van[2]) + int(van[3])}
        for stop in filter(None, (move["origin"], move["destination"])):
            del stop["note"]


def _call_in_codes(action: str, note: str) -> dict[str, Any]:
    if not (aboard := re.fullmatch(r"Leave with (\d+) aboard\.", note)):
        return {}
    people = re.fullmatch(r"(?s)(?:Drop (.*?))?(?:(?: and c|C)ollect (.*))?", action)
    drop, collect = people.groups() if people else (None, None)
    return {
        "drop": drop.split(", ") if drop else [],
        "collect": collect.split(", ") if collect else [],
        "aboard": int(aboard[1]),
    }


def _choices_apart(database: sqlite3.Connection) -> None:
    """A draft held one scenario, in which the visitor's choices lay among the city's tables."""
    where = "WHERE owner = ? AND label = ? AND part = ?"
    days = (
        "SELECT owner, label, touched_at, scenario, settings, content FROM drafts "
        "WHERE part = 'day'"
    )
    for owner, label, touched_at, scenario, settings, content in database.execute(days).fetchall():
        query = f"SELECT scenario, settings FROM drafts {where}"
        rows = (
            database.execute(query, [owner, label, part]).fetchone()
            for part in ("morning", "source")
        )
        morning = next(filter(None, rows), (scenario, "{}"))
        own = _flat(settings)
        usual = _flat(morning[1])
        chosen = {name: value for name, value in own.items() if usual.get(name) != value}
        # Format 1 knew no traffic, and the dashboard would now expect it.
        chosen |= {} if "relocate.traffic" in own else {"relocate.traffic": "ignore"}
        kept = json.loads(content)
        kept["settings"] = chosen
        kept["efforts"] = {_KINDS.get(name, name): x for name, x in kept["efforts"].items()}
        kept["made_from"] = {
            kind: [None, version, entries]
            for kind, (version, entries) in kept.pop("planned_at", ())
        }
        kept.setdefault("date", "")
        database.execute(f"DELETE FROM drafts {where}", [owner, label, "morning"])
        parts: list[tuple[Any, ...]] = [("day", None, None, json.dumps(kept).encode())]
        if morning[0] != scenario or morning[1] == "{}":
            parts += [("requests", scenario, settings, b""), ("requests from", *morning, b"")]
        database.executemany(
            "INSERT OR REPLACE INTO drafts VALUES (?, ?, ?, ?, ?, ?, ?)",
            [(owner, label, part, touched_at, *rest) for part, *rest in parts],
        )
    for name, kind in _KINDS.items():
        database.execute("UPDATE drafts SET part = ? WHERE part = ?", [kind, name])
    database.execute("UPDATE drafts SET part = 'browser' WHERE label = '' AND part = 'desk'")


STEP = (
    "ALTER TABLE events ADD COLUMN actor TEXT NOT NULL DEFAULT ''",
    "ALTER TABLE mornings ADD COLUMN role TEXT NOT NULL DEFAULT 'planner'",
    "ALTER TABLE mornings ADD COLUMN actor TEXT NOT NULL DEFAULT ''",
    "ALTER TABLE mornings ADD COLUMN log_entry INTEGER",
    "ALTER TABLE mornings ADD COLUMN is_taken_back INTEGER NOT NULL DEFAULT 0",
    """CREATE TABLE settings (
        id INTEGER PRIMARY KEY AUTOINCREMENT, city TEXT NOT NULL REFERENCES cities,
        date TEXT NOT NULL, stored_at REAL NOT NULL, role TEXT NOT NULL, actor TEXT NOT NULL,
        morning INTEGER REFERENCES mornings, changes TEXT NOT NULL)""",
    """CREATE TABLE day_requests (
        city TEXT REFERENCES cities, date TEXT, entry INTEGER,
        made_from TEXT NOT NULL REFERENCES scenarios, planned TEXT NOT NULL REFERENCES scenarios,
        settings TEXT NOT NULL, PRIMARY KEY (city, date, entry))""",
    """CREATE TABLE held_over (
        city TEXT REFERENCES cities, date TEXT, content TEXT NOT NULL, PRIMARY KEY (city, date))""",
    "ALTER TABLE cities ADD COLUMN publishes_itself INTEGER NOT NULL DEFAULT 0",
    *lasting_links.STATEMENTS,
    *feeds.STATEMENTS,
    *unattended.STATEMENTS,
    """CREATE TABLE kept_results (
        city TEXT REFERENCES cities, kind TEXT, kept_at REAL NOT NULL, inputs TEXT NOT NULL,
        plan BLOB NOT NULL, PRIMARY KEY (city, kind))""",
    _settings_apart,
    _log_in_codes,
    _choices_apart,
)
