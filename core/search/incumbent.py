"""The best outcome that a solve has found so far, for whoever watches or stops it."""

from collections.abc import Callable
from typing import Any


class Incumbent:
    def __init__(self, on_offer: Callable[[Any], None] | None = None) -> None:
        self.finish: Callable[[Any], Any] = lambda outcome: outcome
        """Turns a method's outcome into a checked plan."""
        self.offers = 0
        self.is_finishing = False
        self._is_prepared = False
        self._on_offer = on_offer
        self._offered: Any = None
        self._finished: tuple[Any, Any] = (None, None)

    def offer(self, outcome: object) -> None:
        self._offered = outcome
        self.offers += 1
        if self._on_offer:
            self._on_offer(outcome)

    def prepare(self, finish: Callable[[Any], Any], nothing: object) -> None:
        """`nothing` is the outcome of a solve that is given up before it offers any."""
        self.finish = finish
        self._offered = nothing
        self.offers = 0
        self._is_prepared = True

    @property
    def can_stand_in(self) -> bool:
        """For the result of a solve that does not end when it is told to."""
        return self._is_prepared and not self.is_finishing

    def plan(self) -> Any:
        offered = self._offered
        if offered is not self._finished[0]:
            self._finished = offered, self.finish(offered)
        return self._finished[1]
