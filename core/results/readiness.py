"""Which jobs a scenario is ready for, and what the others lack."""

from collections.abc import Sequence

from core.common.words import count
from core.jobs import JOBS
from core.scenario.scenario import Scenario

_NOUNS = ("station", "request", "zone", "car", "worker")


def readiness(scenario: Scenario) -> dict[str, list[str]]:
    has_fleet = scenario.cars or any(station.cars for station in scenario.stations.values())
    forecasting = scenario.lacking("stations", "trips") + (["cars"] if not has_fleet else [])
    by_job = {kind: job.lacks(scenario) for kind, job in JOBS.items()}
    return {"plan": forecasting, "backtest": forecasting, **by_job}


def main_contents(scenario: Scenario) -> str:
    """Of a city with past trips, only what a schedule reads."""
    return contents(scenario, ("station", "car") if scenario.trips else _NOUNS)


def contents(scenario: Scenario, nouns: Sequence[str] = _NOUNS) -> str:
    sizes = [count(len(rows), noun) for noun in nouns if (rows := getattr(scenario, f"{noun}s"))]
    if scenario.is_free_floating:
        sizes[0] = count(len(scenario.stations), "cell")
    if scenario.tasks:
        sizes.append(count(len(scenario.tasks), "service task"))
    sizes += [f"a roster of {len(scenario.roster):,}"] if scenario.roster else []
    sizes += ["hourly demand"] if scenario.demand and "zone" in nouns else []
    sizes += ["rush hours"] if scenario.traffic else []
    sizes += ["past trips"] if scenario.trips else []
    return ", ".join(sizes) or "no rows"
