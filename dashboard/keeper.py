"""Keeping a desk's unsaved work on disk, so that it outlives the server."""

import datetime
import json
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, NamedTuple

from core.briefs import brief_of
from core.dispatch.progress import Done
from core.errors import InputError
from core.scenario.scenario import Scenario
from core.store.drafts import Draft, Drafts, Key
from core.store.scenarios import plan_blob, plan_from
from dashboard.desk import SLOTS, Day, Desk, Exploring, Live, Revision
from dashboard.slot import Effort, Later

_DESK = ("", "desk")
_writer = ThreadPoolExecutor(1)
"""One thread, so that changes are written in order and no click waits for the disk."""


class Keeper:
    def __init__(self, drafts: Drafts) -> None:
        self.error = ""
        self._drafts = drafts
        self._kept: dict[Key, object] = {}

    def keep(self, desk: Desk) -> None:
        _writer.submit(self._write, dict(_parts(desk)))

    def _write(self, parts: dict[Key, Any]) -> None:
        changed = {key: part for key, part in parts.items() if self._kept.get(key) != part}
        if not changed and parts.keys() == self._kept.keys():
            return
        try:
            put = {key: _as_draft(part) for key, part in changed.items()}
            self._drafts.change(put, self._kept.keys() - parts.keys())
            self._kept, self.error = parts, ""
        except InputError as error:
            self.error = str(error)

    def restore(self, desk: Desk) -> None:
        try:
            keys = self._drafts.keys()
            state = self._drafts.get(_DESK)
            if state is None:
                return
            found = _DeskState(**json.loads(state.content))
            for label in found.labels:
                if (own := self._drafts.get((label, "source"))) and own.scenario:
                    desk.sources[label] = own.scenario
                if label in desk.sources and (day := self._day(label, keys)):
                    desk.days[label] = day
            desk.chosen = found.chosen
            desk.date = datetime.date.fromisoformat(found.date) if found.date else None
            self._kept = dict.fromkeys(keys) | dict(_parts(desk))
        except InputError as error:
            self.error = str(error)

    def _day(self, label: str, keys: list[Key]) -> Day | None:
        draft = self._drafts.get((label, "day"))
        if draft is None or draft.scenario is None:
            return None
        state, day = _DayState(**json.loads(draft.content)), Day(draft.scenario)
        stored = {part: partial(self._brief, (label, part)) for of, part in keys if of == label}
        for name, effort in state.efforts.items():
            getattr(day, name).effort = Effort(*effort)
        for part, read in stored.items():
            if part in SLOTS.values():
                getattr(day, part).adopt(Later(read))
            elif part.startswith("study "):
                day.studies[part.removeprefix("study ")].adopt(Later(read))
        day.revisions = [
            Revision(x, stored[f"before {n}"]()) for n, x in enumerate(state.revisions)
        ]
        pinned = [stored[f"pinned {n}"]() for n in range(state.pinned)]
        day.exploring = Exploring(state.chosen and tuple(state.chosen), state.pick, pinned)
        day.live = state.live and Live(state.live[0], [Done(*move) for move in state.live[1]])
        day.question = state.question
        return day

    def _brief(self, key: Key) -> Any:
        draft = self._drafts.get(key)
        if draft is None or draft.scenario is None:
            return None
        return brief_of(draft.scenario, plan_from(draft.content, "Your unsaved work"))


class _DeskState(NamedTuple):
    chosen: str
    labels: list[str]
    date: str = ""


class _DayState(NamedTuple):
    efforts: dict[str, Any]
    revisions: list[str]
    pinned: int
    chosen: Any
    pick: str
    live: Any
    question: str


def _parts(desk: Desk) -> Iterator[tuple[Key, object]]:
    """Each is a `Draft` or a brief, and equal to what it was before unless it has changed."""
    yield (
        _DESK,
        Draft(None, _json(_DeskState(desk.chosen, list(desk.sources), str(desk.date or "")))),
    )
    for label, source in desk.sources.items():
        if isinstance(source, Scenario):
            yield (label, "source"), Draft(source, b"")
    for label, day in desk.days.items():
        for part, content in _parts_of(day):
            yield (label, part), content


def _parts_of(day: Day) -> Iterator[tuple[str, object]]:
    slots, exploring = {name: getattr(day, name) for name in SLOTS.values()}, day.exploring
    state = _DayState(
        {name: slot.effort for name, slot in slots.items()},
        [revision.what for revision in day.revisions],
        len(exploring.pinned),
        exploring.chosen,
        exploring.pick,
        day.live and (day.live.now, day.live.done),
        day.question,
    )
    yield "day", Draft(day.scenario, _json(state))
    for name, slot in (slots | {f"study {key}": s for key, s in day.studies.items()}).items():
        # Unfinished work can be done again, but a revised plan holds the planner's decisions.
        is_settled = slot.inputs is not None and not slot.work and not slot.error
        if slot.held and (is_settled or (slot is day.plan and day.revisions)):
            yield name, slot.held
    yield from ((f"before {n}", revision.before) for n, revision in enumerate(day.revisions))
    yield from ((f"pinned {n}", briefing) for n, briefing in enumerate(exploring.pinned))


def _json(state: _DeskState | _DayState) -> bytes:
    return json.dumps(state._asdict()).encode()


def _as_draft(part: Any) -> Draft:
    brief = part.value if isinstance(part, Later) else part
    return part if isinstance(part, Draft) else Draft(brief.scenario, plan_blob(brief.plan))
