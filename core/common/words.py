"""Clock times, durations, money and counts, as planners write and read them."""

import datetime
import math
import re
from collections.abc import Sequence

DAY_MINUTES = 24 * 60
_CLOCK = re.compile(r"(\d{1,2}):([0-5]\d)(?::([0-5]\d))?", re.ASCII)


def parse_clock(text: str) -> float:
    """Minutes after midnight of `HH:MM` or `HH:MM:SS`, which may pass 24:00."""
    match = _CLOCK.fullmatch(text.strip())
    if not match:
        raise ValueError("must be a clock time such as 08:30")
    hours, minutes, seconds = (int(part or 0) for part in match.groups())
    return hours * 60 + minutes + seconds / 60


def clock(minutes: float) -> str:
    """`HH:MM`. Hours run on past 24:00, as in the tables; before midnight they are yesterday's."""
    whole = round(minutes)
    if whole < 0:
        return f"{clock(whole % DAY_MINUTES)} the day before"
    return f"{whole // 60:02}:{whole % 60:02}"


def exact_clock(minutes: float) -> str:
    """`HH:MM`, with seconds where there are any."""
    whole, seconds = divmod(round(minutes * 60), 60)
    return f"{clock(whole)}:{seconds:02}" if seconds and whole >= 0 else clock(whole)


def long_date(date: datetime.date) -> str:
    return f"{date:%A} {date.day} {date:%B %Y}"


def duration(minutes: float) -> str:
    whole = round(minutes)
    if whole < 0:
        return f"-{duration(-whole)}"
    hours, rest = divmod(whole, 60)
    return f"{hours} h {rest:02} min" if hours else f"{rest} min"


def money(amount: float, currency: str, decimals: int = 2) -> str:
    return f"{round(amount, decimals) + 0.0:,.{decimals}f} {currency}"


def count(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))


def ordinal(number: int) -> str:
    words = "first second third fourth fifth sixth seventh eighth ninth tenth".split()  # noqa: SIM905
    if 1 <= number <= len(words):
        return words[number - 1]
    teen = number % 100 in (11, 12, 13)
    return f"{number}{'th' if teen else {1: 'st', 2: 'nd', 3: 'rd'}.get(number % 10, 'th')}"


def chance(share: float) -> str:
    """Rounded down, so that only a certainty reads as 100%."""
    return f"{math.floor(1000 * share + 1e-6) / 10:g}%"
