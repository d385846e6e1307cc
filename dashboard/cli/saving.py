"""What `--out` may name, and what a run that was stopped may replace."""

import os
from pathlib import Path

from core.common.errors import refusal
from core.intake.load import is_part_of
from core.planning.plans import Plan
from core.results.plan_files import save_plan
from dashboard.cli.terminal import warn

_FINDINGS = ("routes", "points", "vans", "days", "cells")
_OF_MANY_RUNS = ("study", "backtest", "decide", "simulate")


def check_out(path: Path | None, scenario: str, *plans: Path | None) -> None:
    """Better to refuse now than after the search."""
    if path is None:
        return
    exists = os.access(path, os.F_OK)
    folder = Path(os.path.realpath(path)).parent
    if exists and path.is_dir():
        raise refusal(str(path), "is a folder; give --out a file's name")
    if exists and not path.is_file():
        return  # a pipe or a device
    if not (os.access(folder, os.F_OK) and folder.is_dir()):
        raise refusal(str(path), "cannot be written: its folder does not exist")
    is_a_plan = exists and any(plan and plan.exists() and path.samefile(plan) for plan in plans)
    if is_a_plan or is_part_of(scenario, path):
        raise refusal(str(path), "is one of this command's inputs; choose another --out")
    if not os.access(folder, os.W_OK | os.X_OK) or (exists and not os.access(path, os.W_OK)):
        raise refusal(str(path), "cannot be written: permission denied")


def save_result(result: Plan, path: Path | None, was_stopped: bool) -> None:
    """A stopped search has a whole plan, if it has any. A stopped study has only a part."""
    if path is None:
        return
    has_findings = any(getattr(result, name, None) for name in _FINDINGS)
    if not (was_stopped and path.is_file()) or (has_findings and result.kind not in _OF_MANY_RUNS):
        save_plan(result, path)
    elif has_findings:
        save_plan(result, beside := path.with_stem(f"{path.stem}.stopped"))
        warn(f"{path} is left as it was. What was worked out is in {beside}.")
    else:
        warn(f"Nothing was worked out, so {path} is left as it was.")
