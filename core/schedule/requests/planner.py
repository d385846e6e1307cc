"""From a history and a morning's fleet to the plan of a date."""

import datetime
from dataclasses import replace
from typing import NamedTuple

from core.common.errors import quoted, refusal
from core.crew.crew import crew_of
from core.forecast.demand.accuracy import recent_accuracy
from core.forecast.demand.calendar import calendar_of
from core.forecast.demand.errors import Accuracy
from core.forecast.demand.history import all_trips, trips_before
from core.relocate.briefing import RelocateBriefing
from core.relocate.evaluation.evaluator import RelocateEvaluation, evaluate_routes
from core.relocate.plan import SECTIONS, Move, RelocationPlan, Route, by_departure
from core.relocate.planner import plan_relocations, planner_for
from core.scenario.scenario import Scenario
from core.scenario.settings import LAST_YEAR
from core.schedule.requests.bookings import routed_bookings
from core.schedule.requests.day_scenario import day_scenario
from core.schedule.requests.expectation import expectation_of
from core.schedule.requests.locks import NOTHING_HELD, HeldMoves, held_moves
from core.schedule.requests.offer import StatedRequests, requests_for
from core.schedule.requests.problem import ForecastProblem, problem_for
from core.schedule.requests.solution import DaySolution
from core.schedule.requests.staffing import improved, staffed
from core.search.run import Run
from core.search.warm_up import load_kernels

KERNELS = "core.schedule.requests.warm_up"
METHOD = "auto"
BOOKINGS_SHARE = 0.25
FINISHING_SHARE = 0.02
MENDING_STEPS = 3_000


class DayPlan(NamedTuple):
    """What `plan_day` returns. `save_day` writes it as a folder."""

    scenario: Scenario
    """Of that day: with its forecast requests, demand and targets."""
    plan: RelocationPlan
    warnings: tuple[str, ...]


def default_seconds(scenario: Scenario) -> int:
    """5 s for 35 stations, 8 s for 250 and 21 s for 1,000."""
    return round(4 + len(scenario.stations) / 60)


def plan_date(
    scenario: Scenario, date: datetime.date, run: Run, start: RelocateBriefing | None = None
) -> DayPlan:
    """The day is forecast anew. Of a `start` of the same date, the locks and drops hold."""
    scenario = scenario.expecting_traffic()
    run.default_to(default_seconds(scenario))
    _load(scenario, date, run)
    if not load_kernels(KERNELS, run):
        raise refusal("The forecast", "was stopped while it compiled, so there is no plan yet")
    held = held_moves(scenario, start) if start and start.plan.date == date else NOTHING_HELD
    problem = replace(problem_for(scenario, date, run.seed), dropped=held.dropped or ())
    accuracy = recent_accuracy(problem.forecast.past, run)
    return plan_problem(problem, run, accuracy, held)


def date_from(text: str, source: str) -> datetime.date:
    try:
        date = datetime.date.fromisoformat(text.strip())
    except ValueError:
        date = datetime.date.max
    if date.year > LAST_YEAR:
        raise refusal(source, f"is {quoted(text)}, but must be a date such as 2024-01-31")
    return date


def _load(scenario: Scenario, date: datetime.date, run: Run) -> None:
    """Reads the trips and the calendar, which like any input is off the clock."""
    run.clock.pause()
    try:
        trips_before(all_trips(scenario, calendar_of(scenario), date), date)
    finally:
        run.clock.resume()


def plan_problem(
    problem: ForecastProblem,
    run: Run,
    accuracy: Accuracy | None = None,
    held: HeldMoves = NOTHING_HELD,
) -> DayPlan:
    """The kernels must be warm."""
    began = run.elapsed
    problem.prepare()
    # Finishing plays the sampled days a few times, and takes about as long as this did.
    reserve = run.elapsed - began + FINISHING_SHARE * (run.seconds or 0)
    bookings = routed_bookings(
        problem,
        held,
        run.part(run.seconds and BOOKINGS_SHARE * run.seconds_left, run.iterations, share=1),
    )
    run.incumbent.finish = lambda best: _finished(best, run, accuracy)
    search = run.part(run.seconds and run.seconds_left - reserve, run.iterations, share=1)
    return _finished(
        improved(staffed(DaySolution(problem, bookings), search), search, run.offer), run, accuracy
    )


def _finished(solution: DaySolution, run: Run, accuracy: Accuracy | None) -> DayPlan:
    problem = solution.problem
    offer = requests_for(solution)
    day = day_scenario(problem, offer.requests)
    held = solution.bookings.held
    routes = held.restored(_routes_of(solution, offer))
    found = evaluate_routes(day, routes)
    if not found.feasible or _brings_back_a_drop(found, held):
        # The search knows no batteries, and may shift a move into the time of a dropped one.
        part = run.part(iterations=MENDING_STEPS)
        part.wants_proof = False
        mended = plan_relocations(held.pinned(day), METHOD, part, held.start_from(routes))
        routes = held.restored(mended.routes)
        found = evaluate_routes(day, routes)
    warnings = (*problem.warnings, *held.warnings)
    expected = expectation_of(problem, found)
    draft = RelocationPlan(
        note="" if routes else _why_nobody_goes_out(problem, run),
        date=day.date,
        expected=expected.model_copy(update={"accuracy": accuracy, "warnings": warnings}),
        dropped=held.dropped,
        routes=routes,
    )
    planner = replace(planner_for(day), sections=(*SECTIONS, "forecast"))
    return DayPlan(day, planner.checked(day, METHOD, run, draft), warnings)


def _brings_back_a_drop(found: RelocateEvaluation, held: HeldMoves) -> bool:
    return any(
        drop.covers(trip.origin.id, trip.destination.id, trip.pickup_time)
        for drop in held.dropped or ()
        for shift in found.shifts
        for trip in shift.trips
        if drop.pickup is None and not trip.locked
    )


def _routes_of(solution: DaySolution, offer: StatedRequests) -> tuple[Route, ...]:
    problem = solution.problem
    pairs = iter(offer.pairs)
    is_uniform = crew_of(problem.scenario).is_uniform
    names_workers = not is_uniform or bool(solution.bookings.held.routes)
    routes = []
    for worker in solution.out:
        terms = solution.data.crew[worker]
        moves = solution.route(worker)
        times = moves[["pickup_time", "delivery_time"]].tolist()
        # A booking was timed with no padding, and has its own slack.
        network = problem.network if moves[0]["booking"] else solution.data.network
        depart = times[0][0] - float(network.ride[terms["origin"], moves[0]["origin"]])
        ride_home = float(problem.network.ride[moves[-1]["destination"], terms["destination"]])
        rests = depart <= terms["rest_start"] < times[-1][1] + ride_home
        route = Route(
            worker=solution.worker_ids[worker] if names_workers else None,
            depart=round(depart, 6),
            moves=tuple(
                Move(
                    pickup=one,
                    delivery=other,
                    pickup_time=round(take, 6),
                    delivery_time=round(leave, 6),
                )
                for (take, leave), (one, other) in zip(times, pairs, strict=False)
            ),
            break_time=float(terms["rest_start"]) if rests else None,
        )
        routes.append(route)
    return tuple(routes) if names_workers else by_departure(routes)


def _why_nobody_goes_out(problem: ForecastProblem, run: Run) -> str:
    if not problem.crew:
        return "There are no workers."
    if run.stopped:
        return "The search was stopped before it found a route that pays."
    return "The search found no route that is expected to gain more than its worker costs."
