"""Keeping a browser's unsaved work on disk, so that it outlives the server.

A workspace's parts lie under its label, and those of its other dates under the label and the date
on two lines.
"""

import datetime
import json
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from core.common.errors import InputError
from core.dispatch.replanning.progress import MadeMove
from core.operations.day_requests import DayRequests
from core.results.inputs import inputs_stated, job_of
from core.scenario.scenario import Scenario
from core.scenario.settings import OF_ONE_DATE
from core.service import Draft, Key, MadeFrom, OwnRequests, Service
from dashboard.session.results import KINDS, DateResults, Exploring, Live, Revision
from dashboard.session.state import BrowserState, ChosenDate
from dashboard.session.task import BackgroundTask, Effort, Later
from dashboard.session.workspace import Workspace

_BROWSER = ("", "browser")
_STUDY = "study "
_writer = ThreadPoolExecutor(1)
"""One thread, so that changes are written in order and no click waits for the disk."""


class _KeptBrowser(NamedTuple):
    chosen: str
    labels: list[str]
    date: str = ""
    chosen_on: str = ""


class _KeptDate(NamedTuple):
    date: str
    settings: dict[str, Any]
    efforts: dict[str, Any]
    made_from: dict[str, Any]
    """By part: the inputs, the version and the entries. Without inputs, the plan states them."""
    revisions: list[str]
    pinned: int
    chosen: Any
    pick: str
    live: Any
    question: str
    of_dates: dict[str, dict[str, Any]] | None = None
    own_date: bool = False
    requests_version: int | None = None


class Autosave:
    def __init__(self, service: Service, owner: str) -> None:
        self.error = ""
        self._drafts = service.drafts
        self._owner = owner
        self._kept: dict[Key, object] = {}

    def keep(self, state: BrowserState) -> None:
        _writer.submit(self._write, dict(_parts(state)))

    def wait(self) -> None:
        """Until all that was to be kept is on disk."""
        _writer.submit(lambda: None).result()

    def restore(self, state: BrowserState) -> None:
        try:
            if (kept := self._get(*_BROWSER)) is None:
                return
            found = _KeptBrowser(**json.loads(kept.content))
            for label in found.labels:
                if (own := self._get(label, "source")) and own.scenario:
                    state.sources[label] = own.scenario
            if found.date:
                dates = (found.date, found.chosen_on or str(datetime.date.min))
                state.chosen_date = ChosenDate(*map(datetime.date.fromisoformat, dates))
            keys = self._drafts.keys(self._owner)
            for label in sorted(label for label, part in keys if part == "day"):
                if label.partition("\n")[0] in state.sources:
                    self._restore_date(state, label, [part for of, part in keys if of == label])
            state.chosen = found.chosen
            self._kept = dict.fromkeys(keys) | dict(_parts(state))
        except InputError as error:
            self.error = str(error)

    def _write(self, parts: dict[Key, Any]) -> None:
        changed = {key: part for key, part in parts.items() if self._kept.get(key) != part}
        if not changed and parts.keys() == self._kept.keys():
            return
        try:
            put = {key: x.value if isinstance(x, Later) else x for key, x in changed.items()}
            self._drafts.change(self._owner, put, self._kept.keys() - parts.keys())
            self._kept = parts
            self.error = ""
        except InputError as error:
            self.error = str(error)

    def _get(self, label: str, part: str) -> Draft | None:
        return self._drafts.get(self._owner, (label, part))

    def _restore_date(self, state: BrowserState, label: str, parts: list[str]) -> None:
        kept = _KeptDate(**json.loads((self._get(label, "day") or Draft(None)).content))
        date = datetime.date.fromisoformat(kept.date) if kept.date else state.date
        listed = label.partition("\n")[0]
        if is_first := listed not in state.workspaces:
            state.workspaces[listed] = state.new_workspace(listed, date)
        workspace = state.workspaces[listed]
        if is_first:
            workspace.own_date = date if kept.own_date else None
            workspace.question = kept.question
        results = workspace.by_date.setdefault(date, DateResults())
        _restore_settings(workspace, kept, date, is_first)
        if requests := self._requests(label, ""):
            version = kept.requests_version
            if version is None:
                version = kept.made_from.get("relocate", (None, 0))[1]
            chosen = {**workspace.copy.choices.requests, date: OwnRequests(requests, version)}
            workspace.copy = workspace.copy.choosing(requests=chosen)
        tasks = {kind: results.task(kind) for kind in KINDS} | {"backtest": workspace.backtest}
        tasks |= {
            x: workspace.studies[x.removeprefix(_STUDY)] for x in parts if x.startswith(_STUDY)
        }
        for part, task in tasks.items():
            if part in kept.efforts and (is_first or part in KINDS):
                task.effort = Effort(*kept.efforts[part])
            if part in parts and task.held is None:
                result = Later(partial(self._drafts.result, self._owner, (label, part)))
                task.adopt(result, _made_from(kept, part, result))
        self._restore_decisions(results, label, kept)

    def _restore_decisions(self, results: DateResults, label: str, kept: _KeptDate) -> None:
        def read(part: str) -> Any:
            return self._drafts.result(self._owner, (label, part))

        for number, what in enumerate(kept.revisions):
            part = f"before {number}"
            before = Later(partial(read, part))
            requests = self._requests(label, f" {part}")
            made_from = _made_from(kept, part, before)
            results.revisions.append(Revision(what, before.value, made_from, requests))
        pinned = [read(f"pinned {number}") for number in range(kept.pinned)]
        results.exploring = Exploring(kept.chosen and tuple(kept.chosen), kept.pick, pinned)
        results.live = kept.live and Live(kept.live[0], [MadeMove(*x) for x in kept.live[1]])

    def _requests(self, label: str, suffix: str) -> DayRequests | None:
        made_from = self._get(label, f"requests from{suffix}")
        planned = self._get(label, f"requests{suffix}")
        if made_from and made_from.scenario and planned and planned.scenario:
            return DayRequests(made_from.scenario, planned.scenario)
        return None


def _restore_settings(
    workspace: Workspace, kept: _KeptDate, date: datetime.date, is_first: bool
) -> None:
    choices = workspace.copy.choices
    once = {name: x for name, x in kept.settings.items() if name in OF_ONE_DATE}
    stated = {datetime.date.fromisoformat(key): x for key, x in (kept.of_dates or {}).items()}
    choices = replace(choices, of_dates={date: once, **choices.of_dates, **stated})
    if is_first:
        lasting = {name: x for name, x in kept.settings.items() if name not in OF_ONE_DATE}
        choices = replace(choices, settings=lasting)
    workspace.copy = replace(workspace.copy, choices=choices)


def _made_from(kept: _KeptDate, part: str, result: Later) -> MadeFrom:
    inputs, version, entries, *about = kept.made_from.get(part) or (None, 0, 0)
    if inputs is None:
        plan = result.value.plan
        inputs = inputs_stated(plan, result.value.scenario)
        about = [plan.kind, job_of(plan)]
    return MadeFrom(about[0], about[1], inputs, version, entries)


def _parts(state: BrowserState) -> Iterator[tuple[Key, object]]:
    """Each is a `Draft` or a briefing, and equal to what it was before unless it has changed."""
    dates = map(str, state.chosen_date or ())
    yield _BROWSER, Draft(None, _json(_KeptBrowser(state.chosen, list(state.sources), *dates)))
    for label, source in state.sources.items():
        if isinstance(source, Scenario):
            yield (label, "source"), Draft(source)
    for label, workspace in state.workspaces.items():
        for date in dict.fromkeys([workspace.copy.date, *workspace.by_date]):
            key = label if date == workspace.copy.date else f"{label}\n{date}"
            for part, content in _parts_of(workspace, date):
                yield (key, part), content


def _parts_of(workspace: Workspace, date: datetime.date) -> Iterator[tuple[str, object]]:
    results = workspace.by_date.get(date) or DateResults()
    choices = workspace.copy.choices
    tasks = {kind: results.task(kind) for kind in KINDS}
    if date == workspace.copy.date:
        tasks["backtest"] = workspace.backtest
        tasks |= {_STUDY + question: task for question, task in workspace.studies.items()}
    held = {part: task for part, task in tasks.items() if _is_worth_keeping(results, task)}
    revisions = {f"before {number}": x for number, x in enumerate(results.revisions)}
    own = choices.requests.get(date)
    exploring = results.exploring
    kept = _KeptDate(
        date=str(date),
        settings=dict(choices.settings),
        efforts={part: task.effort for part, task in tasks.items()},
        made_from={
            part: (x.inputs, x.version, x.entries, x.kind, x.job)
            for part, source in (held | revisions).items()
            if (x := source.made_from)
        },
        revisions=[revision.what for revision in results.revisions],
        pinned=len(exploring.pinned),
        chosen=exploring.chosen,
        pick=exploring.pick,
        live=results.live and (results.live.now, results.live.done),
        question=workspace.question,
        of_dates={str(key): dict(x) for key, x in choices.of_dates.items() if x},
        own_date=workspace.own_date is not None,
        requests_version=own and own.version,
    )
    yield "day", Draft(None, _json(kept))
    yield from _parts_of_requests(own and own.requests, "")
    yield from ((part, task.held) for part, task in held.items())
    for part, revision in revisions.items():
        yield part, revision.before
        yield from _parts_of_requests(revision.requests, f" {part}")
    yield from ((f"pinned {n}", briefing) for n, briefing in enumerate(exploring.pinned))


def _parts_of_requests(requests: DayRequests | None, suffix: str) -> Iterator[tuple[str, Draft]]:
    if requests:
        yield f"requests from{suffix}", Draft(requests.made_from)
        yield f"requests{suffix}", Draft(requests.planned)


def _is_worth_keeping(results: DateResults, task: BackgroundTask) -> bool:
    """Unfinished work can be done again, but a revised plan or a schedule holds decisions."""
    if not task.held or any(task.held is shown for _, shown in results.published.values()):
        return False
    is_settled = task.order is not None and not task.work and not task.error
    is_revised = task is results.relocate and bool(results.revisions)
    is_stand_in = task.work and task.shown_offers  # the usual rule's, until the search has run
    return is_settled or is_revised or (task is results.schedule and not is_stand_in)


def _json(kept: _KeptBrowser | _KeptDate) -> bytes:
    return json.dumps(kept._asdict()).encode()
