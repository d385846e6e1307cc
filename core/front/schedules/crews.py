"""The crews that are tried, each as the settings that make it."""

import math
from typing import NamedTuple

from core.common.words import parse_clock
from core.crew.changed_roster import SHORTEST_SHIFT
from core.crew.crew import crew_of
from core.scenario.scenario import Scenario
from core.scenario.settings import MOST_WORKERS, ROSTER_CHANGES

LONGEST_SHIFT = 12 * 60
"""None longer is tried, unless the city has it."""
STEP_MINUTES = 120
_OF_EQUAL_WORKERS = ("relocate.workers", "relocate.shift_minutes", "relocate.worker_cost")


class CrewSize(NamedTuple):
    workers: int
    minutes: float
    """Of a shift. With a roster, of the longest."""


def size_of(scenario: Scenario) -> CrewSize:
    crew = crew_of(scenario)
    return CrewSize(len(crew), crew.longest_shift)


def settings_for(scenario: Scenario, size: CrewSize) -> dict[str, float]:
    """A worker costs the same an hour, however long the shift."""
    rules = scenario.settings.relocate
    if crew_of(scenario).is_rostered:
        as_listed = size_of(scenario.with_settings(ROSTER_CHANGES))
        is_usual = size.minutes == size_of(scenario).minutes
        return {
            "relocate.extra_workers": size.workers - as_listed.workers,
            "relocate.extra_minutes": (
                rules.extra_minutes if is_usual else size.minutes - as_listed.minutes
            ),
        }
    cost = round(rules.worker_cost * size.minutes / rules.shift_minutes, 6)
    return dict(zip(_OF_EQUAL_WORKERS, (*size, cost), strict=True))


def without_the_crew(inputs: dict[str, object], scenario: Scenario) -> dict[str, object]:
    """A schedule's inputs, less what each point of a front sets for itself."""
    if crew_of(scenario).is_rostered:
        return {name: value for name, value in inputs.items() if name not in ROSTER_CHANGES}
    rules = scenario.settings.relocate
    others = {name: value for name, value in inputs.items() if name not in _OF_EQUAL_WORKERS}
    return others | {
        "cost of a worker's hour": round(60 * rules.worker_cost / rules.shift_minutes, 3)
    }


def sizes_around(scenario: Scenario, present: CrewSize) -> list[CrewSize]:
    """The present crew first, then its neighbours, and then the rest from near to far."""
    now = present.workers
    limit = min(size_of(scenario).workers, 2 * now + 2)
    counts = {1, round(now / 3), round(2 * now / 3), *range(now - 1, now + 3), limit}
    counts.add(math.ceil(1.5 * now))
    sizes = [
        CrewSize(workers, minutes)
        for workers in sorted(counts)
        if 1 <= workers <= MOST_WORKERS
        for minutes in _lengths(scenario, present.minutes)
    ]

    def distance(size: CrewSize) -> tuple[bool, bool, int]:
        is_other_length = size.minutes != present.minutes
        apart = abs(size.workers - now)
        return apart + is_other_length > 1, is_other_length, apart

    return sorted(sizes, key=distance)


def _lengths(scenario: Scenario, present: float) -> list[float]:
    longest: float = LONGEST_SHIFT
    if not crew_of(scenario).is_rostered:
        hours = scenario.settings.forecast
        longest = min(longest, parse_clock(hours.end) - parse_clock(hours.start))
    step = STEP_MINUTES if present >= 2 * STEP_MINUTES else STEP_MINUTES / 2
    nearest = (present + steps * step for steps in (1, -1, 2, -2))
    others = [x for x in nearest if SHORTEST_SHIFT <= x <= max(longest, present)]
    return [present, *others[:2]]
