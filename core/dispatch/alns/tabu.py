"""The tabu search of section 5.4, with the adaptive weights of 5.6 and the values of Table 4."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.common.arrays import Numbers
from core.dispatch.alns.operators import CHANGE, OPERATORS, draw, key_of, make
from core.dispatch.alns.solution import AlnsSolution, fingerprint
from core.dispatch.problem import NEVER, SLACK, DispatchData
from core.dispatch.routes import DispatchRoutes, copy_routes
from core.search.kernels import Record, Records, inlined, inner, kernel, record_of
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
WHEEL = record_of("uses", "weight score")
_STATE = record_of("stalled idle tabu_size failures successes", "iterations value best")
_SEEN = 1 << 20
_DRAWS_A_NEIGHBOUR = 4


class Tabu(NamedTuple):
    options: Numbers
    wheel: Records
    state: Records
    """`stalled` counts iterations since the best improved, `idle` also since the last repair."""
    recent: NDArray[np.int64]
    seen: Numbers
    changes: Records
    neighbours: int
    segment: int
    patience: int


def wheel_of(size: int) -> Records:
    wheel = np.zeros(size, WHEEL)
    wheel["weight"] = 1
    return wheel


def tabu_for(data: DispatchData) -> Tabu:
    allowed = data.handling < NEVER
    options = np.column_stack([allowed.sum(axis=1), np.argsort(data.handling, kind="stable")])
    state = np.zeros(1, _STATE)
    size = math.log(max(2, len(allowed)))
    state["tabu_size"] = FIRST_TABU
    return Tabu(
        np.ascontiguousarray(options, np.int32),
        wheel_of(OPERATORS),
        state,
        np.full(MOST_TABU, -1, np.int64),
        np.zeros(_SEEN, np.int32),
        np.zeros(2, CHANGE),
        neighbours=math.ceil(25 * size),
        segment=math.ceil(5 * size),
        patience=math.ceil(120 * size),
    )


@inner
def spin(wheel: Records, rng: Generator) -> int:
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
def reweigh(wheel: Records) -> None:
    """Equation (3)."""
    for entry in wheel:
        earned = entry.score / entry.uses if entry.uses else 0.0
        entry.weight = max(LEAST_WEIGHT, (1 - REACTION) * entry.weight + REACTION * earned)
        entry.uses = 0
        entry.score = 0.0


@inner
def arrive(solution: AlnsSolution, best: DispatchRoutes, tabu: Tabu, gain: float) -> int:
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
        operator = spin(tabu.wheel, rng)
        gain = 0.0
        if _choose_neighbour(data, solution, tabu, operator, rng):
            tabu.recent[int(state.iterations) % MOST_TABU] = key_of(
                tabu.changes[1], solution.routes
            )
            gain = make(data, solution, tabu.changes[1])
            tabu.wheel[operator].score += arrive(solution, best, tabu, gain)
        _adapt_tabu_size(state, gain > SLACK)
        if int(state.iterations) % tabu.segment == 0:
            reweigh(tabu.wheel)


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
def _is_tabu(tabu: Tabu, state: Record, key: int) -> bool:
    for age in range(1, state.tabu_size + 1):
        if tabu.recent[(int(state.iterations) - age) % MOST_TABU] == key:
            return True
    return False


@inlined
def _adapt_tabu_size(state: Record, improved: bool) -> None:
    state.failures = 0 if improved else state.failures + 1
    state.successes += improved
    if state.failures == FAILURES_TO_DOUBLE:
        state.tabu_size = min(MOST_TABU, 2 * state.tabu_size)
        state.failures = 0
    if int(state.iterations) % SUCCESSES_TO_HALVE == 0 and state.successes:
        state.tabu_size = max(LEAST_TABU, state.tabu_size // 2)
        state.successes = 0
