"""Which jobs a scenario is ready for, and what the others lack."""

from core.common.words import count
from core.jobs import JOBS
from core.scenario.scenario import Scenario

_NOUNS = ("station", "request", "zone", "car", "worker")


def readiness(scenario: Scenario) -> dict[str, list[str]]:
    has_fleet = scenario.cars or any(station.cars for station in scenario.stations.values())
    forecasting = scenario.lacking("stations", "trips") + ["cars"] * (not has_fleet)
    by_job = {kind: job.lacks(scenario) for kind, job in JOBS.items()}
    return {"plan": forecasting, "backtest": forecasting, **by_job}


def contents(scenario: Scenario) -> str:
    sizes = [count(len(rows), noun) for noun in _NOUNS if (rows := getattr(scenario, f"{noun}s"))]
    if scenario.is_free_floating:
        sizes[0] = count(len(scenario.stations), "cell")
    if scenario.tasks:
        sizes.append(count(len(scenario.tasks), "service task"))
    sizes += [f"a roster of {len(scenario.roster):,}"] * bool(scenario.roster)
    sizes += ["hourly demand"] * bool(scenario.demand)
    sizes += ["rush hours"] * bool(scenario.traffic)
    sizes += ["past trips"] * bool(scenario.trips)
    return ", ".join(sizes) or "no rows"
