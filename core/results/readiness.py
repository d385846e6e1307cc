"""Which jobs a scenario is ready for, and what the others lack."""

from core.common.words import count
from core.jobs import JOBS
from core.scenario.scenario import Scenario

_NOUNS = ("station", "request", "zone", "car", "worker")


def readiness(scenario: Scenario) -> dict[str, list[str]]:
    has_fleet = scenario.cars or any(station.cars for station in scenario.stations.values())
    forecasting = scenario.lacking("stations", "trips") + (["cars"] if not has_fleet else [])
    by_job = {kind: job.lacks(scenario) for kind, job in JOBS.items()}
    return {"plan": forecasting, "backtest": forecasting, **by_job}


def contents(scenario: Scenario) -> str:
    sizes = [count(len(rows), noun) for noun in _NOUNS if (rows := getattr(scenario, f"{noun}s"))]
    if scenario.is_free_floating:
        sizes[0] = count(len(scenario.stations), "cell")
    if scenario.tasks:
        sizes.append(count(len(scenario.tasks), "service task"))
    sizes += [f"a roster of {len(scenario.roster):,}"] if scenario.roster else []
    sizes += ["hourly demand"] if scenario.demand else []
    sizes += ["rush hours"] if scenario.traffic else []
    sizes += ["past trips"] if scenario.trips else []
    return ", ".join(sizes) or "no rows"
