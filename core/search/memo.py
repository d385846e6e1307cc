"""Keeping a slow result for the next solve, which an hour later has mostly the same inputs."""

from collections.abc import Callable
from typing import Generic, TypeVar

Result = TypeVar("Result")


class Memo(Generic[Result]):
    """Holds the last result only, since it may be large. Callers must not change it."""

    def __init__(self) -> None:
        self._kept: tuple[object, Result] | None = None

    def get(self, inputs: object, work: Callable[[], Result]) -> Result:
        kept = self._kept  # read once, as another thread may replace it
        if kept is None or kept[0] != inputs:
            kept = self._kept = None
            kept = self._kept = inputs, work()
        return kept[1]
