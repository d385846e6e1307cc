"""A day's requests as the arrays that every method works on."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from core.common.arrays import Floats, Indices
from core.crew.crew import crew_of, usual_rates
from core.crew.worker import Break, Wages
from core.relocate import segments
from core.relocate.evaluation.timetable import revenue_of
from core.relocate.plan import Route
from core.scenario.rows import Place
from core.scenario.scenario import Scenario
from core.search.records import Int64, Record
from core.search.threads import in_threads
from core.travel.matrices import travel_matrix

DEPOT = 0
Tour = tuple[int, ...]
"""A route's requests by number: pickup, delivery, pickup, delivery and so on."""
_CELLS_AT_ONCE = 100_000
_MOST_MATCHED = 2_000_000


class RouteRequest(Record):
    """A pickup or a delivery."""

    place: Int64
    """Its row in the travel matrices."""
    earliest: float
    latest: float
    """Its window, in minutes after midnight."""
    charge: float
    """In minutes of charging: what a pickup's car has at `earliest`, or a delivery needs by
    `latest`.
    """
    value: float
    """Of serving it, in the objective's unit."""


def value_of_move(pickup: Any, delivery: Any, km: Any, km_cost: float) -> Any:
    """What serving both requests with one car adds to the objective, before the worker's pay."""
    return pickup["value"] + delivery["value"] - km * km_cost


class Pay(NamedTuple):
    """What a worker's route costs, in the objective's unit."""

    wage: float
    minute: float = 0.0
    overtime: float = 0.0
    """A minute past the shift, on top. Only traffic causes any."""


class TrafficModel(NamedTuple):
    day_spread: float
    leg_spread: float
    car_factors: tuple[float, ...]
    handling: float
    """The minutes of loading and parking, which do not vary."""
    late_cost: float


class RelocateOutcome(NamedTuple):
    """What a method returns. The bound is on the problem's own objective."""

    tours: Sequence[Tour]
    bound: float | None = None
    optimal: bool = False


class CrewMember(NamedTuple):
    """One of a crew whose workers differ, as they stand when the plan begins."""

    origin: int
    destination: int
    opens: float
    closes: float
    shift: float
    pay: Pay
    pause: Break | None = None
    started: bool = False
    paid: bool = False
    """They go out whatever the plan, so their wage is no reason to leave them idle."""
    paid_minutes: float = 0.0
    """From `opens`: those that they take to get home if they are given nothing more."""


@dataclass(frozen=True, eq=False)
class RelocateProblem:
    """Requests are numbered pickups first. Places are the depot and the requests' stations."""

    ids: tuple[str, ...]
    pickup_count: int
    requests: NDArray[Any]
    """Of `RouteRequest`."""
    km: Floats
    ride: Floats
    drive: Floats
    """Loading and parking included."""
    full_charge: float
    drain_per_km: float
    workers: int
    shift: float
    pay: Pay
    km_cost: float = 0.0
    traffic: TrafficModel | None = None
    """With one, `auto` seeks the best mean result in it. The rules are those of mean times."""
    own_wages: Sequence[float] = ()
    """For a bound on workers whose wages differ. `pay` is then the least of each."""
    rejects_excess: bool = True
    """Whether `critical` and `random` begin as in their paper."""
    start: Sequence[Tour] = ()
    """A plan to begin from, for the methods that can."""
    crew: Sequence[CrewMember] = ()
    """With one, tours are listed by member, empty or not. Only `auto` plans for a crew."""
    locked: frozenset[int] = frozenset()
    """Pickups of `start` whose move stays with its member."""
    change_cost: float = 0.0
    """Of each move of `start` that its member does not keep."""

    @property
    def pickups(self) -> Indices:
        return np.arange(self.pickup_count)

    @property
    def deliveries(self) -> Indices:
        return np.arange(self.pickup_count, len(self.ids))

    @property
    def places(self) -> Indices:
        return self.requests["place"]

    @property
    def equal_worker(self) -> CrewMember:
        return CrewMember(DEPOT, DEPOT, *segments.ANY_TIME[1:], self.shift, self.pay)

    @property
    def has_running_costs(self) -> bool:
        return bool(self.km_cost or self.pay.minute)

    def wages(self, most: int) -> Floats:
        """The least that none, one and so on up to `most` workers cost."""
        if not self.own_wages:
            return self.pay.wage * np.arange(most + 1.0)
        return np.append(0.0, np.sort(self.own_wages)[:most].cumsum())

    def partners(self, request: int) -> Indices:
        """The requests that some route could pair with this one."""
        if request < self.pickup_count:
            return self.pickup_count + np.flatnonzero(self.pairable[request])
        return self.pickups[self.pairable[:, request - self.pickup_count]]

    def move(self, pickups: ArrayLike, deliveries: ArrayLike) -> tuple[Any, segments.TimeSegment]:
        pickup = self.requests[np.asarray(pickups)]
        delivery = self.requests[np.asarray(deliveries)]
        leg = pickup["place"], delivery["place"]
        drain = self.km[leg] * self.drain_per_km
        limits = segments.battery_limits(pickup, delivery, drain, self.full_charge)
        in_range = drain <= self.full_charge + segments.SLACK
        return segments.of_move(pickup, delivery, self.drive[leg], limits, in_range)

    def value(self, pickups: ArrayLike, deliveries: ArrayLike) -> Any:
        pickup, delivery = (self.requests[np.asarray(x, np.intp)] for x in (pickups, deliveries))
        km = self.km[pickup["place"], delivery["place"]]
        return value_of_move(pickup, delivery, km, self.km_cost)

    def pickup_blocks(self) -> list[Indices]:
        """The pickups as columns, few enough at a time to set against all deliveries."""
        step = max(1, _CELLS_AT_ONCE // max(1, len(self.deliveries)))
        return [self.pickups[at : at + step, None] for at in range(0, self.pickup_count, step)]

    @cached_property
    def pairable(self) -> NDArray[np.bool_]:
        """Pickups by deliveries: whether some route could hold the pair.

        Rides from and to the depot are left out, since a way through other stops may be quicker.
        """
        table = np.zeros((self.pickup_count, len(self.deliveries)), bool)

        def fill(block: Indices) -> None:
            possible, segment = self.move(block, self.deliveries)
            table[block[:, 0]] = possible & (
                segments.elapsed(segment) <= self.shift + segments.SLACK
            )

        in_threads(fill, self.pickup_blocks())
        return table

    @cached_property
    def usable(self) -> NDArray[np.bool_]:
        """For each request, whether it has any partner."""
        return np.concatenate([self.pairable.any(axis=1), self.pairable.any(axis=0)])

    @cached_property
    def most_moves(self) -> int:
        """No plan has more moves, nor more routes."""
        pickups = int(self.usable[: self.pickup_count].sum())
        return min(pickups, int(self.usable.sum()) - pickups)

    @cached_property
    def most_revenue(self) -> float:
        """No plan earns more."""
        kinds = np.split(np.where(self.usable, self.requests["value"], 0), [self.pickup_count])
        return float(sum(np.sort(kind)[::-1][: self.most_moves].sum() for kind in kinds))

    @cached_property
    def most_pairs(self) -> int:
        """No pairing allows more moves, however many workers there are. Exact but on huge days."""
        if self.pairable.size > _MOST_MATCHED:
            return self.most_moves
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import maximum_bipartite_matching

        return int((maximum_bipartite_matching(csr_array(self.pairable)) >= 0).sum())

    def segment(
        self, tour: Tour, member: CrewMember | None = None
    ) -> tuple[bool, segments.TimeSegment]:
        """Whether the tour keeps its windows and batteries, and its segment without a break."""
        member = member or self.equal_worker
        hours = segments.TimeSegment(0.0, member.opens, member.closes)
        possible, moves = self.move(tour[::2], tour[1::2])
        places = np.array([member.origin, *self.places[list(tour)], member.destination])
        rides = self.ride[places[::2], places[1::2]]
        feasible = bool(possible.all())
        whole = hours
        for ride, segment in zip(rides, [*segments.each(moves), hours], strict=True):
            in_time, whole = segments.merge(whole, ride, segment)
            feasible &= bool(in_time)
        return feasible, whole

    def fits(self, tour: Tour, member: CrewMember | None = None) -> bool:
        (feasible, segment) = self.segment(tour, member)
        shift = (member or self).shift
        return feasible and bool(segments.elapsed(segment) <= shift + segments.SLACK)

    def gain(self, tour: Tour) -> float:
        """At mean travel times."""
        hours = self.pay.minute and self.pay.minute * segments.elapsed(self.segment(tour)[1])
        return float(self.value(tour[::2], tour[1::2]).sum() - hours) - self.pay.wage

    def profit(self, tours: Iterable[Tour]) -> float:
        return sum(map(self.gain, tours), 0.0)

    def paying(self, tours: Iterable[Tour]) -> list[Tour]:
        return [tour for tour in tours if tour and self.gain(tour) > segments.SLACK]

    def timed(self, tours: Iterable[Tour]) -> list[Route]:
        """Each tour as a route of least length. All at once, since a front has thousands."""
        tours = list(tours)
        moves = np.array([len(tour) // 2 for tour in tours], np.intp)
        stops = np.zeros((2 * moves.max(initial=0), len(tours)), np.intp)
        for column, tour in enumerate(tours):
            stops[: len(tour), column] = tour
        pickups = stops[::2]
        deliveries = stops[1::2]
        _, by_position = self.move(pickups, deliveries)
        origins = self.places[pickups]
        rides = self.ride[np.roll(self.places[deliveries], 1, axis=0), origins]
        rides[:1] = self.ride[DEPOT, origins[:1]]
        whole = np.tile(np.array(segments.ANY_TIME)[:, None], len(tours))
        for at, segment in enumerate(segments.each(by_position)):
            whole = np.where(
                at < moves,
                segments.merge(segments.TimeSegment(*whole), rides[at], segment)[1],
                whole,
            )
        clock = departs = segments.best_start(segments.TimeSegment(*whole))
        times = np.zeros(stops.shape)
        for at, segment in enumerate(segments.each(by_position)):
            # Whoever must wait does so before the pickup, while the car still charges.
            times[2 * at] = np.maximum(segments.best_start(segment), clock + rides[at])
            times[2 * at + 1] = clock = np.maximum(
                times[2 * at] + segment.active, segment.earliest_end
            )
        rows: Iterable[Any] = zip(
            tours, departs.round(8).tolist(), times.round(8).T.tolist(), strict=True
        )
        return [self.route(*row) for row in rows]

    def route(self, tour: Tour, depart: float, times: Sequence[float]) -> Route:
        moves = [
            {
                "pickup": self.ids[tour[at]],
                "delivery": self.ids[tour[at + 1]],
                "pickup_time": times[at],
                "delivery_time": times[at + 1],
            }
            for at in range(0, len(tour), 2)
        ]
        return Route.model_validate({"depart": depart, "moves": moves})

    def tours_of(self, routes: Iterable[Route]) -> list[Tour]:
        """As much of the routes as still holds on this day, which may have changed since."""
        number = {key: at for at, key in enumerate(self.ids)}
        tours = []
        for route in routes:
            pairs = []
            for move in route.moves:
                pickup = number.get(move.pickup, -1)
                delivery = number.get(move.delivery, -1)
                if 0 <= pickup < self.pickup_count <= delivery:
                    pairs.append((number.pop(move.pickup), number.pop(move.delivery)))
            tour: Tour = sum(pairs, ())
            if tour and not self.fits(tour):
                tour = ()
                for pair in pairs:
                    tour += pair if self.fits(tour + pair) else ()
            tours.append(tour)
        return sorted(filter(None, tours), key=self.gain, reverse=True)[: self.workers]


def problem_of(
    scenario: Scenario, start: Iterable[Route] = (), more_places: Sequence[Place] = ()
) -> RelocateProblem:
    """For equal workers. `more_places` come last among the places.

    To serve most, every request is worth 1 and all workers together cost less than that.
    """
    rules = scenario.settings.relocate
    fleet = scenario.settings.fleet
    rows = sorted(scenario.requests.values(), key=lambda row: row.kind != "pickup")
    stations = dict.fromkeys(row.station for row in rows)
    place = {key: number for number, key in enumerate(stations, start=1)}
    places = [scenario.depot, *(scenario.stations[key].place for key in place), *more_places]
    travel = travel_matrix(scenario, places)
    workers = len(crew_of(scenario))
    for_profit = rules.goal == "profit"
    requests = [
        (
            place[row.station],
            row.earliest,
            row.latest,
            row.battery / 100 * fleet.full_charge_minutes,
            revenue_of(row, scenario) if for_profit else 1.0,
        )
        for row in rows
    ]
    problem = RelocateProblem(
        ids=tuple(row.id for row in rows),
        pickup_count=sum(row.kind == "pickup" for row in rows),
        requests=np.array(requests, RouteRequest.dtype),
        km=travel.km,
        ride=travel.bike_minutes,
        drive=travel.car_minutes + rules.load_minutes + rules.park_minutes,
        full_charge=fleet.full_charge_minutes,
        drain_per_km=fleet.full_charge_minutes / fleet.range_km,
        workers=workers,
        shift=rules.shift_minutes,
        pay=pay_of(scenario, usual_rates(scenario), rules.shift_minutes),
        km_cost=rules.km_cost * for_profit,
        traffic=traffic_model(scenario),
        rejects_excess=rules.preprocessing == "on",
    )
    return replace(problem, start=problem.tours_of(start))


def pay_of(scenario: Scenario, rates: Wages, shift: float) -> Pay:
    if scenario.settings.relocate.goal != "profit":
        rates = Wages(1 / (len(crew_of(scenario)) + 1), 0.0)
    return Pay(rates.wage, rates.minute_cost, rates.overtime_cost(shift))


def traffic_model(scenario: Scenario) -> TrafficModel | None:
    """None where traffic is ignored, or where every day is the mean one."""
    rules = scenario.settings.relocate
    travel = scenario.settings.travel
    varies = travel.day_spread or travel.leg_spread or set(scenario.car_factors) != {1}
    if rules.traffic == "ignore" or not varies:
        return None
    unit = 1.0 if rules.goal == "profit" else max(mean_revenue(scenario), 1.0)
    handling = rules.load_minutes + rules.park_minutes
    return TrafficModel(
        travel.day_spread, travel.leg_spread, scenario.car_factors, handling, rules.late_cost / unit
    )


def mean_revenue(scenario: Scenario) -> float:
    return fmean([revenue_of(row, scenario) for row in scenario.requests.values()] or [0])
