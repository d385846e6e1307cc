"""What workers are told, as codes and values. Sheets and phones take its words from `words/`."""

import json
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from core.common.words import clock

Words = dict[str, str | dict[str, str]]
"""By code: a sentence with `{names}` in it, or one for each plural form of its `{count}`."""


class Phrase(NamedTuple):
    """A `time` among its values is in minutes after midnight, and a list is one of names."""

    code: str
    values: Mapping[str, Any]

    def in_english(self) -> str:
        words = languages()["en"][self.code]
        assert isinstance(words, str), "only phones count things"
        return words.format_map({name: _worded(name, x) for name, x in self.values.items()})


def phrase(code: str, **values: object) -> Phrase:
    return Phrase(code, values)


@cache
def languages() -> dict[str, Words]:
    files = sorted(Path(__file__).with_name("words").glob("*.json"))
    return {file.stem: json.loads(file.read_text("utf-8")) for file in files}


def _worded(name: str, value: Any) -> str:
    if name == "time":
        return clock(value)
    return ", ".join(value) if isinstance(value, list) else str(value)
