"""A planned day as a folder: its scenario, without the history, and its plan."""

import os
from dataclasses import replace
from pathlib import Path

from core.common.errors import refusal
from core.intake.formats.files import SPARE_TRIPS_FILE, TRIPS_FILE
from core.intake.write import check_can_hold, files_for_any_reader, write_files
from core.results.plan_files import plan_text
from core.schedule.requests.planner import DayPlan

PLAN_FILE = "plan.json"


def check_folder(folder: str | os.PathLike[str]) -> None:
    """A day must not be written over the scenario that it is planned from."""
    path = Path(folder)
    if path.exists() and not path.is_dir():
        raise refusal(str(folder), "is a file, but the day is written as a folder")
    holds_tables = (path / "stations.csv").exists() and not (path / PLAN_FILE).exists()
    if holds_tables or any((path / name).exists() for name in (TRIPS_FILE, SPARE_TRIPS_FILE)):
        raise refusal(str(folder), "holds a scenario that is no planned day; choose another folder")
    check_can_hold(folder)


def save_day(day: DayPlan, folder: str | os.PathLike[str]) -> None:
    """Write the day's scenario and `plan.json`, which every command then reads.

    The history of trips is left out. Raises `InputError`, and writes nothing, if the folder holds a
    scenario that is no planned day.
    """
    check_folder(folder)
    files = files_for_any_reader(replace(day.scenario, trips=None))
    write_files(files | {PLAN_FILE: plan_text(day.plan).encode()}, folder)
