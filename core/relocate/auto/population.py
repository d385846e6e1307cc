"""The best plans so far that differ in when their workers are out.

A route slides through the day only slowly, so with few workers an anneal stays near the hours at
which it began. Plans for other hours must therefore be kept alive until they have had their turn.
"""

from collections.abc import Sequence
from typing import Generic, NamedTuple, TypeVar

import numpy as np

Plan = TypeVar("Plan")
MOST_KEPT = 8
ALIKE = 0.12
"""In shifts: plans whose routes all lie so near each other's in time compete for one place."""


class _Kept(NamedTuple, Generic[Plan]):
    profit: float
    hours: tuple[float, ...]
    plan: Plan


class Population(Generic[Plan]):
    def __init__(self, shift: float, rng: np.random.Generator) -> None:
        self._near = ALIKE * shift
        self._rng = rng
        self._kept = list[_Kept[Plan]]()

    def add(self, plan: Plan, profit: float, hours: Sequence[float]) -> None:
        """`hours` has the middle of each route."""
        ranked = sorted(
            [*self._kept, _Kept(profit, tuple(sorted(hours)), plan)], key=lambda k: -k.profit
        )
        self._kept = []
        for one in ranked:
            if len(self._kept) < MOST_KEPT and not any(self._alike(one, k) for k in self._kept):
                self._kept.append(one)

    def parent(self, progress: float) -> Plan:
        """The better ones are likelier, and towards the end only they are drawn."""
        among = min(len(self._kept), 1 + MOST_KEPT * (1 - progress))
        return self._kept[int(among * self._rng.random() ** 1.5)].plan

    def _alike(self, one: _Kept[Plan], other: _Kept[Plan]) -> bool:
        if len(one.hours) != len(other.hours):
            return False
        return bool((np.abs(np.subtract(one.hours, other.hours)) < self._near).all())
