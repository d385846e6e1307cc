"""The settings whose default is the papers', and which an import sets as a real fleet has them."""

from core.intake.assumptions import ASSUMED
from core.intake.report import ImportReport
from core.intake.spec import ImportSpec
from core.scenario.scenario import Scenario

HANDLING = "charge.handling_minutes"
WALK = "fleet.walk_metres"
HANDLING_MINUTES = 5.0
WALK_CELLS = 1.5
"""So many sides of a cell reach its eight neighbours, and no others."""
_WORDS = {
    HANDLING: "in a charging round a car takes {:g} minutes on top of its drive",
    WALK: "customers walk up to {:g} m to a car",
}


def assumed_settings(scenario: Scenario) -> dict[str, float]:
    side = max((station.cell_metres or 0 for station in scenario.stations.values()), default=0)
    return {HANDLING: HANDLING_MINUTES} | ({WALK: WALK_CELLS * side} if side else {})


def with_assumed_settings(scenario: Scenario, spec: ImportSpec, report: ImportReport) -> Scenario:
    """Whatever the planner has stated stays, as do the settings of a scenario that was there."""
    stated = scenario.settings.model_dump(exclude_unset=True)
    settled = set(assumed_settings(spec.base)) if spec.base else set()
    if spec.earlier:
        settled.add(HANDLING)
    for name, value in assumed_settings(scenario).items():
        section, _, key = name.partition(".")
        if name not in settled and key not in stated.get(section, {}):
            scenario = scenario.with_settings({name: value})
            report.note(ASSUMED, f"{_WORDS[name].format(value)} (the setting {name})")
    return scenario
