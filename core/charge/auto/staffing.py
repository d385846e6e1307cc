"""Which vans and crews to try next.

A worker fewer makes a van's route longer, and a van fewer needs room in the others. So changes
are drawn at random for as long as the plan's spare minutes might pay for them.
"""

import math

import numpy as np

from core.charge.problem import POSTPONED, ChargeOutcome, ChargeProblem, Tour, driving_minutes

USUAL_CREWS = (4, 2)
MOST_SAVED_DRIVING = 0.05
"""The share of all driving that a search might yet save."""


def first_crews(problem: ChargeProblem, thread: int) -> ChargeOutcome:
    """Every van that can be staffed, with equal crews."""
    data = problem.data
    crew = min(data.seats, USUAL_CREWS[thread % len(USUAL_CREWS)], data.workers)
    crews = [crew] * (data.workers // crew) + [data.workers % crew]
    return ChargeOutcome([Tour(size, ()) for size in crews[: data.vans] if size])


def other_crews(
    problem: ChargeProblem, best: ChargeOutcome, rng: np.random.Generator
) -> ChargeOutcome:
    """The best plan's routes with some vans or workers more or fewer."""
    data = problem.data
    tours = list(best.tours)
    lengths = [driving_minutes(problem, best, tour) for tour in tours]
    spare = data.period * len(tours) - sum(lengths) * (1 - MOST_SAVED_DRIVING * rng.random())
    waiting = _could_still_move(problem, best)
    spare -= rng.random() * waiting * sum(lengths) / max(1, len(best.station_of))
    additions = rng.choice(3, p=(0.5, 0.35, 0.15))
    for _ in range(additions if tours else additions + 1):
        spare += _strengthen(problem, tours, rng)
    while spare < 0 and (gained := _strengthen(problem, tours, rng)):
        spare += gained
    for _ in range(2 * len(tours)):
        at = int(rng.integers(len(tours)))
        crew = tours[at].crew - 1 if rng.random() < 0.6 else 0
        needed = data.period * (_output(tours[at].crew) - _output(crew)) / _output(_usual(tours))
        bold = rng.random() < 0.1 / len(tours)
        if (needed <= spare or bold) and (crew or len(tours) > 1):
            spare -= needed
            if crew:
                tours[at] = _cut_to(tours[at], crew)
            else:
                del tours[at]
    kept = {errand // 2 for tour in tours for errand in tour.errands}
    return ChargeOutcome(tours, {car: to for car, to in best.station_of.items() if car in kept})


def _output(crew: float) -> float:
    """Roughly how a van's cars a period grow with its crew."""
    return math.sqrt(crew)


def _usual(tours: list[Tour]) -> float:
    return sum(tour.crew for tour in tours) / len(tours)


def _could_still_move(problem: ChargeProblem, plan: ChargeOutcome) -> int:
    data = problem.data
    free = np.append(data.plugs, 0)  # the last entry answers for POSTPONED
    np.subtract.at(free, list(plan.station_of.values()), 1)
    postponed = np.setdiff1d(np.arange(problem.cars), list(plan.station_of))
    in_range = (free[data.options[postponed]] > 0) & (data.options[postponed] != POSTPONED)
    return int(min(in_range.any(axis=1).sum(), free.sum()))


def _strengthen(problem: ChargeProblem, tours: list[Tour], rng: np.random.Generator) -> float:
    """Add a worker or a van, if there is one. Returns about the minutes that this brings."""
    data = problem.data
    idle = data.workers - sum(tour.crew for tour in tours)
    roomy = [at for at, tour in enumerate(tours) if tour.crew < data.seats]
    van_free = len(tours) < data.vans
    if idle <= 0 or not (roomy or van_free):
        return 0
    if van_free and (not roomy or rng.random() < 0.3):
        tours.append(Tour(int(rng.integers(1, min(data.seats, idle, max(USUAL_CREWS)) + 1)), ()))
        return data.period * _output(tours[-1].crew) / _output(_usual(tours))
    at = roomy[rng.integers(len(roomy))]
    crew = tours[at].crew
    tours[at] = tours[at]._replace(crew=crew + 1)
    return data.period * (_output(crew + 1) - _output(crew)) / _output(_usual(tours))


def _cut_to(tour: Tour, crew: int) -> Tour:
    """Without the cars for which no worker would be aboard."""
    out: set[int] = set()
    errands = []
    for errand in tour.errands:
        car = errand // 2
        if (car in out) if errand % 2 else (len(out) < crew):
            out ^= {car}
            errands.append(errand)
    return Tour(crew, tuple(errands))
