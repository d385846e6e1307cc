"""Long work for a page: what is running, what came of the last, and what that was made from."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from core.common.errors import InputError
from core.scenario.in_words import with_labels
from core.search.background import Background
from core.search.run import Run
from core.service import MadeFrom
from core.service.queues import queue_for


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


class Order(NamedTuple):
    """What was last asked of a task."""

    made_from: MadeFrom | None
    prepare: Callable[[Any], Any]
    """Makes a result of what the work gives, with the scenario that the work began from."""
    details: Any
    """What else the page asked for, such as a study's design."""


def _as_it_is(result: Any) -> Any:
    return result


@dataclass
class BackgroundTask:
    is_long: bool = False
    effort: Effort = field(default_factory=Effort)
    work: Background[Any] | None = None
    order: Order | None = None
    """None until something is asked for, which some pages then do by themselves."""
    held: Any = None
    made_from: MadeFrom | None = None
    """Of the result that is held. It changes with that, and not when new work begins."""
    stopped: bool = False
    error: str = ""
    shown_at: float = 0.0
    shown_offers: int = 0

    @property
    def result(self) -> Any:
        return self.held.value if isinstance(self.held, Later) else self.held

    @property
    def details(self) -> Any:
        return self.order and self.order.details

    def start(
        self,
        work: Callable[[Run], Any],
        made_from: MadeFrom | None,
        prepare: Callable[[Any], Any] = _as_it_is,
        run: Run | None = None,
        details: Any = None,
    ) -> None:
        self.cancel()
        run = run or self.effort.run()
        self.work = Background(work, run, queue_for(run, self.is_long))
        self.order = Order(made_from, prepare, details)
        self.stopped = False
        self.error = ""
        self.shown_at = 0
        self.shown_offers = 0

    def hold(self, result: Any, made_from: MadeFrom | None) -> None:
        """Something to show, which leaves any work running."""
        self.held = result
        self.made_from = made_from

    def adopt(self, result: Any, made_from: MadeFrom | None) -> None:
        """A result that was made elsewhere, in place of any work."""
        self.cancel()
        self.hold(result, made_from)
        self.order = Order(made_from, _as_it_is, None)
        self.stopped = False
        self.error = ""

    def take(self, found: Any) -> None:
        """What the work has found, in the end or so far."""
        if self.order:
            self.hold(self.order.prepare(found), self.order.made_from)

    def finish(self) -> bool:
        """Takes the result if the work is over. False while it runs."""
        if (work := self.work) is None:
            return True
        if not work.wait():
            return False
        self.work = None
        self.stopped = work.run.stopped
        try:
            self.take(work.result())
        except InputError as error:
            self.error = with_labels(str(error))
        return True

    def clear(self) -> None:
        self.adopt(None, None)
        self.order = None

    def cancel(self) -> None:
        if self.work:
            self.work.run.stop()
        self.work = None
