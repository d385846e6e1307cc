"""Why each unserved request is unserved. Every sentence says only what was checked."""

import itertools
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from core.common.arrays import Indices
from core.common.words import clock, money
from core.crew.crew import crew_of
from core.relocate import segments
from core.relocate.plan import RelocationPlan
from core.relocate.problem import RelocateProblem, problem_of
from core.relocate.replanning.crew import CrewDay
from core.relocate.replanning.decisions import dropped_pickups
from core.relocate.replanning.gaps import Gaps
from core.scenario.scenario import Scenario


class UnservedCause(StrEnum):
    TIME = "Not in time"
    CHARGE = "Not enough charge"
    SHIFT = "Longer than a shift"
    NO_CAR = "More deliveries than suitable cars"
    NO_PLACE = "More cars than suitable deliveries"
    TAKEN = "Its partners are used elsewhere"
    UNPROFITABLE = "Does not pay"
    NO_WORKER = "No worker has time"
    RISKY = "Too risky in traffic"
    PAST = "Already past"
    FAILED = "Its move failed"
    DROPPED = "Dropped by you"
    MISSED = "Missed by this plan"
    UNKNOWN = "Not worked out"


class UnservedReason(NamedTuple):
    cause: UnservedCause
    sentence: str


PLACES_TRIED = 3
_FAILED = UnservedReason(UnservedCause.FAILED, "Its car could not be moved.")
_DROPPED = UnservedReason(UnservedCause.DROPPED, "You dropped its move; force it in to undo that.")
_MISSED = UnservedReason(
    UnservedCause.MISSED, "It would fit into a route; a longer search may add it."
)


_UNKNOWN = UnservedReason(UnservedCause.UNKNOWN, "The cause shows once the plan keeps the rules.")


def unexplained(scenario: Scenario, plan: RelocationPlan) -> dict[str, UnservedReason]:
    """For a plan that breaks a rule, in whose routes no place can be tried."""
    served = {key for move in plan.moves for key in (move.pickup, move.delivery)}
    known = dict.fromkeys(dropped_pickups(scenario, plan), _DROPPED)
    known |= dict.fromkeys(plan.failed_pickups, _FAILED)
    return {key: known.get(key, _UNKNOWN) for key in scenario.requests if key not in served}


def why_unserved(
    scenario: Scenario, plan: RelocationPlan, only: str | None = None
) -> dict[str, UnservedReason]:
    """The plan must be feasible. Asking for `only` one request takes a fraction of the time."""
    scenario = plan.applied_to(scenario)
    asked = scenario.requests.keys() if only is None else {only}
    has_history = plan.replanned_at is not None or plan.failed or plan.dropped
    by_crew = has_history or not crew_of(scenario).is_uniform
    problem = CrewDay(scenario, plan).problem if by_crew else problem_of(scenario, plan.routes)
    inquiry = _UnservedInquiry(problem, scenario.currency)
    free = (at for at in np.flatnonzero(inquiry.free).tolist() if problem.ids[at] in asked)
    found = {problem.ids[at]: inquiry.reason(at) for at in free}
    failed = dict.fromkeys(plan.failed_pickups & asked, _FAILED)
    served = {key for move in plan.moves for key in (move.pickup, move.delivery)}
    dropped = dict.fromkeys((dropped_pickups(scenario, plan) - served) & asked, _DROPPED)
    if plan.replanned_at is None:
        return found | dropped | failed
    now = clock(plan.replanned_at)
    past = UnservedReason(
        UnservedCause.PAST, f"Its window had closed when the day was re-planned at {now}."
    )
    found = {
        k: r._replace(sentence=f"Of what is left at {now}: {r.sentence}") for k, r in found.items()
    }
    unserved = {key: found.get(key, past) for key in asked if key not in served}
    return unserved | dropped | failed


class _UnservedInquiry:
    def __init__(self, problem: RelocateProblem, currency: str) -> None:
        self.problem = problem
        self.currency = currency
        self.free = np.ones(len(problem.ids), bool)
        self.free[[stop for tour in problem.start for stop in tour]] = False
        self.moves = sum(map(len, problem.start)) // 2

    def reason(self, request: int) -> UnservedReason:
        problem = self.problem
        is_pickup = request < problem.pickup_count
        others = problem.deliveries if is_pickup else problem.pickups
        if not len(others):
            if is_pickup:
                return UnservedReason(UnservedCause.NO_PLACE, "No station asks for a car today.")
            return UnservedReason(UnservedCause.NO_CAR, "No station has a car to give today.")
        if not problem.usable[request]:
            return self._no_partner(request, others)
        partners = problem.partners(request)
        if not self.free[partners].any():
            return self._partners_taken(request, len(partners))
        explain = self._no_member if problem.crew or not problem.workers else self._no_route
        return explain(request, partners[self.free[partners]])

    def _pairs(self, request: int, others: Indices) -> tuple[Indices, Indices]:
        return np.minimum(request, others), np.maximum(request, others)

    def _no_partner(self, request: int, others: Indices) -> UnservedReason:
        problem = self.problem
        is_pickup = request < self.problem.pickup_count
        pickups, deliveries = self._pairs(request, others)
        car = problem.requests[pickups]
        customer = problem.requests[deliveries]
        arrives = car["earliest"] + problem.drive[car["place"], customer["place"]]
        if not (arrives <= customer["latest"] + segments.SLACK).any():
            if is_pickup:
                ready = clock(car["earliest"][0])
                return UnservedReason(
                    UnservedCause.TIME, f"Free from {ready}, this car reaches no delivery in time."
                )
            due = clock(customer["latest"][0])
            first = clock(arrives.min())
            return UnservedReason(
                UnservedCause.TIME, f"No car can arrive by {due}; the first could at {first}."
            )
        if not problem.move(pickups, deliveries)[0].any():
            if is_pickup:
                sentence = "This car lacks the charge for every delivery that it can reach in time."
            else:
                sentence = "None of the cars that can arrive in time has the charge."
            return UnservedReason(UnservedCause.CHARGE, sentence)
        return UnservedReason(
            UnservedCause.SHIFT, "Every move that could serve it takes longer than a shift."
        )

    def _partners_taken(self, request: int, partners: int) -> UnservedReason:
        if request < self.problem.pickup_count:
            cause = UnservedCause.NO_PLACE
            those = f"the {partners:,} it suits have other cars"
            those = those if partners > 1 else "the one it suits has another car"
            lead = "Of the deliveries,"
        else:
            cause = UnservedCause.NO_CAR
            those = f"the {partners:,} that suit it go elsewhere"
            those = those if partners > 1 else "the one that suits it goes elsewhere"
            lead = "Of the cars,"
        if self.moves == self.problem.most_pairs:
            return UnservedReason(cause, f"{cause}: {those}.")
        return UnservedReason(UnservedCause.TAKEN, f"{lead} {those}.")

    def _no_route(self, request: int, partners: Indices) -> UnservedReason:
        problem = self.problem
        pickups, deliveries = self._pairs(request, partners)
        fits, _, gains = self._gaps.fits(pickups, deliveries)
        if (fits[1:] & (gains[1:] > 0)).any():
            return self._risky(request, partners) or _MISSED
        if fits[1:].any():
            earns = "no more than its hours and km cost" if problem.has_running_costs else "nothing"
            return UnservedReason(
                UnservedCause.UNPROFITABLE, f"It would fit into a route, but earns {earns}."
            )
        no_room = "It fits into no route as planned"
        if len(problem.start) >= problem.workers:
            return UnservedReason(UnservedCause.NO_WORKER, f"{no_room}, and no worker is spare.")
        if not fits[0].any():
            return UnservedReason(
                UnservedCause.SHIFT, f"{no_room}, and on its own it takes longer than a shift."
            )
        best = np.where(fits[0], gains[0], -np.inf).argmax()
        if gains[0, best] > 0:
            return self._risky(request, partners) or UnservedReason(
                UnservedCause.MISSED, "A spare worker could serve it; a longer search may add it."
            )
        revenue = problem.requests["value"][[pickups[best], deliveries[best]]].sum()
        trip = " for it" if problem.has_running_costs else ""
        return UnservedReason(
            UnservedCause.UNPROFITABLE,
            f"{no_room}, and on its own it earns {money(revenue, self.currency)}, while another "
            f"worker{trip} costs {money(revenue - gains[0, best], self.currency)}.",
        )

    def _risky(self, request: int, partners: Indices) -> UnservedReason | None:
        """For a request that would pay at mean travel times."""
        if not self.problem.traffic:
            return None
        insertions = self._gaps.insertions(*self._pairs(request, partners))
        tried = itertools.islice(insertions, PLACES_TRIED)
        if any(self._gaps.gain_in_traffic(insertion) > 0 for insertion in tried):
            return None
        return UnservedReason(
            UnservedCause.RISKY, "Where it fits best, delays would cost more than it earns."
        )

    def _no_member(self, request: int, partners: Indices) -> UnservedReason:
        insertions = self._gaps.insertions(*self._pairs(request, partners))
        if not self.problem.crew or (best := next(insertions, None)) is None:
            return UnservedReason(
                UnservedCause.NO_WORKER,
                "It fits into no worker's day as planned."
                if self.problem.workers
                else "No worker is available.",
            )
        if best.gain > 0:
            return self._risky(request, partners) or _MISSED
        return UnservedReason(
            UnservedCause.UNPROFITABLE, "It fits only where it earns no more than it costs."
        )

    @cached_property
    def _gaps(self) -> Gaps:
        """Among equal workers, the first gap is that of a spare one."""
        problem = self.problem
        if problem.crew:
            return Gaps(problem, problem.crew, problem.start)
        return Gaps(
            problem, [problem.equal_worker] * (len(problem.start) + 1), [(), *problem.start]
        )
