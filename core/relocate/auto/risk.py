"""What traffic costs the routes of a search.

A changed route is judged on sampled days. That is too slow for every place where a move might go,
so insertions are steered by a second timetable with padded times, which is checked in O(1).

There every ride and drive takes `padding` times its mean:

    padding = 1 + deviations * hypot(day_spread, leg_spread / 2)
"""

import math
from typing import NamedTuple

from core.relocate.auto.state import MoveOption
from core.relocate.problem import TrafficModel
from core.relocate.routes import (
    RelocateData,
    RelocateRoutes,
    RouteWorker,
    elapsed_of,
    first_node,
    head,
    is_idle,
    limits_of,
    merged,
    tail,
)
from core.relocate.segments import TimeSegment
from core.relocate.traffic.sampled_days import (
    TrafficDays,
    TrafficStep,
    car_factor,
    days_of,
    mean_cost,
)
from core.search.kernels import inlined, inner
from core.search.records import Record, Records

DAYS = 128
PADDING = 1.3
"""In standard deviations of a chain of a few legs, and more where being late costs more."""
_MEAN_TIMES = TrafficModel(0.0, 0.0, (1.0,) * 24, 0.0, 0.0)


class PaddedNode(Record):
    """A node of the padded timetable. Times are minutes after midnight."""

    active: float
    """Padded minutes of the route, up to and including the node."""
    end: float
    """Its earliest end."""
    start: float
    """The latest departure with which all up to here is on time."""
    due: float
    """The latest arrival at the node that makes nothing later. At a route's first: the departure.
    """
    drive: float
    """Padded minutes of its own move."""


class Risk(NamedTuple):
    """One search's own."""

    applies: bool
    days: TrafficDays
    padding: float
    handling: float
    late_cost: float
    padded: Records[PaddedNode]
    """By node, for the trial routes."""
    steps: Records[TrafficStep]


def risk_for(data: RelocateData, model: TrafficModel | None, stream: int) -> Risk:
    traffic = model or _MEAN_TIMES
    nodes = len(data.requests) + 2 * len(data.crew) if model else 0
    loss_in_values = 1 + traffic.late_cost / max(float(data.requests["value"].mean()), 1e-9)
    deviations = PADDING + 0.5 * math.log(min(loss_in_values, 20))
    return Risk(
        model is not None,
        days_of(traffic, DAYS, stream if model else 0),
        1 + deviations * math.hypot(traffic.day_spread, traffic.leg_spread / 2),
        float(traffic.handling),
        float(traffic.late_cost),
        PaddedNode.zeros(nodes),
        TrafficStep.zeros(nodes),
    )


@inlined
def first_departure(worker: RouteWorker, whole: TimeSegment) -> float:
    """The earliest that makes the route no longer than the shift, or than it must be."""
    return float(max(worker.opens, whole.earliest_end - max(worker.shift, elapsed_of(whole))))


@inlined
def _whole(data: RelocateData, routes: RelocateRoutes, worker: int) -> TimeSegment:
    end = routes.nodes[first_node(routes, worker) + 1]
    last = routes.nodes[end.previous]
    return merged(head(last), data.ride[last.destination, end.origin], tail(end))[1]


@inlined
def _lay_out(data: RelocateData, risk: Risk, routes: RelocateRoutes, worker: int) -> int:
    """Write the route as steps, and return how many."""
    before = routes.nodes[first_node(routes, worker)]
    terms = data.crew[worker]
    for at in range(routes.totals[worker].moves):
        step = risk.steps[at]
        node = routes.nodes[before.next]
        step.leg = before.next
        step.ride = data.ride[before.destination, node.origin]
        if before.next == terms.pause:
            step.opens = terms.pause_end - terms.pause_minutes
            step.closes = 1e9
            step.drive = 0.0
            step.handling = terms.pause_minutes
            step.first_parking = -1e9
            step.last_parking = 1e9
        else:
            car = data.requests[before.next]
            customer = data.requests[node.delivery]
            drain = data.km[node.origin, node.destination] * data.drain_per_km
            step.opens = limits_of(car, customer, drain, data.full_charge).opens
            step.closes = car.latest
            step.first_parking = customer.earliest
            step.drive = node.active - risk.handling
            step.handling = risk.handling
            step.last_parking = customer.latest
            step.pickup_loss = car.value + risk.late_cost
            step.delivery_loss = customer.value + risk.late_cost
        before = node
    return int(routes.totals[worker].moves)


@inner
def pad(data: RelocateData, risk: Risk, routes: RelocateRoutes, worker: int) -> None:
    """Work out the padded timetable of a refreshed route."""
    first = first_node(routes, worker)
    terms = data.crew[worker]
    count = _lay_out(data, risk, routes, worker)
    depart = terms.opens
    if count:
        depart = first_departure(terms, _whole(data, routes, worker))
    start = risk.padded[first]
    start.active = 0.0
    start.end = terms.opens
    start.start = terms.leaves_by
    start.due = depart
    active = 0.0
    end = terms.opens
    latest = terms.leaves_by
    for at in range(count):
        step = risk.steps[at]
        node = risk.padded[step.leg]
        ride = risk.padding * step.ride
        active = active + ride
        end = max(end + ride, step.opens)
        factor = risk.padding * car_factor(risk.days, max(end, depart + active))
        node.drive = step.handling + factor * step.drive
        latest = min(latest, step.closes - active, step.last_parking - active - node.drive)
        active = active + node.drive
        end = max(end + node.drive, step.first_parking)
        node.active = active
        node.end = end
        node.start = latest
    due = risk.padded[first + 1].due = 1e9
    for at in range(count - 1, -1, -1):
        step = risk.steps[at]
        node = risk.padded[step.leg]
        parked = max(step.first_parking, min(step.last_parking, due))
        node.due = max(step.opens, min(step.closes, parked - node.drive))
        due = node.due - risk.padding * step.ride


@inlined
def added_lateness(
    data: RelocateData,
    risk: Risk,
    routes: RelocateRoutes,
    worker: int,
    before: int,
    option: MoveOption,
    whole: TimeSegment,
) -> float:
    """The minutes by which the padded timetable is later with the move behind the node `before`.

    `whole` is the route's segment with the move.
    """
    padded = risk.padded[before]
    node = routes.nodes[before]
    car = data.requests[option.pickup]
    customer = data.requests[option.delivery]
    onward = routes.nodes[node.next].origin
    due = risk.padded[node.next].due
    if node.next == data.crew[worker].pause:
        onward = option.destination
    was = risk.padded[first_node(routes, worker)].due
    depart = first_departure(data.crew[worker], whole)
    direct = risk.padding * data.ride[node.destination, routes.nodes[node.next].origin]
    old = max(0.0, was - padded.start) + max(
        0.0, max(padded.end, was + padded.active) + direct - due
    )
    free = max(padded.end, depart + padded.active)
    taken = max(car.earliest, free + risk.padding * data.ride[node.destination, option.origin])
    factor = risk.padding * car_factor(risk.days, taken)
    parked = max(option.end, taken + risk.handling + factor * (option.active - risk.handling))
    arrives = parked + risk.padding * data.ride[option.destination, onward]
    new = max(0.0, depart - padded.start) + max(0.0, arrives - due)
    return float(max(0.0, new - old) + max(0.0, taken - car.latest, parked - customer.latest))


@inner
def weigh(data: RelocateData, risk: Risk, routes: RelocateRoutes, worker: int) -> None:
    """Set the risk of a padded route, whose worker leaves as late as the padding allows."""
    terms = data.crew[worker]
    total = routes.totals[worker]
    total.risk = total.lead = 0.0
    if is_idle(terms, total):
        return
    whole = _whole(data, routes, worker)
    start = first_node(routes, worker)
    least_waiting = min(whole.latest_start, whole.earliest_end - whole.active)
    first = routes.nodes[start]
    end = routes.nodes[start + 1]
    ride = data.ride[first.destination, routes.nodes[first.next].origin]
    on_time = risk.padded[first.next].due - risk.padding * ride
    depart = max(first_departure(terms, whole), min(least_waiting, on_time))
    steps = risk.steps[: _lay_out(data, risk, routes, worker)]
    ride_home = data.ride[routes.nodes[end.previous].destination, end.origin]
    cost = mean_cost(risk.days, steps, ride_home, terms, depart)[0]
    total.risk = cost - terms.minute_cost * total.elapsed
    total.lead = least_waiting - depart
