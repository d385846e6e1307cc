"""What is left of a day for a crew whose workers differ: by roster, by locks or by their past."""

import itertools
from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean

from core.common.errors import quoted, refusal
from core.crew.crew import Crew, crew_of
from core.crew.worker import ALWAYS
from core.relocate.evaluation.evaluator import evaluate_routes
from core.relocate.evaluation.rules import broken_on_shift
from core.relocate.evaluation.timetable import revenue_of, shifts_of
from core.relocate.plan import Move, RelocationPlan, Route
from core.relocate.problem import DEPOT, CrewMember, Pay, RelocateProblem, Tour, pay_of, problem_of
from core.relocate.replanning.decisions import (
    dropped_pickups,
    outside_dropped_times,
    without_dropped_ways,
)
from core.relocate.replanning.progress import Standing, place_of, standing_of
from core.relocate.replanning.schedule import RouteTimes, best_schedule, schedule
from core.scenario.rows import Place
from core.scenario.scenario import Scenario, Table


class CrewDay:
    """`problem.start` holds the moves still to come, as planned, whether or not they fit."""

    def __init__(self, scenario: Scenario, plan: RelocationPlan) -> None:
        self.scenario = scenario
        self.plan = plan
        self.now = ALWAYS[0] if plan.replanned_at is None else plan.replanned_at
        crew = crew_of(scenario)
        self.everyone = [
            standing_of(scenario, plan, crew.worker(key)) for key in self._workers(crew)
        ]
        self.problem = self._problem()
        # A car is quicker than a bike, so the only way home in time may be through the next move.
        while stranded := self._stranded():
            self.everyone = [stranded.get(s.terms.id, s) for s in self.everyone]
            self.problem = self._problem()

    @property
    def available(self) -> list[Standing]:
        """In the order of the problem's crew."""
        return [standing for standing in self.everyone if standing.available]

    def mended(self) -> RelocateProblem:
        """The problem, with a start that fits. Raises `InputError` if the fixed part does not."""
        problem = self.problem
        tours = []
        for standing, member, tour in zip(self.available, problem.crew, problem.start, strict=True):
            kept = self._fitting_part(member, tour)
            if locked := problem.locked.intersection(tour).difference(kept):
                raise refusal(
                    f"The locked move of {quoted(problem.ids[min(locked)])}",
                    f"does not fit into the day of {standing.terms.label}; unlock or drop it",
                )
            tours.append(kept)
        fixed = [tour if problem.locked.intersection(tour) else () for tour in tours]
        if broken := evaluate_routes(self.scenario, self.routes(fixed)).violations:
            raise refusal(
                "What is done or locked", f"breaks a rule, so it cannot stay: {broken[0]}"
            )
        return replace(problem, start=tours)

    def routes(self, tours: Sequence[Tour], locked: frozenset[int] | None = None) -> list[Route]:
        """The whole day, with these tours for the available workers."""
        locked = self.problem.locked if locked is None else locked
        rest = dict(zip((s.terms.id for s in self.available), tours, strict=True))
        routes = (self._route(s, rest.get(s.terms.id, ()), locked) for s in self.everyone)
        return [route for route in routes if route]

    def relaxed(self) -> RelocateProblem:
        """The whole day for equal workers, who can do all that any of these can."""
        crew = [standing.terms for standing in self.everyone if not standing.terms.is_off]
        places = [site.place for terms in crew for site in (terms.start, terms.end)]
        problem = problem_of(self.scenario, more_places=list(dict.fromkeys(places)))
        numbers = _numbers(problem, places)
        ride = problem.ride.copy()
        if crew:
            ride[DEPOT] = problem.ride[[numbers[place] for place in places[::2]]].min(axis=0)
            ride[:, DEPOT] = problem.ride[:, [numbers[place] for place in places[1::2]]].min(axis=1)
        pays = [pay_of(self.scenario, terms.rates, terms.shift) for terms in crew] or [problem.pay]
        return replace(
            problem,
            ride=ride,
            workers=len(crew),
            shift=max((terms.longest_route for terms in crew), default=1),
            pay=Pay(*map(min, zip(*pays, strict=True))),
            own_wages=[pay.wage for pay in pays],
            traffic=None,
        )

    def _workers(self, crew: Crew) -> list[str]:
        """Numbered workers keep their numbers, so that a change renames nobody."""
        planned = self.plan.by_worker
        if not crew.is_uniform:
            known = list(crew)
            strangers = [key for key in planned if key not in known]
            if strangers and self.plan.binds_workers:
                listed = "on the roster" if crew.is_rostered else "in the crew"
                cause = f"has a route for {quoted(strangers[0])}, who is not {listed}"
                raise refusal("The plan", cause)
            return known
        stopped = [failure.worker for failure in self.plan.failed or () if failure.worker]
        taken = list(dict.fromkeys([*planned, *stopped, *(self.plan.absent or ())]))
        taken.sort(key=lambda key: not self._is_bound(planned.get(key)))
        spare = (key for key in map(str, itertools.count(1)) if key not in taken)
        size = max(len(crew), sum(map(self._is_bound, planned.values())))
        known = list(itertools.islice(itertools.chain(taken, spare), size))
        return sorted(known, key=lambda key: (len(key), key))

    def _is_bound(self, route: Route | None) -> bool:
        return route is not None and (route.depart < self.now or any(m.locked for m in route.moves))

    def _problem(self) -> RelocateProblem:
        scenario = self.scenario
        rules = self.scenario.settings.relocate
        done = {key for s in self.everyone for m in s.done for key in (m.pickup, m.delivery)}
        done |= self.plan.failed_pickups | dropped_pickups(scenario, self.plan)
        planned = {key for s in self.everyone for m in s.to_come for key in (m.pickup, m.delivery)}
        move_of = {move.pickup: move for move in self.plan.moves}
        rows = [
            outside_dropped_times(scenario, self.plan, row, move_of.get(key))
            for key, row in scenario.requests.items()
            if key not in done and (row.latest >= self.now or key in planned)
        ]
        places = [place for s in self.everyone for place in (self._place_of(s), s.terms.end.place)]
        places += [s.elsewhere.place for s in self.everyone if s.elsewhere]
        problem = problem_of(
            replace(scenario, requests=Table.of(rows)), more_places=list(dict.fromkeys(places))
        )
        self._place_numbers = _numbers(problem, places)
        problem = without_dropped_ways(problem, scenario, self.plan)
        self._ride = problem.ride
        free = {key: at for at, key in enumerate(problem.ids)}
        tours: list[Tour] = []
        locked: set[int] = set()
        for standing in self.available:
            tour: Tour = ()
            for move in standing.to_come:
                if move.pickup in free and move.delivery in free:
                    tour += (free.pop(move.pickup), free.pop(move.delivery))
                    locked.update(tour[-2:-1] if move.locked else ())
            tours.append(tour)
        crew = [self._member(standing, self.now) for standing in self.available]
        worth = 1.0
        if rules.goal == "served" and rows:
            worth = max(fmean(revenue_of(row, scenario) for row in rows), 20 * rules.change_cost, 1)
        return replace(
            problem,
            workers=len(crew),
            shift=max((member.shift for member in crew), default=1),
            crew=crew,
            start=tours,
            locked=frozenset(locked),
            change_cost=0 if self.plan.replanned_at is None else rules.change_cost / worth,
        )

    def _place_of(self, standing: Standing) -> Place:
        """Where the plan's file has them: at their last delivery."""
        done = standing.done
        return place_of(self.scenario, done[-1].delivery) if done else standing.terms.start.place

    def _member(self, standing: Standing, now: float) -> CrewMember:
        terms = standing.terms
        depart = standing.depart or 0.0
        done = standing.done
        (opens, closes) = terms.hours
        pause = terms.pause
        last, end = (self._place_numbers[p] for p in (self._place_of(standing), terms.end.place))
        origin = last
        opens = max(opens, now)
        free = done[-1].delivery_time if done else depart
        if standing.is_out:
            opens = max(now, free)
            closes = min(closes, depart + terms.shift)
            if pause and (began := self._break_begun(standing)) is not None:
                free = max(free, began + pause.minutes)
                pause = None
                opens = max(opens, free)
            elif pause and depart >= pause.earliest + pause.minutes:
                pause = None
        elif pause and opens >= min(pause.latest, pause.earliest + pause.minutes):
            opens = max(opens, pause.earliest + pause.minutes)
            pause = None
        if standing.elsewhere:
            origin = self._place_numbers[standing.elsewhere.place]
            # The evaluator times the next ride from the last delivery, so that must fit too.
            head_start = float((self._ride[last] - self._ride[origin]).max())
            opens = max(opens, standing.elsewhere.free_from, free + head_start)
            if pause:  # which may come before that ride
                pause = pause._replace(minutes=pause.minutes + head_start)
        pay = pay_of(self.scenario, terms.rates, terms.shift)
        is_bound = standing.is_out or any(move.locked for move in standing.to_come)
        paid = is_bound or (terms.rates.is_sunk and not pay.wage)
        home = done[-1].delivery_time + float(self._ride[last, end]) - opens if done else 0.0
        return CrewMember(
            origin, end, opens, closes, terms.shift, pay, pause, standing.is_out, paid, home
        )

    def _break_begun(self, standing: Standing) -> float | None:
        start = standing.route.break_time if standing.route else None
        pause = standing.terms.pause
        done = standing.done
        if not standing.is_out:
            return None
        if start is not None and start < max([self.now, *(m.pickup_time for m in done[-1:])]):
            return start
        if pause and done and standing.elsewhere and not standing.to_come:
            # One who was sent home has rested since.
            start = max(done[-1].delivery_time, pause.earliest)
            return start if start <= min(pause.latest, self.now - pause.minutes) else None
        return None

    def _stranded(self) -> dict[str, Standing]:
        """By worker, as they stand once their next move is settled."""
        problem = self.problem
        return {
            standing.terms.id: _with_the_next_move(standing, timed)
            for standing, member, tour in zip(
                self.available, problem.crew, problem.start, strict=True
            )
            if member.started
            and tour
            and not schedule(problem, member, ()).fits
            and (timed := schedule(problem, member, tour)).fits
        }

    def _fitting_part(self, member: CrewMember, tour: Tour) -> Tour:
        """The locked moves first, and then whichever others still fit."""

        def fits(moves: Sequence[int]) -> bool:
            return schedule(self.problem, member, stops(moves), off_duty=False).fits

        def stops(moves: Sequence[int]) -> Tour:
            return tuple(stop for at in sorted(moves) for stop in tour[at : at + 2])

        moves = range(0, len(tour), 2)
        if not tour or fits(moves):
            return tour
        kept: list[int] = []
        for at in sorted(moves, key=lambda at: tour[at] not in self.problem.locked):
            kept += [at] if fits([*kept, at]) else []
        return stops(kept)

    def _route(self, standing: Standing, tour: Tour, locked: frozenset[int]) -> Route | None:
        problem = self.problem
        done = standing.done
        if not tour and not done:
            return None
        # Whoever has nothing more to do heads home from their last move.
        standing = standing if tour else standing._replace(elsewhere=None)
        # Times that were set with no thought of traffic are worth keeping only once handed out.
        outdated = problem.traffic and not (self.plan.in_traffic or self.plan.binds_workers)
        keeps_times = not (outdated or standing.elsewhere)
        if keeps_times and (same := self._with_the_old_times(standing, tour, locked)):
            return same
        member = self._member(standing, self.now if tour else ALWAYS[0])
        timed = best_schedule(problem, member, tour)
        moves = [
            Move(
                pickup=problem.ids[tour[at]],
                delivery=problem.ids[tour[at + 1]],
                pickup_time=timed.times[at],
                delivery_time=timed.times[at + 1],
                locked=tour[at] in locked or None,
            )
            for at in range(0, len(tour), 2)
        ]
        begun = self._break_begun(standing)
        excused = not tour and not timed.fits
        return Route(
            worker=standing.terms.id,
            depart=standing.depart
            if standing.is_out and standing.depart is not None
            else timed.depart,
            moves=(*done, *moves),
            break_time=begun if begun is not None or excused else timed.break_time,
            cut_short=excused or None,
        )

    def _with_the_old_times(
        self, standing: Standing, tour: Tour, locked: frozenset[int]
    ) -> Route | None:
        """A worker whose moves are the same keeps the times that they were given, if those fit."""
        old = standing.route
        stops = [key for move in standing.done for key in (move.pickup, move.delivery)]
        stops += [self.problem.ids[stop] for stop in tour]
        if not old or stops != [key for move in old.moves for key in (move.pickup, move.delivery)]:
            return None
        locks = [move.locked for move in standing.done]
        locks += [pickup in locked or None for pickup in tour[::2]]
        moves = tuple(
            move if move.locked is lock else move.model_copy(update={"locked": lock})
            for move, lock in zip(old.moves, locks, strict=True)
        )
        same = old.model_copy(update={"worker": standing.terms.id, "moves": moves})
        return None if any(broken_on_shift(shifts_of(self.scenario, [same])[0])) else same


def _with_the_next_move(standing: Standing, timed: RouteTimes) -> Standing:
    """At its planned times, unless a failure has left the worker elsewhere."""
    move, route = standing.to_come[0], standing.route
    if standing.elsewhere:
        times = dict(zip(("pickup_time", "delivery_time"), timed.times, strict=False))
        move = move.model_copy(update=times)
        if route and timed.break_after is not None:
            route = route.model_copy(update={"break_time": timed.break_time})
    return standing._replace(
        route=route, done=(*standing.done, move), to_come=standing.to_come[1:], elsewhere=None
    )


def _numbers(problem: RelocateProblem, more_places: Sequence[Place]) -> dict[Place, int]:
    distinct = list(dict.fromkeys(more_places))
    return {place: at for at, place in enumerate(distinct, start=len(problem.ride) - len(distinct))}
