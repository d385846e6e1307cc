"""The terms on which each relocation worker works: the roster's, or the same for all."""

import re
from typing import NamedTuple

from core.common.errors import quoted, refusal
from core.scenario.rows import DEPOT, Place, Rostered
from core.scenario.scenario import Scenario

ALWAYS = (-1e9, 1e9)
IN_THE_STREETS = " (crew)"
"""Ends the id of a rostered worker in the table of workers, if a place has the same."""
OVERTIME_RATE = 1.5
WITHOUT_ROSTER = {"relocate.roster": "ignore"}


class Site(NamedTuple):
    place: Place
    label: str


class Break(NamedTuple):
    """It starts from `earliest` to `latest`, where the worker last left a car."""

    minutes: float
    earliest: float
    latest: float


class Wages(NamedTuple):
    worker_cost: float
    hour_cost: float
    paid_anyway: bool = False
    """Then no plan changes their pay, but for overtime."""

    @property
    def wage(self) -> float:
        """What sending them out costs."""
        return 0.0 if self.paid_anyway else self.worker_cost

    @property
    def minute_cost(self) -> float:
        return 0.0 if self.paid_anyway else self.hour_cost / 60

    def overtime_cost(self, shift: float) -> float:
        """Of a minute past a shift of that length, on top of `minute_cost`."""
        usual = self.worker_cost / max(shift, 1) + self.hour_cost / 60
        return OVERTIME_RATE * usual - self.minute_cost


class Terms(NamedTuple):
    id: str
    label: str
    start: Site
    end: Site
    hours: tuple[float, float]
    shift: float
    rates: Wages
    pause: Break | None = None


def uses_roster(scenario: Scenario) -> bool:
    return bool(scenario.roster) and scenario.settings.relocate.roster == "use"


def without_roster(scenario: Scenario) -> Scenario:
    return scenario.with_settings(WITHOUT_ROSTER) if uses_roster(scenario) else scenario


def crew_size(scenario: Scenario) -> int:
    return len(scenario.roster) if uses_roster(scenario) else scenario.settings.relocate.workers


def crew_id(scenario: Scenario, worker: str) -> str:
    """Who in the crew a row of `workers` is: with no roster, W3 is the relocations' worker 3."""
    row = scenario.workers.get(worker)
    key = worker.removesuffix(IN_THE_STREETS)
    number = re.fullmatch(r"(?i)(?:w+|worker) ?(\d{1,6})", row.label if row else key)
    return str(int(number[1])) if number and key not in scenario.roster else key


def number_of(scenario: Scenario, worker: str, otherwise: int = 1) -> int:
    """Their place in the crew, from 1, which gives them their colour in every job."""
    if worker in scenario.roster:
        return list(scenario.roster).index(worker) + 1
    return int(worker) if worker.isdecimal() and len(worker) < 9 else otherwise


def longest_shift(scenario: Scenario) -> float:
    crew = scenario.roster if uses_roster(scenario) else [""]
    return max(terms_of(scenario, key).shift for key in crew)


def usual_rates(scenario: Scenario) -> Wages:
    rules = scenario.settings.relocate
    return Wages(rules.worker_cost, rules.hour_cost)


def terms_of(scenario: Scenario, worker: str) -> Terms:
    depot = Site(scenario.depot, "Depot")
    shift = scenario.settings.relocate.shift_minutes
    usual = usual_rates(scenario)
    if not uses_roster(scenario) or (row := scenario.roster.get(worker)) is None:
        return Terms(worker, f"Worker {worker}", depot, depot, ALWAYS, shift, usual)
    start = _site(scenario, row, "start") or depot
    hours = (
        ALWAYS[0] if row.earliest is None else row.earliest,
        ALWAYS[1] if row.latest is None else row.latest,
    )
    if row.earliest is not None and row.latest is not None:
        shift = row.latest - row.earliest
    end = _site(scenario, row, "end") or start
    rates = Wages(
        usual.worker_cost if row.worker_cost is None else row.worker_cost,
        usual.hour_cost if row.hour_cost is None else row.hour_cost,
        bool(row.paid_anyway),
    )
    return Terms(worker, row.label, start, end, hours, shift, rates, _break_of(row, shift))


def _site(scenario: Scenario, row: Rostered, which: str) -> Site | None:
    station, lat, lon = (getattr(row, f"{which}_{key}") for key in ("station", "lat", "lon"))
    if station == DEPOT and station not in scenario.stations:
        return Site(scenario.depot, "Depot")
    if station is not None:
        return Site(scenario.stations[station].place, scenario.stations[station].label)
    if lat is None or lon is None:
        return None
    return Site(Place(f"{row.id}:{which}", lat, lon), f"Own {which}ing place")


def _break_of(row: Rostered, shift: float) -> Break | None:
    """With no window of its own, the break starts in the middle half of the worker's hours."""
    if not row.break_minutes:
        return None
    earliest = row.break_earliest
    latest = row.break_latest
    if earliest is None and row.earliest is not None:
        earliest = min(row.earliest + shift / 4, ALWAYS[1] if latest is None else latest)
    if latest is None and row.latest is not None:
        latest = max(row.latest - shift / 4, ALWAYS[0] if earliest is None else earliest)
    if earliest is None or latest is None:
        cause = "has a break, so it needs its hours, or break_earliest and break_latest"
        raise refusal("roster", cause, quoted(row.id))
    return Break(row.break_minutes, earliest, latest)
