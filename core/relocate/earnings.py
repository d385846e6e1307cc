"""What a plan brings in, with cash apart from the value that is only assumed."""

from typing import NamedTuple

from core.relocate.evaluation.evaluator import RelocateEvaluation
from core.relocate.evaluation.timetable import revenue_of
from core.relocate.plan import Expected
from core.scenario.scenario import Scenario


class Earnings(NamedTuple):
    cash: float
    """Rentals, and the revenues that requests state."""
    assumed: float
    """The fixed revenue."""
    cost: float

    def gain(self, share_assumed: float = 1.0) -> float:
        return self.cash + share_assumed * self.assumed - self.cost


def earnings_of(
    scenario: Scenario, found: RelocateEvaluation, expected: Expected | None = None
) -> Earnings:
    """In traffic where the plan allows for it, and over doing nothing for a forecast's plan."""
    fixed = scenario.settings.relocate.fixed_revenue
    if expected and (ours := expected.with_plan) and (none := expected.without_plan):
        assumed = fixed * (ours.served - none.served - ours.turned_away + none.turned_away)
        return Earnings(expected.gain + found.costs - assumed, assumed, found.costs)
    chances = found.in_traffic.chances if found.in_traffic else dict.fromkeys(found.served, 1.0)
    served = [(scenario.requests[key], chance) for key, chance in chances.items()]
    revenue = sum(chance * revenue_of(row, scenario) for row, chance in served)
    assumed = fixed * sum(chance for row, chance in served if row.revenue is None)
    return Earnings(revenue - assumed, assumed, revenue - found.likely_profit)
