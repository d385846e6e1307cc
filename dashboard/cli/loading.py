"""A scenario, and a file to write, as the command line gives them."""

import os
from collections.abc import Sequence
from pathlib import Path

from core.errors import quoted, refusal
from core.intake.load import load_scenario
from core.plans import Plan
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


def check_writable(path: Path) -> None:
    """Better to refuse now than after the search."""
    if path.is_dir():
        raise refusal(str(path), "is a folder; give --out a file's name")
    if not path.parent.is_dir():
        raise refusal(str(path), "cannot be written: its folder does not exist")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise refusal(str(path), "cannot be written: permission denied")
