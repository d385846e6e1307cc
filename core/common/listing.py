"""How a note names the rows that it is about."""

from collections.abc import Sequence

from core.common.words import count

MOST_NAMED = 8


def first_few(rows: Sequence[object]) -> str:
    named = ", ".join(map(str, rows[:MOST_NAMED]))
    return f"{named} and {len(rows) - MOST_NAMED:,} more" if len(rows) > MOST_NAMED else named


def left_out(source: str, cause: str, rows: Sequence[object], noun: str = "row") -> str:
    """`rows` are their numbers or ids."""
    return f"{source}: {count(len(rows), noun)} left out, {cause}: {first_few(rows)}"
