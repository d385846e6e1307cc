"""Changing a plan by hand. The result is timed as well as it can be, and may break rules."""

import numpy as np

from core.common.errors import quoted, refusal
from core.relocate.evaluation.evaluator import evaluate_routes, with_its_figures
from core.relocate.plan import DroppedMove, RelocationPlan
from core.relocate.problem import Tour
from core.relocate.replanning.crew import CrewDay
from core.relocate.replanning.decisions import dropped_pickups
from core.relocate.replanning.gaps import Gaps
from core.relocate.replanning.schedule import schedule
from core.scenario.scenario import Scenario

BY_HAND = "by hand"
_PARTNERS_TRIED = 3
"""Where a forced request fits nowhere, the least late place is sought with the nearest few."""


class Editor:
    """Each edit returns a new plan. A move is named by its pickup."""

    def __init__(self, scenario: Scenario, plan: RelocationPlan) -> None:
        # Drops bind a search, but not the planner, who may force a dropped move back in.
        self._crew = CrewDay(scenario, plan.model_copy(update={"dropped": None}))
        self._dropped = plan.dropped or ()
        self._dropped_pickups = dropped_pickups(scenario, plan)
        self._problem = self._crew.problem
        self._number = {key: at for at, key in enumerate(self._problem.ids)}

    @property
    def workers(self) -> dict[str, str]:
        """The labels of those who can still be given a move, by id."""
        return {standing.terms.id: standing.terms.label for standing in self._crew.available}

    @property
    def open_moves(self) -> set[str]:
        """Those that are neither done nor under way."""
        return {self._problem.ids[stop] for tour in self._problem.start for stop in tour[::2]}

    @property
    def open_requests(self) -> list[str]:
        """Those that are unserved and not yet past."""
        served = {stop for tour in self._problem.start for stop in tour}
        return [key for key, at in self._number.items() if at not in served]

    def give(self, pickup: str, worker: str) -> RelocationPlan:
        """The move is locked, so that a re-plan leaves it with this worker."""
        tours, pair = self._without(pickup)
        if worker not in self.workers:
            raise refusal(quoted(worker), "is no worker who is still available")
        member = list(self.workers).index(worker)
        tours[member] = self._best_place(member, tours[member], pair)[-1]
        return self._plan(tours, self._problem.locked | {pair[0]})

    def drop(self, pickup: str) -> RelocationPlan:
        """No later search brings it back."""
        tours = self._without(pickup)[0]
        move = next(move for move in self._crew.plan.moves if move.pickup == pickup)
        requests = self._crew.scenario.requests
        drop = DroppedMove(
            pickup=pickup,
            origin=requests[pickup].station,
            destination=requests[move.delivery].station,
            pickup_time=move.pickup_time,
        )
        plan = self._plan(tours, self._problem.locked)
        return plan.model_copy(update={"dropped": (*self._dropped, drop)})

    def lock(self, pickup: str, locked: bool = True) -> RelocationPlan:
        move = {self._without(pickup)[1][0]}
        locks = self._problem.locked
        return self._plan(list(self._problem.start), locks | move if locked else locks - move)

    def force(self, request: str) -> RelocationPlan:
        """Where it fits; else in the place of another request; else where it is least late."""
        if request not in self.open_requests:
            raise refusal(quoted(request), "is served already, or is past")
        number = self._number[request]
        problem = self._problem
        if not problem.usable[number] or not problem.crew:
            cause = (
                "no car and customer match in time and charge" if problem.crew else "nobody is left"
            )
            raise refusal(quoted(request), f"cannot be served: {cause}")
        tours = self._added(number) or self._swapped_in(number) or self._least_late(number)
        tour = next(tour for tour in tours if number in tour)
        pickup = tour[tour.index(number) // 2 * 2]
        plan = self._plan(tours, problem.locked | {pickup})
        return plan.model_copy(update={"dropped": self._still_dropped(plan, problem.ids[pickup])})

    def _still_dropped(self, plan: RelocationPlan, forced: str) -> tuple[DroppedMove, ...] | None:
        move = next(move for move in plan.moves if move.pickup == forced)
        requests = self._crew.scenario.requests
        way = requests[forced].station, requests[move.delivery].station, move.pickup_time

        def is_undone(drop: DroppedMove) -> bool:
            return drop.pickup == forced if drop.pickup else drop.covers(*way)

        return tuple(drop for drop in self._dropped if not is_undone(drop)) or None

    def _added(self, request: int) -> list[Tour] | None:
        problem = self._problem
        tours = list(self._problem.start)
        free = np.setdiff1d(problem.partners(request), [stop for tour in tours for stop in tour])
        is_dropped = np.array([problem.ids[at] in self._dropped_pickups for at in free], bool)
        gaps = Gaps(problem, problem.crew, tours)
        # A dropped car is taken only where no other will do.
        for partners in (free[~is_dropped].astype(np.intp), free[is_dropped].astype(np.intp)):
            pairs = np.minimum(request, partners), np.maximum(request, partners)
            if best := next(gaps.insertions(*pairs), None):
                return [best.tour if at == best.member else t for at, t in enumerate(tours)]
        return None

    def _swapped_in(self, request: int) -> list[Tour] | None:
        """It takes over the partner of the least valuable request whose place it fits."""
        problem = self._problem
        side = int(request >= self._problem.pickup_count)
        partners = set(problem.partners(request).tolist())
        rivals = [
            (problem.requests["value"][tour[at + side]], member, at + side)
            for member, tour in enumerate(problem.start)
            for at in range(0, len(tour), 2)
            if tour[at + 1 - side] in partners and tour[at] not in problem.locked
        ]
        for _, member, at in sorted(rivals):
            tours = list(problem.start)
            tours[member] = (*tours[member][:at], request, *tours[member][at + 1 :])
            if schedule(problem, problem.crew[member], tours[member]).fits:
                return tours
        return None

    def _least_late(self, request: int) -> list[Tour]:
        problem = self._problem
        pickup_of = {s: tour[at // 2 * 2] for tour in problem.start for at, s in enumerate(tour)}

        def reluctance(partner: int) -> tuple[bool, bool, float]:
            leg = tuple(problem.places[sorted((request, partner))])
            return (
                pickup_of.get(partner) in problem.locked,
                partner in pickup_of,
                problem.drive[leg],
            )

        options = []
        for partner in sorted(problem.partners(request).tolist(), key=reluctance)[:_PARTNERS_TRIED]:
            taken = partner in pickup_of
            tours = self._without(problem.ids[pickup_of[partner]])[0] if taken else problem.start
            for member, old in enumerate(tours):
                late, minutes, tour = self._best_place(
                    member, old, tuple(sorted((request, partner)))
                )
                changed = [tour if at == member else other for at, other in enumerate(tours)]
                options.append((late, reluctance(partner)[:2], not old, minutes, member, changed))
        return min(options)[-1]

    def _best_place(self, member: int, tour: Tour, pair: Tour) -> tuple[float, float, Tour]:
        """The least lateness, then the least minutes, and the tour that has them."""
        tours = [(*tour[:at], *pair, *tour[at:]) for at in range(0, len(tour) + 1, 2)]
        timed = [schedule(self._problem, self._problem.crew[member], tour) for tour in tours]
        return min((t.lateness, t.elapsed, tour) for t, tour in zip(timed, tours, strict=True))

    def _without(self, pickup: str) -> tuple[list[Tour], Tour]:
        if pickup not in self.open_moves:
            raise refusal(quoted(pickup), "is the pickup of no move that is still to come")
        number = self._number[pickup]
        tour = next(tour for tour in self._problem.start if number in tour)
        pair = tour[tour.index(number) :][:2]
        return [tuple(s for s in tour if s not in pair) for tour in self._problem.start], pair

    def _plan(self, tours: list[Tour], locked: frozenset[int]) -> RelocationPlan:
        scenario = self._crew.scenario
        plan = self._crew.plan
        routes = tuple(self._crew.routes(tours, locked))
        found = evaluate_routes(scenario, routes)
        # The bound is on the day, so it outlives an edit, but not other settings.
        same_day = found.feasible and plan.applied_to(scenario) is scenario
        changes = {
            "method": BY_HAND,
            "routes": routes,
            "bound": plan.bound if same_day else None,
            "most_served": plan.most_served if same_day else None,
            "optimal": same_day and plan.optimal and round(found.profit, 6) == plan.objective,
            "note": "",
            "expected": None,
            "dropped": self._dropped or None,
        }
        return with_its_figures(scenario, plan.model_copy(update=changes))
