"""What a relocation plan is expected to gain, by playing it on the sampled days."""

import numpy as np

from core.fleet.morning import has_batteries, is_assumed
from core.playback.relocations import Played
from core.relocate.evaluation.evaluator import RelocateEvaluation
from core.relocate.evaluation.timetable import revenue_of
from core.relocate.plan import Customers, Expected
from core.scenario.rows import COUNTED
from core.schedule.requests.moves import moves_of
from core.schedule.requests.problem import ForecastProblem, worth_tonight

RANGE = (0.1, 0.9)
ALL_CHARGE = "It assumes that every parked car charges; a schedule knows the plugs."


def expectation_of(problem: ForecastProblem, found: RelocateEvaluation) -> Expected:
    aided = problem.played(moves_of(problem.scenario, found.shifts))
    unaided = problem.unaided
    gains = aided.takings - unaided.takings - found.costs
    later = worth_tonight(problem.chains, aided) - worth_tonight(problem.chains, unaided)
    low, high = np.quantile(gains, RANGE).tolist()
    gain = float(gains.mean())
    return Expected(
        gain=round(gain, 2),
        low=round(min(low, gain), 2),
        high=round(max(high, gain), 2),
        later_gain=round(float(later.mean()), 2),
        bookings=round(booked_revenue(problem, found), 2) or None,
        moves_without_a_car=round(float(aided.tallies["moves_without_a_car"].mean()), 1),
        with_plan=_customers(aided),
        without_plan=_customers(unaided),
        basis=f"{problem.forecast.basis} {ALL_CHARGE} {fleet_basis(problem)}".strip(),
        warnings=problem.warnings,
    )


def booked_revenue(problem: ForecastProblem, found: RelocateEvaluation) -> float:
    served = (end for s in found.shifts for trip in s.trips for end in (trip.pickup, trip.delivery))
    return sum((revenue_of(end, problem.scenario) for end in served if end.is_certain), 0.0)


def fleet_basis(problem: ForecastProblem) -> str:
    if is_assumed(problem.scenario):
        return "Where the cars stand this morning is assumed, and so are their batteries."
    if any(car.basis == COUNTED for car in problem.scenario.cars.values()):
        return "The cars' batteries are assumed."
    return "" if has_batteries(problem.scenario) else "Batteries are unknown, and taken as full."


def _customers(played: Played) -> Customers:
    means = {name: round(float(played.tallies[name].mean()), 1) for name in Customers.model_fields}
    return Customers(**means)
