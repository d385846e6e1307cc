"""Long work for a page: what is running, and what came of the last."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from core.search.background import Background
from core.search.run import Run
from core.search.solve_queue import SolveQueue

BRIEF_SECONDS = 60
_BRIEF = SolveQueue()
_LONG = SolveQueue()
"""For all visitors. With two lines, no plan waits for somebody's study."""


class Effort(NamedTuple):
    """How a job is to be solved."""

    method: str = "auto"
    seconds: float | None = None
    seed: int = 0

    def run(self) -> Run:
        return Run(self.seconds, seed=self.seed)


@dataclass(eq=False)
class Later:
    """A stored result, which is read only if somebody looks at it."""

    read: Callable[[], Any]

    @cached_property
    def value(self) -> Any:
        return self.read()


@dataclass
class BackgroundTask:
    is_long: bool = False
    work: Background[Any] | None = None
    held: Any = None
    inputs: Any = None
    """What the result, or the running work, was asked for. Other inputs make it stale."""
    scenario: Any = None
    """What the running work plans from, since the day may move on meanwhile."""
    effort: Effort = field(default_factory=Effort)
    stopped: bool = False
    error: str = ""
    shown_at: float = 0.0
    shown_offers: int = 0

    @property
    def result(self) -> Any:
        return self.held.value if isinstance(self.held, Later) else self.held

    @result.setter
    def result(self, result: Any) -> None:
        self.held = result

    def start(self, work: Callable[[Run], Any], inputs: Any, run: Run | None = None) -> None:
        self.cancel()
        run = run or self.effort.run()
        queue = _LONG if self.is_long or (run.seconds or 0) > BRIEF_SECONDS else _BRIEF
        self.work = Background(work, run, queue)
        self.inputs = inputs
        self.stopped = False
        self.error = ""
        self.shown_at = 0
        self.shown_offers = 0

    def adopt(self, result: Any) -> None:
        """Take a result that was made elsewhere."""
        self.cancel()
        self.held = result
        self.inputs = ()
        self.stopped = False
        self.error = ""

    def clear(self) -> None:
        self.adopt(None)
        self.inputs = None

    def cancel(self) -> None:
        if self.work:
            self.work.run.stop()
        self.work = None
