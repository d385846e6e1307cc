"""One annealing search with given vans and crews.

At first routes may run over the period at a low price. That price then rises until none does.
"""

from typing import NamedTuple

import numpy as np

from core.charge.auto.steps import RoundPenalties, scratch_for, take_steps
from core.charge.auto.vans import outcome_in, vans_of
from core.charge.problem import SLACK, ChargeOutcome, ChargeProblem, typical_saving
from core.common.arrays import Numbers, least_columns
from core.search.cooling import geometric, steered
from core.search.pace import BRIEFEST_SLICE, Stretch
from core.search.rng import Generator

TEMPERATURE = (0.06, 0.003)
"""In shares of what a move saves."""
TIME_PRICE = (0.08, 0.02)
OVERTIME_PRICE = (0.05, 0.15)
"""What the minutes of a typical move cost, in the same unit."""
SETTLE_FROM = 0.5
POLISH_FROM = 0.93
MOST_OVERTIME = 0.15
SLICES = 40
MOST_RELATED = 60


class RoundAnnealSetup(NamedTuple):
    start: ChargeOutcome
    """A tour for each van, possibly empty, whose `crew` is what the van may use."""
    rng: Generator
    temperature: float = 1.0


def related_cars(problem: ChargeProblem) -> Numbers:
    apart = problem.data.minutes[: problem.cars, : problem.cars].copy()
    np.fill_diagonal(apart, -1)
    return least_columns(apart, MOST_RELATED).astype(np.int32)


def anneal(
    problem: ChargeProblem, related: Numbers, setup: RoundAnnealSetup, stretch: Stretch
) -> ChargeOutcome:
    """The cheapest plan met that keeps the period, or else the empty one."""
    data = problem.data
    crews = np.array([tour.crew for tour in setup.start.tours], np.int32)
    trial = vans_of(data, setup.start, len(crews))
    current = vans_of(data, setup.start, len(crews))
    best = vans_of(data, setup.start, len(crews))
    scratch = scratch_for(data, current, crews, related, setup.rng)
    value = max(typical_saving(data), SLACK)
    moves = len(setup.start.station_of)
    typical = float(current.totals["driving"].sum()) / moves if moves else data.period / 20
    minute = value / max(typical, data.period / 500)
    allowed = MOST_OVERTIME * data.period
    penalty = OVERTIME_PRICE[0]
    reached = 0.0
    for progress, steps in stretch.slices(SLICES, BRIEFEST_SLICE / 2):
        early = progress / SETTLE_FROM
        over = (current.totals["minutes"] - data.period - SLACK).clip(min=0).sum()
        tolerated = max(0, 0.6 * (1 - early)) * allowed * np.count_nonzero(current.totals["stops"])
        penalty = steered(penalty, over > tolerated, progress - reached)
        penalty = max(penalty, geometric(OVERTIME_PRICE, early if early < 1 else 0))
        reached = progress
        prices = RoundPenalties(minute * geometric(TIME_PRICE, progress), minute * penalty, allowed)
        if progress >= POLISH_FROM:
            prices = RoundPenalties(max(data.minute_cost, 1e-6 * minute), 1e6 * minute, 0.0)
        temperature = value * geometric(
            (setup.temperature * TEMPERATURE[0], TEMPERATURE[1]), progress
        )
        if progress >= POLISH_FROM:
            temperature *= 0.1
        take_steps(data, trial, current, best, scratch, prices, temperature, steps)
    if np.isinf(scratch.tally["best"][0]):
        return ChargeOutcome()
    found = outcome_in(best)
    return found._replace(tours=[tour for tour in found.tours if tour.errands])
