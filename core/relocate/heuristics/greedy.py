"""The two greedy heuristics of Bruglieri, Pezzella and Pisacane (2017).

Each route grows at its end, by the feasible request that is nearest, or whose window closes first.
Nothing here needs compiling, so these plans are at hand on the very first start.

In minutes after midnight, with the paper's equation numbers beside the code:

    start  = max(clock + ride, pickup.earliest)       must be <= pickup.latest
    parked = max(start + drive, delivery.earliest)    must be <= delivery.latest

The battery must suffice, and the ride home must end within the shift. A route is closed when no
pair is feasible, and those that lose money are dropped at the end.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.common.arrays import Floats, Indices
from core.relocate.problem import DEPOT, RelocateOutcome, RelocateProblem, Tour
from core.relocate.segments import SLACK
from core.search.run import Run

Rank = Callable[[int, Indices], Floats]
"""How far down the list each request stands, seen from a place."""
_PICKUPS_AT_ONCE = 16


class _Position(NamedTuple):
    place: int
    clock: float
    depart: float


def nearest(problem: RelocateProblem, run: Run) -> RelocateOutcome:
    """NNH: the next request is the nearest in km."""
    return RelocateOutcome(problem.paying(nearest_tours(problem, run)))


def nearest_tours(problem: RelocateProblem, run: Run) -> list[Tour]:
    """Whether or not they pay."""
    return _build(problem, run, lambda place, some: problem.km[place, problem.places[some]])


def urgent(problem: RelocateProblem, run: Run) -> RelocateOutcome:
    """MUH: the next request is the one whose window closes first."""
    tours = _build(problem, run, lambda _, some: problem.requests["latest"][some])
    return RelocateOutcome(problem.paying(tours))


def _build(problem: RelocateProblem, run: Run, rank: Rank) -> list[Tour]:
    free = problem.usable.copy()
    tours: list[Tour] = []
    grace = run.with_grace(1)  # half a day's routes are of little use
    while len(tours) < problem.workers and not (tours and grace.over):
        tour: Tour = ()
        position = None
        # It only sifts the pickups, so once a route will do.
        way_home = _quickest_way_home(problem, problem.deliveries[free[problem.deliveries]])
        while step := _next_move(problem, free, position, rank, way_home):
            pickup, delivery, position = step
            free[[pickup, delivery]] = False
            tour += (pickup, delivery)
        if not tour:
            break
        tours.append(tour)
    return tours


def _next_move(
    problem: RelocateProblem,
    free: NDArray[np.bool_],
    position: _Position | None,
    rank: Rank,
    way_home: Floats,
) -> tuple[int, int, _Position] | None:
    """The first pickup in rank that some delivery can follow, and the first such delivery."""
    pickups = problem.pickups[free[problem.pickups]]
    deliveries = problem.deliveries[free[problem.deliveries]]
    place = position.place if position else DEPOT
    pickups = pickups[np.argsort(rank(place, pickups), kind="stable")]
    rows = problem.requests[pickups]
    ride = problem.ride[place, rows["place"]]
    if position:
        start = np.maximum(position.clock + ride, rows["earliest"])  # (2), (6)
        depart = np.full(len(pickups), position.depart)
    else:
        start = rows["earliest"]
        depart = rows["earliest"] - ride  # (4)
    in_time = start <= rows["latest"] + SLACK  # (7)
    in_shift = start + way_home[rows["place"]] - depart <= problem.shift + SLACK  # (8)
    candidates = np.flatnonzero(in_time & in_shift)
    for first in range(0, len(candidates), _PICKUPS_AT_ONCE):
        some = candidates[first : first + _PICKUPS_AT_ONCE, None]
        feasible, parked = _deliveries(
            problem, pickups[some], deliveries, start[some], depart[some]
        )
        if feasible.any():
            row = int(feasible.any(axis=1).argmax())
            at = some[row, 0]
            column = np.where(feasible[row], rank(rows["place"][at], deliveries), np.inf).argmin()
            delivery = int(deliveries[column])
            reached = _Position(problem.places[delivery], parked[row, column], depart[at])
            return int(pickups[at]), delivery, reached
    return None


def _quickest_way_home(problem: RelocateProblem, deliveries: Indices) -> Floats:
    """From each place, by car to any of the deliveries and on by bike."""
    via = np.unique(problem.places[deliveries])
    ways = problem.drive[:, via] + problem.ride[via, DEPOT]
    return np.asarray(ways.min(axis=1, initial=np.inf))


def _deliveries(
    problem: RelocateProblem, pickups: Indices, deliveries: Indices, start: Floats, depart: Floats
) -> tuple[NDArray[np.bool_], Floats]:
    """Conditions (9) to (12) for cars taken at `start`, and when each would be parked."""
    pickup = problem.requests[pickups]
    delivery = problem.requests[deliveries]
    leg = pickup["place"], delivery["place"]
    parked = np.maximum(start + problem.drive[leg], delivery["earliest"])
    charge = np.minimum(pickup["charge"] + start - pickup["earliest"], problem.full_charge)
    charge = charge - problem.km[leg] * problem.drain_per_km
    feasible = (
        (parked <= delivery["latest"] + SLACK)
        & (parked + problem.ride[delivery["place"], DEPOT] - depart <= problem.shift + SLACK)
        & (charge >= -SLACK)
        & (charge + delivery["latest"] - parked >= delivery["charge"] - SLACK)
    )
    return feasible, parked
