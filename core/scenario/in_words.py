"""Requests, ids and settings as a person reads them."""

import re

from core.common.errors import quoted
from core.common.words import DAY_MINUTES, clock
from core.scenario.rows import Request
from core.scenario.scenario import Scenario
from core.scenario.settings import DECLARATIONS
from core.scenario.surges import read_surges

_QUOTED = re.compile(r"'[^']+'")
_SETTING = re.compile(r"(?<![\w.])[a-z]+\.[a-z_]+(?![\w=])")
_FLAG = re.compile(r" \(--set [^)]*\)")


def request_in_words(scenario: Scenario, request: Request) -> str:
    """As in: the pickup at Piazza Diaz."""
    station = scenario.stations.get(request.station)
    where = f" at {station.label}" if station else ""
    return f"the {request.kind}{where}{f' ({request.name})' if request.name else ''}"


def window_of(request: Request) -> str:
    return f"{clock(request.earliest)} to {clock(request.latest)}"


def capitalised(words: str) -> str:
    return words[:1].upper() + words[1:]


def with_names(sentence: str, scenario: Scenario) -> str:
    """A rule or a refusal quotes ids, by which a plan's file is put right. A page names them."""
    names = {quoted(key): row.label for key, row in scenario.stations.items()}
    names |= {quoted(key): request_in_words(scenario, r) for key, r in scenario.requests.items()}
    return capitalised(_QUOTED.sub(lambda found: names.get(found[0], found[0]), sentence))


def with_labels(message: str) -> str:
    """A refusal names settings as a command takes them. A page has their labels."""

    def label(found: re.Match[str]) -> str:
        return f"“{DECLARATIONS[found[0]].label}”" if found[0] in DECLARATIONS else found[0]

    return _SETTING.sub(label, _FLAG.sub("", message))


def surges_in_words(scenario: Scenario) -> str:
    said = []
    for surge in read_surges(scenario.settings.forecast.busier):
        station = scenario.stations.get(surge.station)
        words = [f"{surge.percent:g}%"]
        if surge.station:
            words.append(f"at {station.label if station else surge.station}")
        if surge.start:
            words.append(f"from {clock(surge.start)}")
        if surge.end < DAY_MINUTES:
            words.append(f"until {clock(surge.end)}")
        said.append(" ".join(words))
    return "; ".join(said)
