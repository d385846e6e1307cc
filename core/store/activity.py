"""The imports, publications and failures of all cities but demos, by their time."""

import json
import sqlite3
import zlib
from typing import Literal, NamedTuple

from core.operations.events import Actor, Role
from core.store.mornings import CARRIED_OVER

_REAL = "city IN (SELECT name FROM cities WHERE demo_minute IS NULL)"


class Happening(NamedTuple):
    at: float
    city: str
    kind: Literal["tables", "published", "set aside", "feed failed"]
    subject: str
    """How the tables came about, the job that was published, or the file."""
    detail: str = ""
    """The files that were read, the version, or the cause."""
    date: str = ""
    by: Actor | None = None


def happenings_after(database: sqlite3.Connection, moment: float) -> list[Happening]:
    changes = database.execute(
        "SELECT stored_at, city, origin, date, role, actor, "
        "(SELECT group_concat(file, ', ') FROM arrivals WHERE morning = mornings.id) "
        f"FROM mornings WHERE stored_at > ? AND origin != ? AND {_REAL}",
        [moment, CARRIED_OVER],
    )
    found = [
        Happening(at, city, "tables", origin, files or "", date, Actor(Role(role), name))
        for at, city, origin, date, role, name, files in changes
    ]
    publications = database.execute(
        "SELECT received_at, city, date, sender, actor, content FROM events "
        "INDEXED BY publications_by_time "
        f"WHERE scenario IS NOT NULL AND received_at > ? AND {_REAL}",
        [moment],
    )
    for at, city, date, role, name, content in publications:
        event = json.loads(zlib.decompress(content))
        by = Actor(Role(role), name)
        found.append(
            Happening(at, city, "published", event["job"], str(event["version"]), date, by)
        )
    query = "SELECT at, city, 'set aside', file, error FROM arrivals WHERE at > ? AND error != ''"
    found += [Happening(*row) for row in database.execute(query, [moment])]
    query = (
        "SELECT feed_tried_at, name, 'feed failed', '', feed_error FROM cities "
        "WHERE feed_tried_at > ? AND feed_error != ''"
    )
    found += [Happening(*row) for row in database.execute(query, [moment])]
    return sorted(found, key=lambda happening: happening.at)
