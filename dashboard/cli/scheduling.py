"""`evrelo schedule`."""

from core.scenario.settings import Settings
from dashboard.cli.solving import Options, solve_job


def schedule(options: Options, date: str | None, now: str | None) -> None:
    changes = list(options.changes or ())
    for key, value in (("date", date), ("now", now)):
        if value is not None:
            Settings().changed({"schedule": {key: value}}, f"--{key}")  # so that it names the flag
            changes.append(f"schedule.{key}={value}")
    solve_job("schedule", options._replace(changes=changes))
