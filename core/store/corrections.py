"""How each city's files of a known layout are read."""

import json
import sqlite3
from typing import Any

from core.intake.matching.remembered import Corrections


def get_corrections(database: sqlite3.Connection, city: str) -> dict[str, Any]:
    rows = database.execute("SELECT layout, content FROM corrections WHERE city = ?", [city])
    return {layout: json.loads(content) for layout, content in rows}


def put_corrections(database: sqlite3.Connection, city: str, corrections: Corrections) -> None:
    rows = [(city, layout, json.dumps(content)) for layout, content in corrections.items()]
    database.executemany("INSERT OR REPLACE INTO corrections VALUES (?, ?, ?)", rows)
