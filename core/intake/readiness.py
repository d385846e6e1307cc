"""Which jobs a scenario is ready for, and what the others lack."""

from core.charge import fleet
from core.dispatch import balance
from core.relocate import evaluator
from core.scenario.scenario import Scenario
from core.simulate import customers
from core.words import count

_NOUNS = ("station", "request", "zone", "car", "worker")


def readiness(scenario: Scenario) -> dict[str, list[str]]:
    def lacking(*tables: str) -> list[str]:
        return [table for table in dict.fromkeys(tables) if not getattr(scenario, table)]

    kinds = {request.kind for request in scenario.requests.values()}
    one_sided = ["deliveries" if "pickup" in kinds else "pickups"] * (len(kinds) == 1)
    relocating = lacking(*evaluator.TABLES) + one_sided
    has_plugs = any(station.free_plugs for station in scenario.stations.values())
    plugs = ["free plugs"] * (bool(scenario.stations) and not has_plugs)
    has_fleet = scenario.cars or any(station.cars for station in scenario.stations.values())
    forecasting = lacking("stations", "trips") + ["cars"] * (not has_fleet)
    return {
        "plan": forecasting,
        "backtest": forecasting,
        "relocate": relocating,
        "front": relocating,
        "charge": lacking(*fleet.TABLES) + plugs,
        "dispatch": lacking(*balance.TABLES, "workers"),
        "simulate": lacking(*customers.TABLES),
    }


def contents(scenario: Scenario) -> str:
    sizes = [count(len(rows), noun) for noun in _NOUNS if (rows := getattr(scenario, f"{noun}s"))]
    sizes += [f"a roster of {len(scenario.roster):,}"] * bool(scenario.roster)
    sizes += ["hourly demand"] * bool(scenario.demand)
    sizes += ["past trips"] * bool(scenario.trips)
    return ", ".join(sizes) or "no rows"
