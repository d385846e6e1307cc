"""What the commands of `evrelo city` do."""

import contextlib
import datetime
import getpass
from collections import Counter
from collections.abc import Iterator
from functools import partial
from importlib import resources
from pathlib import Path
from typing import Any

from core.common.data_folder import in_use
from core.common.errors import quoted, refusal, suggestion
from core.common.whole_files import write_whole
from core.common.words import clock, count, listed, long_date, parse_clock
from core.intake.formats import files
from core.intake.load import SAMPLES, load_scenario
from core.intake.matching.tables import FilePart, recognise_all, unpacked
from core.intake.report import ImportReport
from core.intake.write import files_for_any_reader, scenario_zip, write_files
from core.operations.duties import duties_of
from core.operations.events import Actor, Role
from core.operations.fleet import NEXT_MORNING
from core.operations.publishing import moves_past
from core.results.readiness import contents, readiness
from core.scenario.scenario import Scenario
from core.search.background import Background
from core.search.run import Run
from core.service import Added, CityDay, Delivery, Service, WorkingCopy, default_path
from core.service.city_drafts import minute_of
from dashboard.cli.importing import Options, advice_on_bad_rows, spec_of
from dashboard.cli.progress import wait_with_progress
from dashboard.cli.summaries import summary
from dashboard.cli.terminal import say, warn
from dashboard.figures.today.routine_words import routine_in_words, trouble_in_words

_MOST_NAME_LETTERS = 120
_PLACES = ("stations", "zones")


def service_in(data_dir: Path | None) -> Service:
    """The log names the user who ran the command."""
    try:
        user = getpass.getuser()
    except (KeyError, OSError):  # a container's user may have no name
        user = ""
    path = default_path(data_dir)
    return Service(Actor(Role.PLANNER, f"{user} (command)".strip()), path)


@contextlib.contextmanager
def store_in(data_dir: Path | None) -> Iterator[Service]:
    with in_use(default_path(data_dir).parent):
        yield service_in(data_dir)


def add(service: Service, options: Options) -> None:
    name = options["name"]
    if not (name == name.strip() and name.isprintable() and 0 < len(name) <= _MOST_NAME_LETTERS):
        cause = f"must have from 1 to {_MOST_NAME_LETTERS} letters, and no space at either end"
        raise refusal(f"The name {quoted(name)}", cause)
    date = _date(options["date"])
    minute = _minute("--now", options["now"])
    paths = [Path(path) for path in options["files"] or ()]
    is_new = all(city.name != name for city in service.cities.all())
    whole, parts = _scenario_at(paths[0], is_new) if paths else (None, [])
    report = ImportReport(dict.fromkeys(whole.warnings if whole and is_new else (), ""))
    spec = spec_of({**options, "files": paths[1:] if whole else paths}, name, {}, report)
    has_changes = spec.sections or spec.depot or spec.car_server or spec.bike_server
    if not (whole or spec.parts or has_changes):
        raise refusal("city add", "needs something to read, such as a SCENARIO or --trips FILE")
    delivery = Delivery(spec, date, minute, options["replace"], whole, parts)
    with advice_on_bad_rows(report):
        added = service.additions.add(name, delivery, report)
    for note in report.notes if added.has_changed else ():
        warn(note)
    _say_what_was_added(added)


def _scenario_at(path: Path, is_new: bool) -> tuple[Scenario | None, list[FilePart]]:
    """A sample, or for a new city a scenario, with its files. Anything else is left to import."""
    is_sample = str(path) in SAMPLES and not (path / "stations.csv").exists()
    if not (is_sample or is_new):
        return None, []
    source = Path(str(resources.files("sample_data") / str(path))) if is_sample else path
    found = unpacked(files.at_path(source))
    parts = recognise_all(found, ImportReport())
    is_ours = any(files.is_scenario_file(file.name) for file in found) and len(found) > 1
    is_workbook = len(found) == 1 and len(parts) > 1
    if (is_ours or is_workbook) and any(part.role in _PLACES for part in parts):
        return load_scenario(path), parts
    return None, []


def _say_what_was_added(added: Added) -> None:
    name = added.stored.city.name
    if added.repeats:
        say(f"{name} has had {listed(added.repeats)} before.")
    if not added.has_changed:
        say("Nothing has changed.")
        return
    for loss in added.replaced:
        say(f"{loss.lost:,} of the {loss.before:,} rows of its {loss.table} are replaced or gone.")
    scenario = added.stored.as_last_seen
    what = f"{name} is a new city, and has" if added.is_new else f"{name} now has"
    say(f"{what} {contents(scenario)}, from {long_date(added.stored.day.date)}.")
    if lacks := readiness(scenario)["schedule"]:
        say(f"To be scheduled, it still needs {listed(lacks)}.")


def plan(
    service: Service, name: str, date: str | None, now: str | None, run: Run, publishes: bool
) -> None:
    stated = _minute("--now", now)
    stored = _opened(service, name, date)
    minute = minute_of(stored) if stated is None else stated
    copy = WorkingCopy(stored, now=minute)
    work = partial(service.city_drafts.worked_out, copy, from_now=stated is not None)
    draft = wait_with_progress(Background(work, run))
    briefing = draft.briefing
    for warning in briefing.plan.warnings:
        warn(f"Warning: {warning}")
    day = f"{name} on {long_date(copy.date)}"
    if publishes and not run.stopped:
        at = minute_of(stored) if stated is None else stated
        event = service.days.publish(copy, briefing, draft.made_from, minute=at)
        outcome = f"Version {event.version} is published for {day}."
        if past := moves_past(duties_of(briefing), stored.day, at):
            warn(
                f"Warning: it is {clock(at)}, and {count(past, 'task')} should have begun already."
            )
    else:
        service.city_drafts.keep(stored, draft)
        outcome = f"The draft for {day} waits on the Plan page. It is not published."
    say(f"{summary(briefing.scenario, briefing.plan, [])}\n{outcome}")
    if publishes and run.stopped:
        raise refusal("The schedule", "was stopped early, so it is only a draft")


def tasks(service: Service, name: str, date: str | None, out: Path) -> None:
    from dashboard.export.day_tasks import STATUSES, WRITERS, tasks_of

    if (writer := WRITERS.get(out.suffix.lower())) is None:
        raise refusal(str(out), f"must end in {', '.join(WRITERS)}")
    day = _opened(service, name, date).day
    write_whole(out, writer(day))
    found = Counter(STATUSES[tracked.status] for tracked in tasks_of(day))
    counts = ", ".join(f"{number:,} {status}" for status, number in found.items())
    say(f"The tasks of {name} on {long_date(day.date)} are in {out}: {counts or 'there are none'}.")


def report(service: Service, name: str, until: str | None, days: int, out: Path) -> None:
    from dashboard.cli.handing_over import write_city_report

    if out.suffix.lower() not in (".html", ".xlsx"):
        raise refusal(str(out), "must end in .html or .xlsx")
    copy = WorkingCopy(_opened(service, name, None))
    results = service.periods.results(copy, _date(until) or service.periods.last_day(copy), days)
    write_city_report(copy.scenario, results, service.kept_results.answers(copy.stored), out)


def set_routine(
    service: Service,
    name: str,
    watch: str | None,
    wait: float | None,
    draft_at: str | None,
    keep_names: str | None,
) -> None:
    _opened(service, name, None)
    changes: dict[str, Any] = {}
    if watch is not None:
        changes["folder"] = "" if watch == "off" else watch
    if wait is not None:
        changes["quiet_seconds"] = wait
    if draft_at is not None:
        changes["draft_at"] = None if draft_at == "off" else _minute("--draft-at", draft_at)
    if keep_names is not None:
        if keep_names != "always" and not (keep_names.isdecimal() and len(keep_names) < 9):
            raise refusal("--keep-names", f"is {quoted(keep_names)}, but must be days, or always")
        changes["names_days"] = None if keep_names == "always" else int(keep_names)
    if changes:
        service.routines.change(name, **changes)
    if keep_names:
        service.routines.remove_old_names(name)
    say("\n".join(routine_in_words(service.routines.of(name))))


def list_all(service: Service) -> None:
    stored = service.cities.all()
    for city in stored:
        today = _opened(service, city.name, None)
        run = service.days.dates_run(city.name)
        days = f"{count(len(run), 'day')} run, the last {run[-1]}" if run else "no day run"
        say(f"{city.name} ({city.timezone}): {contents(today.as_last_seen)}; {days}.")
        for trouble in service.routines.troubles(city.name):
            say("  " + " ".join(trouble_in_words(trouble, city)).strip())
    if not stored:
        say("No city is stored. Make one with evrelo city add.")


def export(service: Service, name: str, date: str | None, out: Path) -> None:
    stored = _opened(service, name, date)
    scenario = stored.as_last_seen
    if out.suffix.lower() == ".zip":
        write_whole(out, scenario_zip(scenario))
    else:
        write_files(files_for_any_reader(scenario), out)
    say(f"Wrote {out}: {contents(scenario)}, as on {long_date(stored.day.date)}.")


def delete(service: Service, name: str, is_confirmed: bool) -> None:
    _check_stored(service, name)
    if not is_confirmed:
        logs = count(len(service.days.dates_run(name)), "day's log", "days' logs")
        raise refusal(name, f"would go for good, with its tables, links and {logs}; add --yes")
    service.cities.delete(name)
    say(f"{name} is deleted. Earlier backups still hold it.")


def _check_stored(service: Service, name: str) -> datetime.date:
    """Returns the city's today."""
    known = {city.name: city for city in service.cities.all()}
    if name not in known:
        advice = suggestion(name, known) if known else "make it with city add, or check --data-dir"
        raise refusal(quoted(name), f"is no stored city; {advice}")
    return known[name].today()


def _opened(service: Service, name: str, date: str | None) -> CityDay:
    today = _check_stored(service, name)
    if (stored := service.days.open(name, _date(date) or today)) is None:
        raise refusal(name, "is no longer stored")
    return stored


def _date(text: str | None) -> datetime.date | None:
    if text is None:
        return None
    with contextlib.suppress(ValueError):
        if 1970 <= (date := datetime.date.fromisoformat(text)).year <= 2200:
            return date
    raise refusal("--date", f"is {quoted(text)}, but must be a date such as 2024-01-31")


def _minute(flag: str, text: str | None) -> float | None:
    if text is None:
        return None
    try:
        minute = parse_clock(text)
    except ValueError as error:
        raise refusal(flag, f"is {quoted(text)}, but {error}") from None
    if minute >= NEXT_MORNING:
        raise refusal(flag, f"is {quoted(text)}, but a day ends at {clock(NEXT_MORNING)}")
    return minute
