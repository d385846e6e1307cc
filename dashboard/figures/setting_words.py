"""Settings as a planner reads them."""

from core.scenario.scenario import Scenario
from core.scenario.settings import DECLARATIONS, MONEY

CHOICE_LABELS = {
    "profit": "Most profit",
    "served": "Most served",
    "elapsed": "With waiting",
    "active": "Without",
    "any": "Any station",
    "nearest": "Nearest",
    "table": "As given",
    "demand": "By demand",
    "use": "Follow it",
    "ignore": "Equal workers",
}


def setting_in_words(scenario: Scenario, name: str) -> str:
    value, unit = scenario.settings.value(name), DECLARATIONS[name].unit
    if isinstance(value, str):
        return CHOICE_LABELS.get(value, value)
    return f"{value:,.10g} {unit.replace(MONEY, scenario.currency)}".strip()
