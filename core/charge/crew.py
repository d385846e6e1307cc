"""Who can go on a round, how many vans they can drive, and which of them does what."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from core.charge.plan import ChargePlan, Van
from core.common.words import parse_clock
from core.crew.crew import Crew, crew_of
from core.crew.worker import Worker
from core.scenario.scenario import Scenario


class RoundLimits(NamedTuple):
    vans: int
    workers: int
    """Without the drivers."""


def crew_of_round(scenario: Scenario) -> Crew:
    """Without a roster, enough equal workers to make up for any whom the day so far holds back."""
    return crew_of(scenario, scenario.settings.charge.workers + len(scenario.crew_so_far))


def free_for_round(scenario: Scenario) -> list[Worker]:
    """Those whose hours hold the whole period."""
    rules = scenario.settings.charge
    start = parse_clock(rules.start)
    end = start + rules.period_minutes
    crew = crew_of_round(scenario).values()
    return [worker for worker in crew if worker.hours[0] <= start and end <= worker.hours[1]]


def limits_of(scenario: Scenario) -> RoundLimits:
    """The settings' numbers. A roster also supplies the drivers, so its `people` allow at most

    vans = ceil(people / (seats + 1)), each with a worker at least, and workers = people - vans.
    """
    rules = scenario.settings.charge
    if not crew_of(scenario).is_rostered:
        return RoundLimits(rules.vans, rules.workers)
    people = len(free_for_round(scenario))
    vans = min(rules.vans, math.ceil(people / (rules.seats + 1)), people // 2)
    return RoundLimits(vans, min(rules.workers, people - vans))


def named(plan: ChargePlan, scenario: Scenario, free: Sequence[Worker]) -> ChargePlan:
    """The round with the first of these people in it. Only a roster names the drivers."""
    labels = Counter(worker.label for worker in free)
    id_of = {w.label if labels[w.label] == 1 else f"{w.label} ({w.id})": w.id for w in free}
    names = iter(id_of)
    is_rostered = crew_of(scenario).is_rostered
    drivers = [next(names) if is_rostered else None for _ in plan.vans]
    riders = dict.fromkeys(key for van in plan.vans for stop in van.stops for key in stop.collect)
    name_of = {key: next(names) for key in riders}
    vans = [_renamed(van, driver, name_of) for van, driver in zip(plan.vans, drivers, strict=True)]
    crew = {name: id_of[name] for name in (*drivers, *name_of.values()) if name}
    return plan.model_copy(update={"vans": tuple(vans), "crew": crew or None})


def _renamed(van: Van, driver: str | None, name_of: dict[str, str]) -> Van:
    stops = []
    for stop in van.stops:
        drop = tuple(name_of[key] for key in stop.drop)
        collect = tuple(name_of[key] for key in stop.collect)
        stops.append(stop.model_copy(update={"drop": drop, "collect": collect}))
    return van.model_copy(update={"driver": driver, "stops": tuple(stops)})
