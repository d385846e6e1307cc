"""Keeping a browser's unsaved work on disk, so that it outlives the server."""

import datetime
import json
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, NamedTuple

from core.common.errors import InputError
from core.dispatch.replanning.progress import MadeMove
from core.results.briefing import briefing_of
from core.scenario.scenario import Scenario
from core.store.drafts import Draft, Drafts, Key
from core.store.scenarios import plan_blob, plan_from
from dashboard.session.state import (
    TASKS,
    BrowserState,
    Exploring,
    Live,
    PlannedAt,
    Revision,
    Workspace,
)
from dashboard.session.task import Effort, Later

_BROWSER = ("", "desk")  # the name that stored drafts use
_writer = ThreadPoolExecutor(1)
"""One thread, so that changes are written in order and no click waits for the disk."""


class Autosave:
    def __init__(self, drafts: Drafts) -> None:
        self.error = ""
        self._drafts = drafts
        self._kept: dict[Key, object] = {}

    def keep(self, state: BrowserState) -> None:
        _writer.submit(self._write, dict(_parts(state)))

    def _write(self, parts: dict[Key, Any]) -> None:
        changed = {key: part for key, part in parts.items() if self._kept.get(key) != part}
        if not changed and parts.keys() == self._kept.keys():
            return
        try:
            put = {key: _as_draft(part) for key, part in changed.items()}
            self._drafts.change(put, self._kept.keys() - parts.keys())
            self._kept = parts
            self.error = ""
        except InputError as error:
            self.error = str(error)

    def restore(self, state: BrowserState) -> None:
        try:
            keys = self._drafts.keys()
            kept = self._drafts.get(_BROWSER)
            if kept is None:
                return
            found = _KeptBrowser(**json.loads(kept.content))
            for label in found.labels:
                if (own := self._drafts.get((label, "source"))) and own.scenario:
                    state.sources[label] = own.scenario
            for label in (label for label, part in keys if part == "day"):
                is_listed = label.partition("\n")[0] in state.sources
                if is_listed and (workspace := self._workspace(label, keys)):
                    state.workspaces[label] = workspace
            state.chosen = found.chosen
            state.date = datetime.date.fromisoformat(found.date) if found.date else None
            self._kept = dict.fromkeys(keys) | dict(_parts(state))
        except InputError as error:
            self.error = str(error)

    def _workspace(self, label: str, keys: list[Key]) -> Workspace | None:
        draft = self._drafts.get((label, "day"))
        if draft is None or draft.scenario is None:
            return None
        kept = _KeptWorkspace(**json.loads(draft.content))
        workspace = Workspace(draft.scenario.keeping_traffic())
        stored = {part: partial(self._brief, (label, part)) for of, part in keys if of == label}
        for name, effort in kept.efforts.items():
            getattr(workspace, name).effort = Effort(*effort)
        for part, read in stored.items():
            if part in TASKS.values():
                getattr(workspace, part).adopt(Later(read))
            elif part.startswith("study "):
                workspace.studies[part.removeprefix("study ")].adopt(Later(read))
        workspace.revisions = [
            Revision(x, stored[f"before {n}"]()) for n, x in enumerate(kept.revisions)
        ]
        pinned = [stored[f"pinned {n}"]() for n in range(kept.pinned)]
        workspace.exploring = Exploring(kept.chosen and tuple(kept.chosen), kept.pick, pinned)
        workspace.live = kept.live and Live(
            kept.live[0], [MadeMove(*move) for move in kept.live[1]]
        )
        workspace.question = kept.question
        workspace.date = datetime.date.fromisoformat(kept.date) if kept.date else None
        workspace.planned_at.update({kind: PlannedAt(*at) for kind, at in kept.planned_at})
        if (morning := self._drafts.get((label, "morning"))) and morning.scenario:
            workspace.morning = morning.scenario
        return workspace

    def _brief(self, key: Key) -> Any:
        draft = self._drafts.get(key)
        if draft is None or draft.scenario is None:
            return None
        return briefing_of(draft.scenario, plan_from(draft.content, "Your unsaved work"))


class _KeptBrowser(NamedTuple):
    chosen: str
    labels: list[str]
    date: str = ""


class _KeptWorkspace(NamedTuple):
    efforts: dict[str, Any]
    revisions: list[str]
    pinned: int
    chosen: Any
    pick: str
    live: Any
    question: str
    date: str = ""
    planned_at: Any = ()


def _parts(state: BrowserState) -> Iterator[tuple[Key, object]]:
    """Each is a `Draft` or a brief, and equal to what it was before unless it has changed."""
    yield (
        _BROWSER,
        Draft(None, _json(_KeptBrowser(state.chosen, list(state.sources), str(state.date or "")))),
    )
    for label, source in state.sources.items():
        if isinstance(source, Scenario):
            yield (label, "source"), Draft(source, b"")
    for label, workspace in state.workspaces.items():
        for part, content in _parts_of(workspace):
            yield (label, part), content


def _parts_of(workspace: Workspace) -> Iterator[tuple[str, object]]:
    tasks = {name: getattr(workspace, name) for name in TASKS.values()}
    exploring = workspace.exploring
    kept = _KeptWorkspace(
        {name: task.effort for name, task in tasks.items()},
        [revision.what for revision in workspace.revisions],
        len(exploring.pinned),
        exploring.chosen,
        exploring.pick,
        workspace.live and (workspace.live.now, workspace.live.done),
        workspace.question,
        str(workspace.date or ""),
        list(dict(workspace.planned_at).items()),
    )
    yield "day", Draft(workspace.scenario, _json(kept))
    yield "morning", Draft(workspace.morning, b"")
    published = [briefing for _, briefing in workspace.published.values()]
    for name, task in (tasks | {f"study {key}": s for key, s in workspace.studies.items()}).items():
        # Unfinished work can be done again, but a revised plan or a schedule holds decisions.
        is_settled = task.inputs is not None and not task.work and not task.error
        if any(task.held is briefing for briefing in published):
            continue
        has_decisions = task is workspace.schedule or (
            task is workspace.plan and workspace.revisions
        )
        if task.held and (is_settled or has_decisions):
            yield name, task.held
    yield from ((f"before {n}", revision.before) for n, revision in enumerate(workspace.revisions))
    yield from ((f"pinned {n}", briefing) for n, briefing in enumerate(exploring.pinned))


def _json(kept: _KeptBrowser | _KeptWorkspace) -> bytes:
    return json.dumps(kept._asdict()).encode()


def _as_draft(part: Any) -> Draft:
    briefing = part.value if isinstance(part, Later) else part
    return part if isinstance(part, Draft) else Draft(briefing.scenario, plan_blob(briefing.plan))
