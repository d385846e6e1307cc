"""All that one visitor's pages remember between clicks."""

import sys
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import streamlit as st

from core.dispatch.progress import Done
from core.errors import InputError
from core.intake.load import SAMPLES, load_scenario
from core.relocate.briefing import Briefing
from core.scenario.scenario import Scenario
from core.search.background import Background
from core.search.run import Run


class Effort(NamedTuple):
    """How a job is to be solved."""

    method: str = "auto"
    seconds: float | None = None
    seed: int = 0

    def run(self) -> Run:
        return Run(self.seconds, seed=self.seed)


@dataclass
class Slot:
    """One kind of long work: what is running, and what came of the last."""

    work: Background[Any] | None = None
    result: Any = None
    inputs: Any = None
    """What the result, or the running work, was asked for. Other inputs make it stale."""
    effort: Effort = field(default_factory=Effort)
    stopped: bool = False
    error: str = ""
    shown_at: float = 0.0
    shown_offers: int = 0

    def start(self, work: Background[Any], inputs: Any) -> None:
        self.cancel()
        self.work, self.inputs, self.stopped, self.error = work, inputs, False, ""
        self.shown_at = self.shown_offers = 0

    def adopt(self, result: Any) -> None:
        """Take a result that was made elsewhere."""
        self.cancel()
        self.result, self.inputs, self.stopped, self.error = result, (), False, ""

    def cancel(self) -> None:
        if self.work:
            self.work.run.stop()
        self.work = None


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


@dataclass
class Day:
    """A scenario under the visitor's settings, and what has been worked out for it."""

    scenario: Scenario
    number: int
    """Part of every widget's key, so that another scenario starts from its own settings."""
    plan: Slot = field(default_factory=Slot)
    comparison: Slot = field(default_factory=Slot)
    front: Slot = field(default_factory=Slot)
    front_comparison: Slot = field(default_factory=Slot)
    round: Slot = field(default_factory=Slot)
    dispatch: Slot = field(default_factory=Slot)
    live: Live | None = None
    simulation: Slot = field(default_factory=Slot)
    exploring: Exploring = field(default_factory=Exploring)

    def close(self) -> None:
        for slot in vars(self).values():
            if isinstance(slot, Slot):
                slot.cancel()


@dataclass
class Desk:
    sources: dict[str, Scenario | str]
    """What can be chosen, by label: an uploaded scenario, or where to load one from."""
    chosen: str = ""
    day: Day | None = None
    error: str = ""
    uploads: tuple[str, ...] = ()
    opened: int = 0

    def open(self, label: str) -> None:
        source = self.sources[label]
        try:
            scenario = load_scenario(source) if isinstance(source, str) else source
        except InputError as error:
            self.error = str(error)
            return
        if self.day:
            self.day.close()
        self.opened += 1
        self.chosen, self.day, self.error = label, Day(scenario, self.opened), ""


def the_desk() -> Desk:
    if "desk" not in st.session_state:
        desk = Desk({name.title(): name for name in SAMPLES})
        source = sys.argv[1] if len(sys.argv) > 1 else SAMPLES[0]
        label = source.title() if source in SAMPLES else Path(source).resolve().name
        desk.sources[label] = source
        desk.open(label)
        st.session_state["desk"] = desk
    found: Desk = st.session_state["desk"]
    return found
