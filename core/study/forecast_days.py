"""Studies of a forecast day, whose requests are a result of the settings and not a fact.

Their revenues hold the fares, their number the crew, and their batteries the range. So a case
with other such settings is forecast anew, and judged as a plan is: by its expected gain.
"""

from collections.abc import Collection

from core.relocate.evaluation.evaluator import RelocateEvaluation
from core.scenario.rows import FORECAST
from core.scenario.scenario import Scenario
from core.schedule.requests.expectation import expectation_of
from core.schedule.requests.problem import ForecastProblem

USUAL_STEPS = 20_000
_LEAVE_THE_REQUESTS = {
    "requests",
    "relocate.goal",
    "relocate.preprocessing",
    "relocate.traffic",
    "relocate.late_cost",
    "travel.day_spread",
    "travel.leg_spread",
}
"""These vary how given requests are served, which the expected gain does not show."""


def has_forecast_requests(scenario: Scenario) -> bool:
    """Or would have, if any move paid."""
    requests = scenario.requests.values()
    is_forecast = any(request.basis == FORECAST for request in requests)
    return is_forecast or bool(scenario.date and all(request.is_certain for request in requests))


def shapes_the_requests(job: str, factors: Collection[str]) -> bool:
    return job == "relocate" and not _LEAVE_THE_REQUESTS.issuperset(factors)


def only_shapes_the_requests(factors: Collection[str]) -> bool:
    return _LEAVE_THE_REQUESTS.isdisjoint(factors)


def is_forecast_anew(scenario: Scenario, job: str, factors: Collection[str]) -> bool:
    can_forecast = bool(scenario.date and scenario.trips)
    return can_forecast and has_forecast_requests(scenario) and shapes_the_requests(job, factors)


def expected_figures(problem: ForecastProblem, found: RelocateEvaluation) -> dict[str, float]:
    """In place of the requests' own. The fixed revenue is earned on customers, and on bookings."""
    expected = expectation_of(problem, found)
    ends = [end for shift in found.shifts for t in shift.trips for end in (t.pickup, t.delivery)]
    priced = float(sum(end.revenue is None for end in ends))
    if (ours := expected.with_plan) and (none := expected.without_plan):
        priced += ours.served - none.served + none.turned_away - ours.turned_away
    return {"profit": expected.gain + (expected.bookings or 0), "priced": priced}


def forecast_note(scenario: Scenario, job: str, factors: Collection[str]) -> str:
    if is_forecast_anew(scenario, job, factors):
        gain = (
            ", and its profit is the expected gain over doing nothing. The assumed value is put "
            "on each customer more who is served, or less who finds a full station"
        )
        return f"Each case is forecast anew{gain if only_shapes_the_requests(factors) else ''}."
    if has_forecast_requests(scenario) and shapes_the_requests(job, factors):
        return (
            "The requests were forecast for one set of fares, cars and workers, and without the "
            "trips they cannot follow the cases."
        )
    return ""
