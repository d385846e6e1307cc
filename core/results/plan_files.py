"""Plans as JSON files."""

import json
import os
from pathlib import Path

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from core.common.errors import Fault, InputError, quoted, refusal
from core.common.whole_files import write_whole
from core.intake.formats.files import File, from_path
from core.jobs import job_named
from core.planning.plans import PLAN_FORMAT, Plan
from core.results.records import RECORDS
from core.scenario.settings import Settings


def plan_text(plan: Plan) -> str:
    return plan.model_dump_json(indent=plan.INDENT, exclude_none=True) + "\n"


def save_plan(plan: Plan, path: str | os.PathLike[str]) -> None:
    """Write a plan file. A write that fails leaves an older file of that name as it was."""
    write_whole(Path(path), plan_text(plan))


def load_plan(path: str | os.PathLike[str]) -> Plan:
    """Read a plan file of any job. Raises `InputError`."""
    return read_plan(from_path(Path(path)))


def read_plan(file: File) -> Plan:
    given = file.json()
    if not isinstance(given, dict) or "kind" not in given:
        raise refusal(file.name, 'is no plan file: it needs a "format" and a "kind"')
    if (version := given.get("format")) != PLAN_FORMAT:
        newer = isinstance(version, int) and version > PLAN_FORMAT
        advice = "upgrade evrelo" if newer else f'add "format": {PLAN_FORMAT}'
        shown = "no format" if version is None else f"format {json.dumps(version)[:20]}"
        raise refusal(file.name, f"has {shown}, and this evrelo reads {PLAN_FORMAT}; {advice}")
    try:
        declared = RECORDS.get(str(given["kind"])) or job_named(given["kind"], file.name)
        plan = declared.plan.model_validate(given)
    except ValidationError as error:
        raise InputError(*(_fault(file.name, detail) for detail in error.errors())) from None
    Settings().changed(plan.settings, file.name)
    return plan


def _fault(source: str, error: ErrorDetails) -> Fault:
    where = "".join(f"[{at}]" if isinstance(at, int) else f".{at}" for at in error["loc"])[1:]
    if error["type"] == "missing":
        return Fault(source, "is missing", where)
    wanted = {"tuple_type": "should be a list", "model_type": "should be an object"}.get(
        error["type"], error["msg"].removeprefix("Input ")
    )
    return Fault(source, f"is {quoted(error['input'])}, but {wanted}", where)
