"""What a planner knows and the history does not, as in "20% at S7 from 18:00"."""

import re
import shlex
from collections.abc import Iterable
from typing import NamedTuple

from core.common.words import DAY_MINUTES, exact_clock, parse_clock

LEAST_PERCENT = -100
MOST_PERCENT = 900


class Surge(NamedTuple):
    percent: float
    station: str = ""
    """Its id or name. None stands for the whole city."""
    start: float = 0
    end: float = DAY_MINUTES


def read_surges(text: str) -> list[Surge]:
    """Raises ValueError."""
    reader = shlex.shlex(text, posix=True, punctuation_chars=";")
    reader.whitespace_split = True
    reader.commenters = ""
    reader.quotes = '"'
    phrases: list[list[str]] = [[]]
    for word in reader:
        if word == ";":
            phrases.append([])
        else:
            phrases[-1].append(word)
    return [_surge(*words) for words in phrases if words]


def _surge(percent: str, *words: str) -> Surge:
    said = dict(zip(map(str.lower, words[::2]), words[1::2], strict=True))
    surge = Surge(
        float(percent.removesuffix("%")),
        said.pop("at", ""),
        parse_clock(said.pop("from", "00:00")),
        parse_clock(said.pop("until", "24:00")),
    )
    if said or not LEAST_PERCENT <= surge.percent <= MOST_PERCENT or surge.start >= surge.end:
        raise ValueError(percent)
    return surge


def surges_text(surges: Iterable[Surge]) -> str:
    return "; ".join(map(_text, surges))


def _text(surge: Surge) -> str:
    words = [f"{surge.percent:g}%"]
    if re.search(r'[\s;"\\]', surge.station):
        # Never last, where a command line would take the quotation mark off.
        escaped = re.sub(r'(["\\])', r"\\\1", surge.station)
        words += ["at", f'"{escaped}"', "from", exact_clock(surge.start)]
    else:
        words += ["at", surge.station] if surge.station else []
        words += ["from", exact_clock(surge.start)] if surge.start else []
    return " ".join(words + (["until", exact_clock(surge.end)] if surge.end != DAY_MINUTES else []))
