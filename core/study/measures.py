"""What a study records of each plan. A job's first measure is the one that it is judged by."""

from collections.abc import Callable
from typing import Any, NamedTuple

from core.scenario.scenario import Scenario
from core.scenario.settings import MONEY
from core.words import money


class Measure(NamedTuple):
    label: str
    unit: str
    read: Callable[[Scenario, Any, Any], float]
    """From the scenario, the plan and its evaluation."""
    is_charted: bool = True

    def title(self, currency: str) -> str:
        return f"{self.label} ({self.unit.replace(MONEY, currency)})" if self.unit else self.label

    def written(self, number: float, currency: str) -> str:
        if self.unit == MONEY:
            return money(number, currency, 0 if abs(number) >= 100 else 2)
        return f"{number:.1f}%" if self.unit else f"{round(number, 1):,g}"


def _share_served(scenario: Scenario, _plan: Any, found: Any) -> float:
    return 100 * len(found.served) / max(1, len(scenario.requests))


def _at_the_fixed_price(scenario: Scenario, _plan: Any, found: Any) -> float:
    return sum(scenario.requests[key].revenue is None for key in found.served)


def _rentals(scenario: Scenario, plan: Any, _found: Any) -> float:
    return float(plan.days[0].rented_minutes * scenario.settings.simulate.revenue_per_minute)


def _wages(scenario: Scenario, plan: Any, _found: Any) -> float:
    return float(plan.days[0].staff_minutes / 60 * scenario.settings.simulate.worker_hour_cost)


MEASURES = {
    "relocate": {
        "profit": Measure("Profit", MONEY, lambda _, __, found: found.profit),
        "served": Measure("Requests served", "%", _share_served),
        "workers": Measure("Workers used", "", lambda _, __, found: found.workers),
        "priced": Measure("Served at the fixed revenue", "", _at_the_fixed_price, False),
    },
    "charge": {
        "cost": Measure("Total cost", MONEY, lambda _, __, found: found.cost),
        "charged": Measure("Cars charged", "", lambda _, __, found: len(found.charged)),
        "workers": Measure("Workers used", "", lambda _, __, found: found.workers),
        "vans": Measure("Vans used", "", lambda _, __, found: found.vans, False),
        "imbalance": Measure(
            "Imbalance", "", lambda _, __, found: found.imbalance_after or 0, False
        ),
    },
    "dispatch": {
        "value": Measure("Value", MONEY, lambda _, __, found: found.value),
        "charged": Measure("Cars charged", "", lambda _, __, found: found.charged),
        "moved": Measure("Cars moved", "", lambda _, __, found: found.relocated),
    },
    "simulate": {
        "served": Measure("Demand served", "%", lambda _, __, found: found.served_percent.mean),
        "net": Measure("Rentals less wages", MONEY, lambda *run: _rentals(*run) - _wages(*run)),
        "charged": Measure("Cars charged", "", lambda _, __, found: found.charged.mean),
        "moved": Measure("Cars moved", "", lambda _, __, found: found.relocated.mean, False),
        "rentals": Measure("Rentals", MONEY, _rentals, False),
        "wages": Measure("Wages", MONEY, _wages, False),
    },
}
