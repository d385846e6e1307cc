"""Settings as a planner reads them."""

from core.scenario.in_words import surges_in_words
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
    "calendar": "The calendar has it",
    "ids": "By ids",
    "trips": "Also by trips",
}
_OWN_LABELS = {("relocate.traffic", "ignore"): "No", ("relocate.traffic", "expect"): "Yes"}


def choice_label(name: str, choice: str) -> str:
    return _OWN_LABELS.get((name, choice)) or CHOICE_LABELS.get(choice) or choice.title()


def setting_in_words(scenario: Scenario, name: str) -> str:
    value = scenario.settings.value(name)
    unit = DECLARATIONS[name].unit
    if name == "forecast.busier":
        value = surges_in_words(scenario)
    if isinstance(value, str):
        return choice_label(name, value) if DECLARATIONS[name].choices else value or "Not set"
    return f"{value:,.10g} {unit.replace(MONEY, scenario.currency)}".strip()
