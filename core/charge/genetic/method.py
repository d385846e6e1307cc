"""The main loop of Folkestad and Hansen (2017, Algorithm 1).

An iteration picks two parents by binary tournaments on biased fitness, crosses them, and routes the
child's vans. By chance the child is educated, and if infeasible repaired. It then joins the
feasible or the infeasible subpopulation, which is cut back to `least_population` once it has grown
by a `generation`. Penalties are steered towards the `feasible_share`, and a search that stalls
keeps its fittest third and is populated anew.
"""

import math
from typing import NamedTuple

import numpy as np

from core.charge.genetic.breeding import construct, cross
from core.charge.genetic.dial_a_ride import route_vans
from core.charge.genetic.education import educate, postpone_for_feasibility
from core.charge.genetic.individual import (
    Individual,
    Penalties,
    blank,
    evaluate,
    outcome_of,
    scratch_for,
)
from core.charge.genetic.population import RatedGenes, Subpopulation
from core.charge.heuristics.one_by_one import one_by_one
from core.charge.problem import ChargeOutcome, ChargeProblem
from core.charge.warm_up import tiny_problem
from core.search.rng import generator
from core.search.run import Run
from core.search.warm_up import load_kernels


class Parameters(NamedTuple):
    """Table 7.6."""

    least_population: int = 35
    generation: int = 100
    most_without_improvement: int = 10_000
    diversify_share: float = 0.2
    elite_share: float = 0.5
    closest_share: float = 0.2
    initial_factor: int = 20
    diversify_factor: int = 20
    construction_education: float = 0.75
    construction_repair: float = 0.25
    offspring_education: float = 0.5
    offspring_repair: float = 0.5
    feasible_share: float = 0.6
    penalties: Penalties = Penalties(minute=2.0, van=0.5)
    penalty_up: float = 1.25
    penalty_down: float = 0.75
    seconds: float = 3_600


THESIS = Parameters()
PSEUDO_FACTORS = (1.5, 2.5, 3.5, 4.5, 5.5)
"""Each makes a fifth of a population (7.3.6)."""
POPULATING_SHARE = 0.4
"""A population is built within this share of what is left of the budget."""
ADJUST_EVERY = 100
REPAIR_FACTORS = (10, 100)
NO_MORE_VANS = 1e12
PENALTY_RANGE = (1e-3, 1e7)
_REQUESTS_A_SLICE = 100


def genetic(problem: ChargeProblem, run: Run) -> ChargeOutcome:
    run.default_to(THESIS.seconds)
    return (
        Evolution(problem, run, THESIS).solve()
        if load_kernels(__name__, run)
        else one_by_one(problem)
    )


def warm_up() -> None:
    evolution = Evolution(
        tiny_problem(), Run(iterations=8), THESIS._replace(initial_factor=1, least_population=4)
    )
    evolution.solve()
    postpone_for_feasibility(
        evolution.data, blank(evolution.data), evolution.scratch, THESIS.penalties
    )


class Evolution:
    """An iteration makes one individual, whether by construction or by crossover."""

    def __init__(self, problem: ChargeProblem, run: Run, parameters: Parameters) -> None:
        self.data = problem.data
        self.run = run
        self.parameters = parameters
        self.scratch = scratch_for(self.data, generator(run.seed))
        self.rng = np.random.default_rng(run.seed)
        self.penalties = parameters.penalties
        self.room = parameters.least_population + parameters.generation
        closest = max(1, round(parameters.closest_share * parameters.least_population))
        self.feasible = Subpopulation(self.room, problem.cars, parameters.elite_share, closest)
        self.infeasible = Subpopulation(self.room, problem.cars, parameters.elite_share, closest)
        self.best = ChargeOutcome()
        self.least_cost = 0.0
        self.made = 0
        self.without_improvement = 0

    def solve(self) -> ChargeOutcome:
        given = self.parameters
        self.populate(given.initial_factor)
        self.without_improvement = 0
        while self.without_improvement < given.most_without_improvement and not self._over:
            self.without_improvement += 1
            child = blank(self.data)
            cross(self.data, *self._parents(), child, self.scratch)
            self._educate_and_add(child, given.offspring_education, given.offspring_repair)
            if self.made % ADJUST_EVERY == 0:
                self._adjust_penalties()
            period = round(given.diversify_share * given.most_without_improvement)
            due = self.without_improvement % period == 0
            if due and 0 < self.without_improvement < given.most_without_improvement:
                self._diversify()
        return self.best

    @property
    def _over(self) -> bool:
        spent = self.run.iterations is not None and self.made >= self.run.iterations
        return spent or self.run.over

    @property
    def _spent(self) -> float:
        """The share of the budget."""
        run = self.run
        return max(
            self.made / run.iterations if run.iterations else 0.0,
            run.elapsed / run.seconds if run.seconds else 0.0,
        )

    def populate(self, factor: int) -> None:
        given = self.parameters
        began = self._spent
        size = factor * given.least_population
        allowed = POPULATING_SHARE * (1 - began)
        for number in range(size):
            done = max(number / size, (self._spent - began) / max(allowed, 1e-9))
            if self.made and (done >= 1 or self._over):
                return
            fifth = min(int(done * len(PSEUDO_FACTORS)), len(PSEUDO_FACTORS) - 1)
            one = blank(self.data)
            construct(self.data, one, self.scratch, PSEUDO_FACTORS[fifth])
            # The very first is always repaired, so that there is a plan whenever the search stops.
            self._educate_and_add(
                one, given.construction_education, given.construction_repair if self.made else 1
            )

    def _parents(self) -> tuple[Individual, Individual]:
        """Two binary tournaments over the whole population."""
        groups = self.feasible, self.infeasible
        members = [member for group in groups for member in group.members]
        fitness = np.concatenate([group.biased_fitness(self.penalties) for group in groups])
        first, second = (
            min(pair, key=fitness.__getitem__)
            for pair in self.rng.integers(len(members), size=(2, 2))
        )
        return members[first].genes, members[second].genes

    def _educate_and_add(self, one: Individual, education: float, repair: float) -> None:
        route_vans(self.data, one, self.scratch)
        if self.rng.random() < education:
            self._educate(one, 1)
        member = self._assess(one)
        if not member.feasible and self.rng.random() < repair:
            member = self._repair(one)
        group = self.feasible if member.feasible else self.infeasible
        group.add(member)
        if len(group.members) == self.room:
            group.shrink_to(self.parameters.least_population, self.penalties)
        self.made += 1
        self.run.work_done = self.without_improvement / self.parameters.most_without_improvement
        if member.feasible and member.cost < self.least_cost - 1e-7:
            self.best = outcome_of(one)
            self.least_cost = member.cost
            self.without_improvement = 0
            self.run.offer(self.best)

    def _penalties_times(self, factor: float) -> Penalties:
        return Penalties(*(factor * penalty for penalty in self.penalties))

    def _educate(self, one: Individual, factor: float) -> None:
        penalties = self._penalties_times(factor)
        requests = len(one.van_of)
        improved = True
        while improved:
            improved = False
            for first in range(0, requests, _REQUESTS_A_SLICE):
                if self.run.over:
                    return
                last = min(requests, first + _REQUESTS_A_SLICE)
                improved |= educate(self.data, one, self.scratch, penalties, first, last)

    def _repair(self, one: Individual) -> RatedGenes:
        for factor in REPAIR_FACTORS:
            self._educate(one, factor)
            if (member := self._assess(one)).feasible:
                return member
        dear = self._penalties_times(REPAIR_FACTORS[-1])._replace(van=NO_MORE_VANS)
        while not member.feasible and not (self.made and self.run.over):
            postpone_for_feasibility(self.data, one, self.scratch, dear)
            member = self._assess(one)
        return member

    def _assess(self, one: Individual) -> RatedGenes:
        evaluate(self.data, one, self.scratch, self.penalties)
        score = self.scratch.score[0]
        extra_vans = max(0, int(score["vans"]) - self.data.vans)
        return RatedGenes(one, float(score["cost"]), float(score["overtime"]), extra_vans)

    def _adjust_penalties(self) -> None:
        """Algorithm 5."""
        given = self.parameters
        members = self.feasible.members + self.infeasible.members
        shares = np.mean([(not m.overtime, not m.extra_vans) for m in members], axis=0)
        low = shares <= given.feasible_share - 0.05
        high = shares >= given.feasible_share + 0.05
        factors = np.select([low, high], [given.penalty_up, given.penalty_down], 1)
        self.penalties = Penalties(*np.clip(factors * self.penalties, *PENALTY_RANGE).tolist())

    def _diversify(self) -> None:
        for group in (self.feasible, self.infeasible):
            group.shrink_to(math.ceil(len(group.members) / 3), self.penalties)
        self.populate(self.parameters.diversify_factor)
