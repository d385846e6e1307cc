"""Which settings a kind of plan reads, where a section holds more than that."""

from collections.abc import Iterable

from core.front.explorer import shaping_settings
from core.scenario.scenario import Scenario
from core.scenario.settings import DECLARATIONS, NOT_FOR_SCHEDULES, ONLY_FOR_SCHEDULES


def for_the_papers(scenario: Scenario) -> Scenario:
    """For comparing: what only a schedule reads must put no other plan out of date."""
    return scenario.with_settings({name: DECLARATIONS[name].default for name in ONLY_FOR_SCHEDULES})


def for_schedules(scenario: Scenario) -> Scenario:
    """The same the other way round."""
    return scenario.with_settings({name: DECLARATIONS[name].default for name in NOT_FOR_SCHEDULES})


def settings_differ(one: Scenario, other: Scenario, sections: Iterable[str]) -> bool:
    """In what one of the papers' plans reads of these sections."""
    names = list(sections)
    first, second = (for_the_papers(each).settings.sections(names) for each in (one, other))
    return first != second


def settings_of_front(scenario: Scenario) -> dict[str, object]:
    return shaping_settings(for_the_papers(scenario))


def settings_read(sections: Iterable[str]) -> list[str]:
    """By a plan that records these sections."""
    recorded = set(sections)
    idle = NOT_FOR_SCHEDULES if "schedule" in recorded else ONLY_FOR_SCHEDULES
    names = (name for name in DECLARATIONS if name.partition(".")[0] in recorded)
    return [name for name in names if name not in idle]
