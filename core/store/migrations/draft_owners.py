"""Who owned unsaved work up to format 3.

The owner was a hash of the browser's cookie and of the scenario that the server was started on. The
file holds neither, so such work can be given its new owner only when that browser returns.
"""

import hashlib
from dataclasses import replace

from core.intake.write import scenario_zip
from core.scenario.scenario import Scenario, Table
from core.scenario.settings import Settings


def former_owner(browser: str, launched: Scenario) -> str:
    settings = launched.settings.model_dump_json(exclude_defaults=True)
    return hashlib.sha256(f"{browser}\n{tables_digest(launched)}\n{settings}".encode()).hexdigest()


def tables_digest(scenario: Scenario) -> str:
    """Without all that format 1 did not have."""
    plain = [replace(request, basis="", reason="") for request in scenario.requests.values()]
    bare = replace(scenario, settings=Settings(), requests=Table.of(plain), trips=None)
    stations = [replace(row, plugs=None, plug_basis="") for row in scenario.stations.values()]
    cars = [replace(car, plugged=None) for car in scenario.cars.values()]
    bare = replace(bare, stations=Table.of(stations), cars=Table.of(cars))
    bare = replace(bare, traffic=(), tasks=Table(), tables=scenario.tables - {"traffic", "tasks"})
    return hashlib.sha256(scenario_zip(bare)).hexdigest()
