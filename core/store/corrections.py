"""How each city's files of a known layout are read."""

import json
from pathlib import Path
from typing import Any

from core.intake.matching.remembered import Corrections
from core.store.database import default_path, transaction


def corrections_of(city: str, path: Path | None = None) -> dict[str, Any]:
    with transaction(path or default_path()) as database:
        rows = database.execute("SELECT layout, content FROM corrections WHERE city = ?", [city])
        return {layout: json.loads(content) for layout, content in rows}


def remember(city: str, corrections: Corrections, path: Path | None = None) -> None:
    rows = [(city, layout, json.dumps(content)) for layout, content in corrections.items()]
    with transaction(path or default_path(), writes=True) as database:
        database.executemany("INSERT OR REPLACE INTO corrections VALUES (?, ?, ?)", rows)
