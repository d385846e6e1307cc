"""A scenario as the command line gives it."""

from collections.abc import Sequence

from core.common.errors import quoted, refusal
from core.intake.load import load_scenario
from core.planning.plans import Plan
from core.scenario.scenario import Scenario
from core.scenario.settings import by_section
from dashboard.cli.terminal import warn


def open_scenario(
    source: str, changes: Sequence[str] = (), continued: Plan | None = None
) -> Scenario:
    """The settings of a plan that is `continued` outrank the scenario's, and `changes` both."""
    scenario = load_scenario(source)
    scenario = continued.applied_to(scenario) if continued else scenario
    for warning in scenario.warnings:
        warn(f"Warning: {warning}")
    given = {}
    for change in changes:
        name, equals, value = change.partition("=")
        if not equals:
            raise refusal("--set", f"{quoted(change)} must look like relocate.workers=4")
        given[name.strip()] = value.strip().strip("\"'")
    return scenario.with_sections(by_section(given, "--set"), "--set")
