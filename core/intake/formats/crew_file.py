"""The day so far, in the folder or zip of a plan that was made while its day was running."""

import json
from collections.abc import Mapping
from dataclasses import asdict

from pydantic import TypeAdapter, ValidationError

from core.common.errors import Fault, InputError, quoted, refusal
from core.common.words import DAY_MINUTES
from core.intake.formats.files import File
from core.scenario.rows import WorkerState
from core.scenario.scenario import Table

CREW_FORMAT = 1
_MOST_MINUTES = 7 * DAY_MINUTES


def crew_content(states: Mapping[str, WorkerState]) -> bytes:
    """A worker a line, without what has not changed since the morning."""
    lines = []
    for state in states.values():
        given = {k: v for k, v in asdict(state).items() if v is not None and v is not False}
        given.pop("name")
        lines.append(json.dumps(given, ensure_ascii=False))
    workers = ",\n".join(lines)
    return f'{{"format": {CREW_FORMAT}, "workers": [\n{workers}\n]}}\n'.encode()


def read_crew(file: File) -> Table[WorkerState]:
    given = file.json()
    if not isinstance(given, dict) or given.get("format") != CREW_FORMAT:
        raise refusal(file.name, f"is not of format {CREW_FORMAT}, which this evrelo reads")
    if not isinstance(workers := given.get("workers"), list):
        raise refusal(file.name, 'needs a list of "workers"')
    reader = TypeAdapter(WorkerState)
    states: dict[str, WorkerState] = {}
    faults = []
    for number, values in enumerate(workers, start=1):
        try:
            state = reader.validate_python(values)
        except ValidationError as error:
            detail = error.errors()[0]
            cause = f"{'.'.join(map(str, detail['loc']))}: {detail['msg']}".removeprefix(": ")
        else:
            cause = f"repeats {quoted(state.id)}" if state.id in states else _out_of_range(state)
            states[state.id] = state
        if cause:
            faults.append(Fault(file.name, cause, f"worker {number}"))
    if faults:
        raise InputError(*faults)
    return Table(states)


def _out_of_range(state: WorkerState) -> str:
    if state.place and not (abs(state.place.lat) <= 90 and abs(state.place.lon) <= 180):
        return "place must be a key, a latitude and a longitude"
    for name, time in (("free_from", state.free_from), ("free_until", state.free_until)):
        if time is not None and not abs(time) <= _MOST_MINUTES:
            return f"{name} must be minutes after midnight, within a week of it"
    return ""
