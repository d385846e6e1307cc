"""Playing every crew's schedule against the same sampled customers (common random numbers)."""

import math

import numpy as np

from core.common.arrays import Floats
from core.front.schedules.front import SampledDays
from core.schedule import expectation
from core.schedule.plan import ExpectedGain
from core.schedule.problem import ScheduleProblem, Steps
from core.schedule.values.sampled import TRIPS_A_STEP
from core.search.run import Run

SAMPLED_TRIPS = 125_000
"""Sizes the sample: about 100 days of a city with 500 trips a day, and never under 24."""


class Judge:
    """The seed, the forecast and the day's end fix the customers, and no clock cuts them short."""

    def __init__(self, largest: ScheduleProblem, run: Run) -> None:
        self.outlook = largest.outlook
        self._until = float(
            expectation.comparison_of(largest, [[] for _ in largest.shifts]).asks[-1]
        )
        self._run = run

    def judged(
        self, problem: ScheduleProblem, routes: Steps, wages: float
    ) -> tuple[SampledDays, ExpectedGain]:
        """As for any schedule, only a share of the sampled gain over the usual rule is expected."""
        given = expectation.comparison_of(problem, routes)
        given.asks[-1] = self._until
        part = self._run.part(iterations=math.ceil(SAMPLED_TRIPS / TRIPS_A_STEP))
        tallies = expectation.sampled_days(problem, given, part)
        credibility = expectation.credibility_of(problem)

        def by_day(name: str) -> Floats:
            ours, usual = tallies[name].astype(float).T
            return np.asarray(usual + credibility * (ours - usual))

        rules = problem.scenario.settings.relocate
        served = by_day("served")
        # The value of a customer is part of a fare by the tariff, and nobody pays it.
        by_tariff = np.isnan(self.outlook.forecast.past.trips.revenue).mean()
        paid = by_day("fares") - rules.fixed_revenue * by_tariff * served
        cash = paid - rules.km_cost * by_day("staff_km") - wages
        days = SampledDays(served + by_day("lost"), served, cash)
        return days, expectation.gain_on(problem, tallies, expectation.past_days(problem, given))
