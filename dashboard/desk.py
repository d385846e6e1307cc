"""All that one visitor's pages remember."""

import itertools
from collections import defaultdict
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

from core.briefs import Brief
from core.dispatch.progress import Done
from core.errors import InputError
from core.intake.load import load_scenario
from core.relocate.briefing import Briefing
from core.scenario.scenario import Scenario
from core.study.plan import Study
from core.words import parse_clock
from dashboard.slot import Slot

MOST_OWN_SCENARIOS = 8
MOST_UNDONE = 30
OWN_STUDY = "own"
SLOTS = {
    "relocate": "plan",
    "front": "front",
    "charge": "round",
    "dispatch": "dispatch",
    "simulate": "simulation",
}
"""Where a `Day` holds each kind of plan."""
_long = partial(Slot, is_long=True)


@dataclass
class Exploring:
    """Where the visitor stands on the front. A point is named by (workers, served)."""

    chosen: tuple[int, int] | None = None
    """A clicked point. Without one, the named pick is shown."""
    pick: str = ""
    pinned: list[Briefing] = field(default_factory=list)


@dataclass
class Live:
    """How far the dispatcher has come."""

    now: float
    done: list[Done] = field(default_factory=list)


class Revision(NamedTuple):
    """A change to the day's plan."""

    what: str
    before: Briefing


@dataclass
class Day:
    """A scenario under the visitor's settings, and what has been worked out for it."""

    scenario: Scenario
    number: int = field(default_factory=itertools.count().__next__)
    """Part of every widget's key, so that another scenario starts from its own settings."""
    plan: Slot = field(default_factory=Slot)
    revisions: list[Revision] = field(default_factory=list)
    comparison: Slot = field(default_factory=_long)
    front: Slot = field(default_factory=_long)
    front_comparison: Slot = field(default_factory=_long)
    exploring: Exploring = field(default_factory=Exploring)
    round: Slot = field(default_factory=Slot)
    dispatch: Slot = field(default_factory=Slot)
    live: Live | None = None
    simulation: Slot = field(default_factory=_long)
    studies: defaultdict[str, Slot] = field(default_factory=lambda: defaultdict(_long))
    question: str = ""

    def revise(self, what: str) -> None:
        """Call before the plan changes, so that the change can be undone."""
        if self.plan.result:
            self.revisions = [*self.revisions, Revision(what, self.plan.result)][-MOST_UNDONE:]

    def undo(self) -> None:
        if self.revisions:
            before = self.revisions.pop().before
            self.plan.adopt(before)
            self.take_requests(before.scenario)

    def take_requests(self, scenario: Scenario) -> None:
        """What was worked out for other requests goes."""
        if scenario.requests != self.scenario.requests:
            self.scenario = replace(self.scenario, requests=scenario.requests)
            self.exploring = Exploring()
            for slot in (self.comparison, self.front, self.front_comparison):
                slot.clear()

    def show(self, brief: Brief) -> None:
        if isinstance(brief.plan, Study):
            self.question = brief.plan.question or OWN_STUDY
            self.studies[self.question].adopt(brief)
            return
        getattr(self, SLOTS[brief.plan.kind]).adopt(brief)
        if brief.plan.kind == "dispatch":
            self.live = Live(parse_clock(brief.scenario.settings.dispatch.start))

    def close(self) -> None:
        for slot in (*vars(self).values(), *self.studies.values()):
            if isinstance(slot, Slot):
                slot.cancel()


@dataclass
class Desk:
    sources: dict[str, Scenario | str]
    """What can be chosen, by label: the visitor's own scenario, or where to load one from."""
    days: dict[str, Day] = field(default_factory=dict)
    chosen: str = ""
    error: str = ""
    uploads: tuple[str, ...] = ()
    importing: Any = None
    """The Data page's draft."""
    opened: int = 0

    @property
    def day(self) -> Day | None:
        return self.days.get(self.chosen)

    def open(self, label: str, afresh: bool = False) -> None:
        """Unless `afresh`, the work on that scenario is as it was left."""
        if afresh or label not in self.days:
            source = self.sources[label]
            try:
                scenario = load_scenario(source) if isinstance(source, str) else source
            except InputError as error:
                self.error = str(error)
                return
            self._close(label)
            self.days[label] = Day(scenario)
        self.opened += 1
        self.chosen, self.error = label, ""

    def adopt(self, scenario: Scenario, label: str) -> Day:
        """Makes it the current scenario. The one before can still be chosen, unless a namesake."""
        self.sources.pop(label, None)
        self.sources[label] = scenario
        own = [key for key, source in self.sources.items() if not isinstance(source, str)]
        for oldest in own[:-MOST_OWN_SCENARIOS]:
            del self.sources[oldest]
            self._close(oldest)
        self.open(label, afresh=True)
        return self.days[label]

    def _close(self, label: str) -> None:
        if day := self.days.pop(label, None):
            day.close()
