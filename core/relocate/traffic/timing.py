"""The departure with which a route costs least in traffic, and the times that go with it.

It minimises mean_cost(depart) + price * mean minutes worked, over the departures that keep every
rule at mean travel times: first on a grid, and then by halving the step around the best until it is
a minute or less. All departures meet the same sampled days (common random numbers).
"""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from core.common.arrays import Floats
from core.relocate import segments
from core.relocate.problem import CrewMember, RelocateProblem, Tour, TrafficModel
from core.relocate.segments import TimeSegment
from core.relocate.traffic.sampled_days import (
    TrafficDays,
    TrafficStep,
    car_factor,
    days_of,
    mean_cost,
)
from core.search.kernels import inlined, inner, kernel
from core.search.records import Record, Records

DAYS = 1_024
WAITING_PRICE = 2e-4
"""In requests a minute. Nobody is sent out an hour early for the last tenth of a percent."""
_GRID = 6
_merged = inlined(segments.merge)


class _TrafficRoute(Record):
    """A worker's terms, and the best departure so far. Times are minutes after midnight."""

    first: int
    last: int
    """Its steps run from the first to before the last."""
    ride_home: float
    """Mean minutes."""
    opens: float
    leaves_by: float
    closes: float
    shift: float
    minute_cost: float
    overtime_cost: float
    """These six are as in `RouteWorker`."""
    depart: float = 0.0
    cost: float = 0.0
    weighed_cost: float = 0.0
    """These two are as in `Timing`."""


class TimedTour(NamedTuple):
    """It must keep the rules at mean travel times."""

    member: CrewMember
    tour: Tour
    break_after: int | None = None


class Timing(NamedTuple):
    depart: float
    times: list[float]
    """Of each pickup and delivery: with the rush hours, as far as the rules allow."""
    break_time: float | None
    cost: float
    """Of late requests, hours and overtime, on the mean day."""
    weighed_cost: float
    """With the price of the minutes."""


def timed_in_traffic(
    problem: RelocateProblem,
    itineraries: Sequence[TimedTour],
    waiting_price: float = WAITING_PRICE,
    days: int = DAYS,
) -> list[Timing]:
    if not (itineraries and problem.traffic):
        return []
    steps, routes = _laid_out(problem, problem.traffic, itineraries)
    times = np.zeros((len(steps), 2))
    price = waiting_price * problem.requests["value"].mean()
    _time_routes(days_of(problem.traffic, days, 0), steps, routes, price, times)
    flat = times.round(8).ravel().tolist()
    found = []
    columns = routes[["first", "last", "depart", "cost", "weighed_cost"]].tolist()
    for itinerary, (first, last, depart, *costs) in zip(itineraries, columns, strict=True):
        own = flat[2 * first : 2 * last]
        break_time = None
        if (after := itinerary.break_after) is not None:
            break_time = own[2 * after]
            del own[2 * after : 2 * after + 2]
        found.append(Timing(round(depart, 8), own, break_time, *costs))
    return found


def _laid_out(
    problem: RelocateProblem, model: TrafficModel, itineraries: Sequence[TimedTour]
) -> tuple[Records[TrafficStep], Records[_TrafficRoute]]:
    stops = np.fromiter(itertools.chain.from_iterable(it.tour for it in itineraries), np.intp)
    car = problem.requests[stops[::2]]
    customer = problem.requests[stops[1::2]]
    leg = car["place"], customer["place"]
    ends = np.cumsum([len(it.tour) // 2 for it in itineraries])
    firsts = np.append(0, ends[:-1])
    origins = np.roll(customer["place"], 1)
    origins[firsts] = [it.member.origin for it in itineraries]
    drain = problem.km[leg] * problem.drain_per_km
    steps = TrafficStep.zeros(len(car))
    steps[["opens", "unplugged", "due"]] = np.rec.fromarrays(
        segments.battery_limits(car, customer, drain, problem.full_charge)
    )
    steps["leg"] = stops[::2]
    steps["ride"] = problem.ride[origins, car["place"]]
    steps["drive"] = problem.drive[leg] - model.handling
    steps["handling"] = model.handling
    steps["closes"] = car["latest"]
    steps["first_parking"] = customer["earliest"]
    steps["last_parking"] = customer["latest"]
    steps["pickup_loss"] = car["value"] + model.late_cost
    steps["delivery_loss"] = customer["value"] + model.late_cost
    homes = problem.ride[customer["place"][ends - 1], [it.member.destination for it in itineraries]]
    rows = []
    places = []
    rests = list[TrafficStep]()
    for (member, _, after), first, end, home in zip(itineraries, firsts, ends, homes, strict=True):
        begins = first + len(rests)
        if after is not None and member.pause:
            places.append(first + after)
            rests.append(_step_of_break(*member.pause))
        rows.append(
            _TrafficRoute(
                first=begins,
                last=end + len(rests),
                ride_home=home,
                opens=member.opens,
                leaves_by=member.opens if member.started else member.closes,
                closes=member.closes,
                shift=member.shift,
                minute_cost=member.pay.minute,
                overtime_cost=member.pay.overtime,
            )
        )
    with_breaks = np.insert(steps, places, TrafficStep.array(rests))
    return TrafficStep.typed(with_breaks), _TrafficRoute.array(rows)


def _step_of_break(minutes: float, earliest: float, latest: float) -> TrafficStep:
    """It goes nowhere, and nothing is lost by it."""
    return TrafficStep(
        leg=0,
        ride=0,
        opens=earliest,
        closes=latest,
        drive=0,
        handling=minutes,
        first_parking=-1e9,
        last_parking=1e9,
        pickup_loss=0,
        delivery_loss=0,
        unplugged=1e9,
        due=1e9,
    )


@kernel
def _time_routes(
    days: TrafficDays,
    steps: Records[TrafficStep],
    routes: Records[_TrafficRoute],
    price: float,
    times: Floats,
) -> None:
    for number in range(len(routes)):
        route = routes[number]
        own = steps[route.first : route.last]
        _choose_departure(days, own, route, price)
        _set_times(days, own, route, times[route.first : route.last])


@inner
def _choose_departure(
    days: TrafficDays, steps: Records[TrafficStep], route: _TrafficRoute, price: float
) -> None:
    """On a grid from the first to the last that the rules allow, and then around the best."""
    whole = TimeSegment(0.0, route.opens, route.leaves_by)
    for at in range(len(steps)):
        step = steps[at]
        drive = step.drive + step.handling
        end = max(step.opens + drive, step.first_parking)
        start = min(step.closes, step.due - drive)
        whole = _merged(whole, step.ride, TimeSegment(drive, end, start))[1]
    whole = _merged(whole, route.ride_home, TimeSegment(0.0, route.opens, route.closes))[1]
    last = max(route.opens, whole.latest_start)
    first = min(last, max(route.opens, whole.earliest_end - route.shift))
    route.weighed_cost = np.inf
    gap = (last - first) / _GRID
    _try(days, steps, route, price, min(last, max(first, whole.earliest_end - whole.active)))
    for at in range(_GRID + 1 if gap > 0 else 0):
        _try(days, steps, route, price, first + at * gap)
    while gap > 1:
        centre = route.depart
        gap = gap / 2
        _try(days, steps, route, price, max(first, centre - gap))
        _try(days, steps, route, price, min(last, centre + gap))


@inner
def _try(
    days: TrafficDays,
    steps: Records[TrafficStep],
    route: _TrafficRoute,
    price: float,
    depart: float,
) -> None:
    cost, minutes = mean_cost(days, steps, route.ride_home, route, depart)
    if cost + price * minutes < route.weighed_cost - 0.01 * price:
        route.depart = depart
        route.cost = cost
        route.weighed_cost = cost + price * minutes


@inner
def _set_times(
    days: TrafficDays, steps: Records[TrafficStep], route: _TrafficRoute, times: Floats
) -> None:
    """Backwards the latest times that the rules allow, and then forwards the real ones."""
    latest = min(route.depart + route.shift, route.closes) - route.ride_home
    for at in range(len(steps) - 1, -1, -1):
        step = steps[at]
        times[at, 1] = min(latest, step.due)
        times[at, 0] = min(step.closes, times[at, 1] - step.drive - step.handling)
        latest = times[at, 0] - step.ride
    clock = route.depart
    for at in range(len(steps)):
        step = steps[at]
        taken = min(times[at, 0], max(step.opens, clock + step.ride))
        drive = step.handling + step.drive * max(1.0, car_factor(days, taken))
        clock = min(times[at, 1], taken + step.unplugged, max(step.first_parking, taken + drive))
        times[at, 0] = taken
        times[at, 1] = clock
