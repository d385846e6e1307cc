"""How the fleet stands: low cars, and each zone's charged cars against its target."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from core.common.words import parse_clock
from core.dispatch.expected_demand import ExpectedDemand
from core.scenario.rows import Car
from core.scenario.scenario import Scenario

TABLES = ("zones", "cars")


class Balance(NamedTuple):
    stock: Counter[str]
    """Charged cars, by zone."""
    targets: dict[str, int]
    """A zone without one neither gives nor gets cars."""

    def spare(self, zone: str | None) -> int:
        """Below zero where cars are short."""
        return self.stock[zone] - self.targets[zone] if zone in self.targets else 0

    @property
    def short(self) -> int:
        return sum(max(0, -self.spare(zone)) for zone in self.targets)


def require_dispatch_tables(scenario: Scenario) -> None:
    scenario.require(TABLES, "dispatching")


def is_low(car: Car, scenario: Scenario) -> bool:
    return car.battery < scenario.settings.fleet.low_battery


def follows_demand(scenario: Scenario) -> bool:
    """Whether the targets come from the forecast, as they also do where no zone has one."""
    given = any(zone.target is not None for zone in scenario.zones.values())
    return bool(scenario.demand) and (scenario.settings.dispatch.targets == "demand" or not given)


def balance_of(scenario: Scenario) -> Balance:
    zones = scenario.zones
    rules = scenario.settings.dispatch
    stock = Counter(
        car.zone for car in scenario.cars.values() if car.zone and not is_low(car, scenario)
    )
    if not follows_demand(scenario):
        return Balance(stock, {key: z.target for key, z in zones.items() if z.target is not None})
    counts = np.array([stock[key] for key in zones], np.int64)
    targets = ExpectedDemand(scenario).targets(
        counts, parse_clock(rules.start), rules.period_minutes
    )
    return Balance(stock, dict(zip(zones, targets.tolist(), strict=True)))
