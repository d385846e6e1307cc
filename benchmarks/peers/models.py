"""Each job modelled for the engines, and their routes read back as plans that evrelo checks."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from benchmarks.peers.routing import (
    FORBIDDEN,
    TICKS,
    Routes,
    Routing,
    Vehicle,
    coins,
    ticks_down,
    ticks_up,
    with_greedy_start,
)
from core.charge import problem as charge
from core.dispatch import problem as dispatch
from core.front.problem import FrontCandidate, FrontOutcome, FrontProblem
from core.jobs import JOBS
from core.relocate import problem as relocate
from core.relocate import segments
from core.scenario.scenario import Scenario
from core.search.run import Run

MINUTE = 0.02
"""A token price on relocation time, in a request's mean value. Prizes alone give no slope."""
LEEWAY = 0.1
VAN_MINUTE = 0.3
"""What matching gives for a pair's spare minute, and asks for a minute of a van and its crew.
Of the weights tried, the engines did best with these."""
_DAWN = 24 * 60
"""Engines take no time below zero, and a worker may leave before midnight."""
_NEVER = 1e6


class Model(NamedTuple):
    routings: Sequence[Routing]
    """They share the time equally."""
    plan: Callable[[Sequence[Routes]], Any]


def models_for(job: str, scenario: Scenario) -> dict[str, Model]:
    # A stopped run leaves behind the job's own way from routes to a checked plan.
    run = Run()
    run.stop()
    JOBS[job].plan_for(scenario, "auto", run, None)
    builders = {"relocate": _relocate, "front": _front, "charge": _charge, "dispatch": _dispatch}
    return builders[job](scenario, run.incumbent.finish)


def _relocate(scenario: Scenario, finish: Callable[[Any], Any]) -> dict[str, Model]:
    day = relocate.problem_of(scenario)
    pairs = _matched(day, day.pairable)

    def plan(tours: Sequence[relocate.Tour]) -> Any:
        return finish(relocate.RelocateOutcome(day.paying(tours)))

    return {
        "matched": Model(
            [_pairs_as_clients(day, pairs)], lambda found: plan(_tours(pairs, found[0]))
        ),
        "direct": Model(
            [_requests_as_visits(day)],
            lambda found: plan([tuple(node - 1 for node in route) for route in found[0]]),
        ),
    }


def _front(scenario: Scenario, finish: Callable[[Any], Any]) -> dict[str, Model]:
    """A solve for each of some crews and shifts. A plan's best few routes are a plan too."""
    day = relocate.problem_of(scenario.with_settings({"relocate.goal": "served"}))
    pairs = _matched(day, day.pairable)
    length = FrontProblem(day, True).length
    routings = [
        _pairs_as_clients(replace(day, workers=int(workers), shift=shift), pairs)
        for workers in np.unique(np.ceil(np.linspace(0, day.workers, 4)[1:]))
        for shift in np.linspace(0, day.shift, 9)[1:]
    ]

    def plan(found: Sequence[Routes]) -> Any:
        candidates = []
        for routes in found:
            tours = sorted(filter(None, _tours(pairs, routes)), key=len, reverse=True)
            longest = np.maximum.accumulate([0, *map(length, tours)])
            candidates += [
                FrontCandidate.of(tours[:n], longest[n]) for n in range(1, len(tours) + 1)
            ]
        return finish(FrontOutcome(candidates))

    return {"matched": Model(routings, plan)}


def _matched(day: relocate.RelocateProblem, allowed: Any) -> Any:
    """Pairs of most value for least time, as rows of (pickup, delivery)."""
    values = day.requests["value"]
    segment = day.move(day.pickups[:, None], day.deliveries)[1]
    gain = values[day.pickups, None] + values[day.deliveries]
    leeway = np.nan_to_num(segment.latest_start - segments.best_start(segment)).clip(0, 60)
    gain -= MINUTE * values.mean() * (segments.elapsed(segment) - LEEWAY * leeway)
    rows, columns = linear_sum_assignment(np.where(allowed, gain.clip(min=1e-6), 0), maximize=True)
    return np.column_stack([rows, day.pickup_count + columns])[allowed[rows, columns]]


def _tours(pairs: Any, routes: Routes) -> list[relocate.Tour]:
    return [tuple(pairs[np.array(route, int) - 1].ravel().tolist()) for route in routes]


def _day_routing(
    day: relocate.RelocateProblem, minutes: Any, opens: Any, closes: Any, values: Any
) -> Routing:
    close = int(ticks_up(3 * _DAWN + day.requests["latest"].max()))
    worker = Vehicle(0, 0, 0, close, int(ticks_down(day.shift)), int(coins(day.pay.wage)))
    price = MINUTE / 10 * day.requests["value"].mean()
    opens = ticks_up(np.append(0, opens + _DAWN))
    closes = ticks_down(np.append(0, closes + _DAWN))
    return Routing(
        1,
        ticks_up(minutes).clip(max=FORBIDDEN),
        coins(price * minutes),
        np.minimum(opens, closes),
        closes,
        coins(np.append(0, values)),
        [worker] * min(day.workers, day.most_moves),
        [],
    )


def _pairs_as_clients(day: relocate.RelocateProblem, pairs: Any) -> Routing:
    segment = day.move(*pairs.T)[1]
    origins, ends = (np.append(relocate.DEPOT, day.places[side]) for side in pairs.T)
    # A tick more, so that a window of no width survives the rounding.
    work = np.append(0, segments.elapsed(segment) + 1 / TICKS)
    minutes = work[:, None] + day.ride[np.ix_(ends, origins)]
    values = day.requests["value"][pairs].sum(axis=1)
    return with_greedy_start(
        _day_routing(day, minutes, segments.best_start(segment), segment.latest_start, values)
    )


def _requests_as_visits(day: relocate.RelocateProblem) -> Routing:
    """Without the pairs whose battery depends on timing, which an engine cannot express."""
    rows = day.requests
    split = day.pickup_count
    places = np.append(relocate.DEPOT, day.places)
    drive, end, start = day.move(day.pickups[:, None], day.deliveries)[1]
    cars = rows[day.pickups, None]
    customers = rows[day.deliveries]
    plain = day.pairable & np.isclose(
        end, np.maximum(cars["earliest"] + drive, customers["earliest"])
    )
    plain &= np.isclose(start, np.minimum(cars["latest"], customers["latest"] - drive))
    minutes = np.full((len(places), len(places)), _NEVER)
    riding = np.ix_(np.append(0, 1 + day.deliveries), np.arange(split + 1))
    minutes[riding] = day.ride[np.ix_(places, places)][riding]
    minutes[1 : split + 1, split + 1 :] = np.where(plain, drive, _NEVER)
    pairs = _matched(day, plain)
    start_tours = _tours(pairs, _pairs_as_clients(day, pairs).start)
    routing = _day_routing(day, minutes, rows["earliest"], rows["latest"], rows["value"])
    return routing._replace(start=[[stop + 1 for stop in tour] for tour in start_tours])


def _charge(scenario: Scenario, finish: Callable[[Any], Any]) -> dict[str, Model]:
    """Cars are matched to plugs, and vans of three equal crews route them as shipments."""
    problem = charge.problem_of(scenario)
    rules = problem.data
    cars = np.arange(problem.cars)
    plugs = np.repeat(np.arange(len(rules.plugs)), rules.plugs)
    turn = np.arange(len(plugs)) - np.searchsorted(plugs, plugs)
    saving = rules.postpone_cost[:, None] + rules.deviation_cost[plugs] * np.where(
        turn < rules.shortfall[plugs], 1, -1
    )
    in_range = (rules.options[:, :, None] == plugs).any(axis=1)
    minute = rules.minute_cost + (rules.van_cost + 2 * rules.worker_cost) / rules.period
    minute *= VAN_MINUTE
    gain = np.where(in_range, saving - minute * rules.minutes[np.ix_(cars, plugs)], 0).clip(min=0)
    moved, slots = linear_sum_assignment(gain, maximize=True)
    moved, slots = (side[gain[moved, slots] > 0] for side in (moved, slots))
    places = np.append(rules.depot, np.column_stack([moved, plugs[slots]]))
    minutes = rules.minutes[np.ix_(places, places)]
    period = int(ticks_down(rules.period)) - 1
    prizes = coins(np.append(0, np.column_stack([saving[moved, slots], 0 * slots])))

    def routing(crew: int) -> Routing:
        cost = int(coins(rules.van_cost + crew * rules.worker_cost))
        vans = [Vehicle(0, 0, 0, period, period, cost, seats=crew)] * min(
            rules.vans, rules.workers // crew
        )
        costs = coins(rules.minute_cost * minutes)
        return with_greedy_start(
            Routing(
                1, ticks_up(minutes), costs, 0 * prizes, 0 * prizes + period, prizes, vans, [], True
            )
        )

    def outcome(routes: Routes) -> charge.ChargeOutcome:
        errands = [
            tuple(2 * int(moved[(n - 1) // 2]) + (n - 1) % 2 for n in r) for r in routes if r
        ]
        served = [(n - 1) // 2 for route in routes for n in route]
        stations = {int(moved[at]): int(plugs[slots[at]]) for at in served}
        return charge.ChargeOutcome([charge.Tour(charge.crew_for(e), e) for e in errands], stations)

    def plan(found: Sequence[Routes]) -> Any:
        return finish(min(map(outcome, found), key=lambda each: charge.cost_of(problem, each)))

    crews = range(1, min(rules.seats, rules.workers, 3) + 1)
    return {"matched": Model([routing(crew) for crew in crews], plan)}


def _dispatch(scenario: Scenario, finish: Callable[[Any], Any]) -> dict[str, Model]:
    """The early reward counts as if each charge came halfway through the period."""
    problem = dispatch.problem_of(scenario)
    data = problem.data
    workers = problem.workers
    destinations = len(problem.destinations)
    cars, ends = _matched_cars(data, destinations)
    handling = data.handling[cars, ends]
    depots = workers + 1
    prizes = data.car_reward[cars] - data.drive_cost * handling
    prizes += data.early_reward * data.period / 2 * (ends < data.stations)
    # Nodes: anywhere, which ends every route; then each worker; then each move.
    minutes = np.zeros((depots + len(cars),) * 2)
    minutes[1:, depots:] = data.ride[
        np.ix_(np.append(destinations + np.arange(workers), ends), cars)
    ]
    minutes[depots:] += handling[:, None]
    limit = int(ticks_down(data.limit))
    blank = np.zeros(depots)
    overtime = limit - int(ticks_down(data.period))
    vehicles = [
        Vehicle(
            1 + at,
            0,
            ready,
            limit,
            max(0, limit - overtime - ready),
            0,
            0,
            overtime,
            round(float(coins(data.overtime_cost)) / TICKS),
        )
        for at, ready in enumerate(ticks_up(data.worker_ready).clip(max=limit).tolist())
    ]
    opens = ticks_up(np.append(blank, data.car_ready[cars])).clip(max=limit)
    costs = coins((data.time_cost + data.early_reward / 2) * minutes)
    routing = Routing(
        depots,
        ticks_up(minutes),
        costs,
        opens,
        0 * opens + limit,
        coins(np.append(blank, prizes.clip(min=0))),
        vehicles,
        [],
    )

    def plan(found: Sequence[Routes]) -> Any:
        routes = [[(int(cars[n - depots]), int(ends[n - depots])) for n in r] for r in found[0]]
        return finish(dispatch.DispatchOutcome(routes))

    return {"matched": Model([with_greedy_start(routing)], plan)}


def _matched_cars(data: dispatch.DispatchData, destinations: int) -> tuple[Any, Any]:
    """The quickest moves that keep every limit, of the cars that each zone can best spare."""
    order = np.argsort(data.handling.min(axis=1) + data.ride.min(axis=0), kind="stable")
    sources = data.source[order]
    cars = np.concatenate([order[sources == s][: data.room[s]] for s in np.unique(sources)])
    slots = np.repeat(np.arange(destinations), data.room[:destinations])
    gain = (data.limit - data.handling[np.ix_(cars, slots)]).clip(min=0) ** 2
    rows, columns = linear_sum_assignment(gain, maximize=True)
    useful = gain[rows, columns] > 0
    return cars[rows[useful]], slots[columns[useful]]
