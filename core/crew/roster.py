"""Older names for what `core.crew.crew` tells. New code asks the crew."""

import re

from core.crew.crew import crew_of
from core.crew.worker import Site, Worker
from core.scenario.scenario import Scenario

__all__ = ["Site"]
IN_THE_STREETS = " (crew)"


def uses_roster(scenario: Scenario) -> bool:
    return crew_of(scenario).is_rostered


def crew_size(scenario: Scenario) -> int:
    return len(crew_of(scenario))


def crew_id(scenario: Scenario, worker: str) -> str:
    row = scenario.workers.get(worker)
    key = worker.removesuffix(IN_THE_STREETS)
    number = re.fullmatch(r"(?i)(?:w+|worker) ?(\d{1,6})", row.label if row else key)
    return str(int(number[1])) if number and key not in scenario.roster else key


def number_of(scenario: Scenario, worker: str, otherwise: int = 1) -> int:
    return crew_of(scenario).worker(worker, otherwise).number


def longest_shift(scenario: Scenario) -> float:
    return crew_of(scenario).longest_shift


def terms_of(scenario: Scenario, worker: str) -> Worker:
    return crew_of(scenario).worker(worker)
