"""A subpopulation, its biased fitness (6.4) and its survivors (6.8.1).

    biased fitness = (rank by total cost + (1 - elite_share) * rank by diversity) / size

An individual's diversity is its mean distance to its `closest` others. A distance is the share of
the genes for destinations and operators that differ.
"""

from typing import NamedTuple

import numpy as np

from core.charge.genetic.individual import Individual, Penalties
from core.common.arrays import Floats


class RatedGenes(NamedTuple):
    genes: Individual
    cost: float
    overtime: float
    extra_vans: int

    @property
    def feasible(self) -> bool:
        return not self.overtime and not self.extra_vans

    def total_cost(self, penalties: Penalties) -> float:
        """(6.3)"""
        return self.cost + penalties.minute * self.overtime + penalties.van * self.extra_vans


class Subpopulation:
    def __init__(self, room: int, cars: int, elite_share: float, closest: int) -> None:
        self.members: list[RatedGenes] = []
        self._elite_share = elite_share
        self._closest = closest
        self._genes = np.zeros((room, 2 * cars), np.int32)
        self._distance = np.full((room, room), np.inf)
        self._diversity_rank: Floats | None = None

    def add(self, member: RatedGenes) -> None:
        at = len(self.members)
        self.members.append(member)
        self._genes[at] = np.concatenate([member.genes.destination, member.genes.operator])
        distances = (self._genes[:at] != self._genes[at]).mean(axis=1)  # (6.5)
        self._distance[at, :at] = self._distance[:at, at] = distances
        self._diversity_rank = None

    def biased_fitness(self, penalties: Penalties) -> Floats:
        """(6.6), as a share of the size, so that the two subpopulations compare. Less is fitter."""
        size = len(self.members)
        if size < 2:
            return np.ones(size)
        if self._diversity_rank is None:
            closest = min(self._closest, size - 1)
            nearest = np.partition(self._distance[:size, :size], closest - 1, axis=1)[:, :closest]
            self._diversity_rank = _ranks(-nearest.mean(axis=1))  # (6.4)
        cost_rank = _ranks(np.array([member.total_cost(penalties) for member in self.members]))
        return (cost_rank + (1 - self._elite_share) * self._diversity_rank) / size

    def shrink_to(self, size: int, penalties: Penalties) -> None:
        """The least fit goes first, and the rest are ranked anew each time."""
        while len(self.members) > size:
            gone = int(self.biased_fitness(penalties).argmax())
            last = len(self.members) - 1
            self.members[gone] = self.members[last]
            self._genes[gone] = self._genes[last]
            self._distance[gone] = self._distance[last]
            self._distance[:, gone] = self._distance[:, last]
            self._distance[gone, gone] = np.inf
            self.members.pop()
            self._diversity_rank = None


def _ranks(values: Floats) -> Floats:
    return np.argsort(np.argsort(values, kind="stable")).astype(np.float64) + 1
