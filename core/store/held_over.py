"""Each day's lasting changes. They follow from its log, and spare later days from reading that."""

import datetime
import sqlite3

from core.operations.day import Day
from core.operations.held_over import HeldOver, in_turn


def held_over_to(database: sqlite3.Connection, city: str, date: datetime.date) -> HeldOver:
    query = "SELECT content FROM held_over WHERE city = ? AND date < ? ORDER BY date"
    rows = database.execute(query, [city, str(date)])
    return in_turn(HeldOver.model_validate_json(content) for (content,) in rows)


def put_held_over(database: sqlite3.Connection, day: Day) -> None:
    row = [day.city, str(day.date), day.lasting_changes().model_dump_json(exclude_defaults=True)]
    database.execute("INSERT OR REPLACE INTO held_over VALUES (?, ?, ?)", row)
