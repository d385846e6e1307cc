"""What a study can vary: any setting of its job, and the size of some tables."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from core.common.errors import quoted, refusal
from core.fleet.papers import plugs_to_use
from core.jobs import JOBS
from core.scenario.rows import StreetWorker
from core.scenario.scenario import Scenario, Table
from core.scenario.settings import (
    DECLARATIONS,
    MONEY,
    MOST_WORKERS,
    ONLY_FOR_SCHEDULES,
    ROSTER_CHANGES,
    DispatchSettings,
)
from core.study.measures import STUDIED

Value = int | float | str
MOST_REQUESTS = 10_000
JITTER_MINUTES = 30
_IDLE = {
    *ROSTER_CHANGES,
    "relocate.roster",
    "relocate.change_cost",
    "relocate.workload",
    "simulate.days",
}


class Factor(NamedTuple):
    label: str
    unit: str
    span: tuple[float, ...]
    """Empty for a choice or a clock time."""
    choices: tuple[str, ...]
    is_whole: bool
    today: Callable[[Scenario], Value]
    apply: Callable[[Scenario, Value, int], Scenario]
    """The last argument seeds whatever is drawn."""

    def title(self, currency: str) -> str:
        return f"{self.label} ({self.unit.replace(MONEY, currency)})" if self.unit else self.label

    def parsed(self, text: str) -> Value:
        text = text.strip()
        if self.choices and text not in self.choices:
            raise refusal(self.label, f"is {quoted(text)}, but must be {' or '.join(self.choices)}")
        if not self.span:
            return text
        try:
            number = float(text)
        except ValueError:
            number = math.nan
        low, high = self.span
        if not low <= number <= high or (self.is_whole and not number.is_integer()):
            wanted = f"a {'whole ' if self.is_whole else ''}number from {low:,} to {high:,}"
            raise refusal(self.label, f"is {quoted(text)}, but must be {wanted}")
        return int(number) if number.is_integer() else number

    def around_today(self, scenario: Scenario) -> list[Value]:
        now = self.today(scenario)
        if isinstance(now, str):
            return list(self.choices or [now])
        return self.within([(now or 2) * share for share in (0.5, 0.75, 1, 1.25, 1.5)])

    def within(self, numbers: Sequence[float]) -> list[Value]:
        kept = sorted(
            {
                round(x, 0 if self.is_whole else 3)
                for x in np.clip(numbers, self.span[0], self.span[1]).tolist()
            }
        )
        return [int(x) if float(x).is_integer() else x for x in kept]


def factors_of(job: str) -> list[str]:
    settings = [
        name
        for section in JOBS[job].sections
        for name in DECLARATIONS
        if name.startswith(f"{section}.")
        and name not in (*_IDLE, *ONLY_FOR_SCHEDULES)
        and (job == "relocate" or not name.endswith("_spread"))
    ]
    return [*STUDIED[job].sizes, *settings]


def _with_setting(name: str, scenario: Scenario, value: Value, _seed: int) -> Scenario:
    return scenario.with_settings({name: value})


def _setting_of(name: str, scenario: Scenario) -> Value:
    value: Value = scenario.settings.value(name)
    return value


def _with_requests(scenario: Scenario, number: Value, seed: int) -> Scenario:
    """Fewer are a sample with the same share of pickups. More are copies at slightly other times.

    A larger day holds all the requests of a smaller one.
    """
    rng = np.random.default_rng(seed)
    rows = list(scenario.requests.values())
    rank: dict[str, float] = {}
    for kind in ("pickup", "delivery"):
        some = [row.id for row in rows if row.kind == kind]
        rank |= dict(zip(some, (rng.permutation(len(some)) + 0.5) / len(some), strict=True))
    drawn = sorted(rows, key=lambda row: rank[row.id])
    chosen = {row.id for row in drawn[: int(number)]}
    kept = [row for row in rows if row.id in chosen]
    for at in range(len(rows), int(number) if rows else 0):
        row = drawn[at % len(rows)]
        later = max(-row.earliest, float(rng.uniform(-JITTER_MINUTES, JITTER_MINUTES)))
        earliest = row.earliest + later
        latest = row.latest + later
        kept.append(replace(row, id=f"{row.id} copy {at}", earliest=earliest, latest=latest))
    return replace(scenario, requests=Table.of(kept))


def _with_workers(scenario: Scenario, number: Value, _seed: int) -> Scenario:
    """Fewer are the first of the table. More start in the zones that hold most cars."""
    rows = list(scenario.workers.values())[: int(number)]
    cars = Counter(car.zone for car in scenario.cars.values())
    zones = sorted(scenario.zones.values(), key=lambda zone: -cars[zone.id])
    for at in range(int(number) - len(rows) if zones else 0):
        zone = zones[at % len(zones)]
        rows.append(
            StreetWorker(
                id=f"Extra {at + 1}", lat=zone.lat, lon=zone.lon, zone=zone.id, at_centre=True
            )
        )
    return replace(scenario, workers=Table.of(rows), tables=scenario.tables | {"workers"})


def _plugs(scenario: Scenario) -> int:
    return sum(map(plugs_to_use, scenario.stations.values()))


def _with_chargers(scenario: Scenario, number: Value, _seed: int) -> Scenario:
    """The plugs are shared among the stations as today's are, by largest remainder."""
    rows = list(scenario.stations.values())
    weights = np.array([plugs_to_use(row) for row in rows], float)
    weights += not weights.any()
    exact = int(number) * weights / max(weights.sum(), 1)
    plugs = np.floor(exact).astype(int)
    plugs[np.argsort(plugs - exact, kind="stable")[: int(number) - plugs.sum()]] += 1
    changed = [replace(row, free_plugs=n) for row, n in zip(rows, plugs.tolist(), strict=True)]
    return replace(scenario, stations=Table.of(changed))


def _with_early_charging(scenario: Scenario, state: Value, _seed: int) -> Scenario:
    usual = scenario.settings.dispatch.early_charge_reward or DispatchSettings().early_charge_reward
    return scenario.with_settings({"dispatch.early_charge_reward": usual * (state == "on")})


FACTORS = {
    "requests": Factor(
        "Requests", "", (0, MOST_REQUESTS), (), True, lambda s: len(s.requests), _with_requests
    ),
    "workers": Factor(
        "Workers", "", (0, MOST_WORKERS), (), True, lambda s: len(s.workers), _with_workers
    ),
    "chargers": Factor("Free plugs", "", (0, 100_000), (), True, _plugs, _with_chargers),
    "early_charging": Factor(
        "Early charging",
        "",
        (),
        ("off", "on"),
        False,
        lambda s: "on" if s.settings.dispatch.early_charge_reward else "off",
        _with_early_charging,
    ),
} | {
    name: Factor(
        declared.label,
        declared.unit,
        declared.span,
        declared.choices,
        isinstance(declared.default, int),
        partial(_setting_of, name),
        partial(_with_setting, name),
    )
    for name, declared in DECLARATIONS.items()
}
