"""The tabu search of section 5.4, with the adaptive weights of 5.6 and the values of Table 4.

An iteration draws an operator by roulette wheel, and moves to the best of some random neighbours
that is not tabu, even if that is worse. The operator scores for a new best, a new and better, or
just a new solution. After each `segment` of iterations:

    weight = max(LEAST_WEIGHT, (1 - REACTION) * weight + REACTION * score / uses)        (3)
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.common.arrays import Numbers
from core.dispatch.alns.operators import OPERATORS, NeighbourMove, draw, key_of, make
from core.dispatch.alns.solution import AlnsSolution, fingerprint
from core.dispatch.problem import NEVER, SLACK, DispatchData
from core.dispatch.routes import DispatchRoutes, copy_routes
from core.search.kernels import inlined, inner, kernel
from core.search.records import Int64, Record, Records
from core.search.rng import Generator, uniform

FIRST_TABU = 2
LEAST_TABU = 2
MOST_TABU = 1024
FAILURES_TO_DOUBLE = 6
SUCCESSES_TO_HALVE = 3
NEW_SCORE = 1
BETTER_SCORE = 13
BEST_SCORE = 23
REACTION = 0.1
LEAST_WEIGHT = 0.1
"""So that an operator that long found nothing is still tried."""
_SEEN = 1 << 20
_DRAWS_A_NEIGHBOUR = 4


class OperatorWeight(Record):
    """An operator's part of a roulette wheel."""

    uses: int
    """In this segment."""
    weight: float
    score: float
    """In this segment."""


class _TabuState(Record):
    """What the search keeps between its slices."""

    stalled: int
    """Iterations since the best solution improved."""
    idle: int
    """Since then or since the last repair, whichever is later."""
    tabu_size: int
    """For how many iterations a change stays tabu."""
    failures: int
    """Iterations in a row that did not improve the current solution."""
    successes: int
    """Those that did, since the size was last halved."""
    iterations: Int64
    value: float
    best: float
    """The objective of the current solution, and of the best."""


class Tabu(NamedTuple):
    options: Numbers
    wheel: Records[OperatorWeight]
    state: Records[_TabuState]
    recent: NDArray[np.int64]
    seen: Numbers
    changes: Records[NeighbourMove]
    neighbours: int
    segment: int
    patience: int


def wheel_of(size: int) -> Records[OperatorWeight]:
    wheel = OperatorWeight.zeros(size)
    wheel["weight"] = 1
    return wheel


def tabu_for(data: DispatchData) -> Tabu:
    allowed = data.handling < NEVER
    options = np.column_stack([allowed.sum(axis=1), np.argsort(data.handling, kind="stable")])
    state = _TabuState.zeros(1)
    size = math.log(max(2, len(allowed)))
    state["tabu_size"] = FIRST_TABU
    return Tabu(
        np.ascontiguousarray(options, np.int32),
        wheel_of(OPERATORS),
        state,
        np.full(MOST_TABU, -1, np.int64),
        np.zeros(_SEEN, np.int32),
        NeighbourMove.zeros(2),
        neighbours=math.ceil(25 * size),
        segment=math.ceil(5 * size),
        patience=math.ceil(120 * size),
    )


@inner
def draw_operator(wheel: Records[OperatorWeight], rng: Generator) -> int:
    total = 0.0
    for entry in wheel:
        total += entry.weight
    left = uniform(rng) * total
    chosen = 0
    while chosen < len(wheel) - 1 and left >= wheel[chosen].weight:
        left = left - wheel[chosen].weight
        chosen = chosen + 1
    wheel[chosen].uses += 1
    return chosen


@inner
def update_weights(wheel: Records[OperatorWeight]) -> None:
    """Equation (3)."""
    for entry in wheel:
        earned = entry.score / entry.uses if entry.uses else 0.0
        entry.weight = max(LEAST_WEIGHT, (1 - REACTION) * entry.weight + REACTION * earned)
        entry.uses = 0
        entry.score = 0.0


@inner
def note_solution(solution: AlnsSolution, best: DispatchRoutes, tabu: Tabu, gain: float) -> int:
    """Note the solution that the search has come to, and return its score."""
    state = tabu.state[0]
    state.value += gain
    mark = fingerprint(solution.routes)
    is_new = tabu.seen[mark % _SEEN] != mark
    tabu.seen[mark % _SEEN] = mark
    if state.value > state.best + 10 * SLACK:
        state.best = state.value
        state.stalled = 0
        state.idle = 0
        copy_routes(solution.routes, best)
        return BEST_SCORE
    return (BETTER_SCORE if gain > SLACK else NEW_SCORE) if is_new else 0


@kernel
def tabu_search(
    data: DispatchData,
    solution: AlnsSolution,
    best: DispatchRoutes,
    tabu: Tabu,
    rng: Generator,
    most: int,
) -> None:
    """Up to `most` iterations, ending early when it is time to destroy and repair."""
    state = tabu.state[0]
    for _ in range(most):
        if state.idle >= tabu.patience:
            return
        state.iterations = state.iterations + 1
        state.stalled = state.stalled + 1
        state.idle += 1
        operator = draw_operator(tabu.wheel, rng)
        gain = 0.0
        if _choose_neighbour(data, solution, tabu, operator, rng):
            tabu.recent[state.iterations % MOST_TABU] = key_of(tabu.changes[1], solution.routes)
            gain = make(data, solution, tabu.changes[1])
            tabu.wheel[operator].score += note_solution(solution, best, tabu, gain)
        _adapt_tabu_size(state, gain > SLACK)
        if state.iterations % tabu.segment == 0:
            update_weights(tabu.wheel)


@inlined
def _choose_neighbour(
    data: DispatchData, solution: AlnsSolution, tabu: Tabu, operator: int, rng: Generator
) -> bool:
    """Leave the best of some random neighbours that are not tabu in `changes[1]`."""
    change = tabu.changes[0]
    state = tabu.state[0]
    greatest = -np.inf
    tried = 0
    for _ in range(_DRAWS_A_NEIGHBOUR * tabu.neighbours):
        change.operator = operator
        if not draw(change, solution.routes, tabu.options, rng):
            continue
        gain = make(data, solution, change)
        make(data, solution, change)
        if gain > greatest and not _is_tabu(tabu, state, key_of(change, solution.routes)):
            greatest = gain
            tabu.changes[1] = change
        tried += 1
        if tried == tabu.neighbours:
            break
    return greatest > -np.inf


@inlined
def _is_tabu(tabu: Tabu, state: _TabuState, key: int) -> bool:
    for age in range(1, state.tabu_size + 1):
        if tabu.recent[(state.iterations - age) % MOST_TABU] == key:
            return True
    return False


@inlined
def _adapt_tabu_size(state: _TabuState, improved: bool) -> None:
    state.failures = 0 if improved else state.failures + 1
    state.successes += improved
    if state.failures == FAILURES_TO_DOUBLE:
        state.tabu_size = min(MOST_TABU, 2 * state.tabu_size)
        state.failures = 0
    if state.iterations % SUCCESSES_TO_HALVE == 0 and state.successes:
        state.tabu_size = max(LEAST_TABU, state.tabu_size // 2)
        state.successes = 0
