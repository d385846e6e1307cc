"""PyVRP, OR-Tools and VROOM on a `Routing`. Each gives its new bests, with the seconds they took.

OR-Tools brings its own HiGHS, so this module runs in processes that never load evrelo's.
"""

import time
from datetime import timedelta
from typing import Any

import numpy as np

from benchmarks.peers.routing import FORBIDDEN, Routes, Routing, Vehicle, worth

Trace = list[tuple[float, Routes]]
VROOM_SHARES = (0.02, 0.1, 1.0)
"""Of the seconds. VROOM shows no plan before it ends, so each of these is a run of its own."""
VROOM_MARGIN = 0.85
"""Of a run's time, since it overshoots its limit."""


def pyvrp_trace(routing: Routing, seconds: float, seed: int) -> Trace:
    import pyvrp
    from pyvrp.stop import MaxRuntime

    kinds = list(dict.fromkeys(routing.vehicles))
    data = _pyvrp_data(routing, kinds)
    trace = [(0.0, routing.start)]
    step = 1 + routing.paired

    def activity(node: int) -> Any:
        number, is_delivery = divmod(node - routing.depots, step)
        kind = "DELIVERY" if is_delivery else "PICKUP" if routing.paired else "CLIENT"
        return pyvrp.Activity(getattr(pyvrp.ActivityType, kind), number)

    class Recorder(pyvrp.IteratedLocalSearchCallbacks):
        def on_best(self, best: pyvrp.Solution) -> None:
            found: list[Routes] = [[] for _ in kinds]
            for route in best.routes():
                stops = (stop for stop in route if not stop.is_depot())
                nodes = [routing.depots + step * stop.idx + stop.is_delivery() for stop in stops]
                found[route.vehicle_type()].append(nodes)
            routes = [(found[kinds.index(v)] or [[]]).pop() for v in routing.vehicles]
            if best.is_feasible():
                trace.append((time.perf_counter() - began, routes))

    start = [
        pyvrp.Route(data, [activity(node) for node in route], kinds.index(vehicle))
        for vehicle, route in zip(routing.vehicles, routing.start, strict=True)
        if route
    ]
    params = pyvrp.SolveParams(ils=pyvrp.IteratedLocalSearchParams(callbacks=Recorder()))
    began = time.perf_counter()
    pyvrp.solve(data, MaxRuntime(seconds), seed, False, False, params, pyvrp.Solution(data, start))
    return trace


def _pyvrp_data(routing: Routing, kinds: list[Any]) -> Any:
    import pyvrp

    nodes = range(routing.depots, len(routing.prizes))
    opens, closes, prizes = (x.tolist() for x in (routing.opens, routing.closes, routing.prizes))
    clients = [
        pyvrp.Client(n, tw_early=opens[n], tw_late=closes[n], prize=prizes[n], required=False)
        for n in nodes
        if not routing.paired
    ]
    shipments = [
        pyvrp.Shipment(n, n + 1, amount=[1], prize=prizes[n], required=False)
        for n in nodes[::2]
        if routing.paired
    ]
    vehicles = [
        pyvrp.VehicleType(
            routing.vehicles.count(kind), [kind.seats] * routing.paired, kind.start, kind.end,
            kind.fixed_cost, kind.opens, kind.closes, kind.shift,
            unit_duration_cost=kind.tick_cost, max_overtime=kind.overtime,
            unit_overtime_cost=kind.overtime_cost,
        )
        for kind in kinds
    ]  # fmt: skip
    off_diagonal: Any = 1 - np.eye(len(prizes), dtype=np.int64)
    return pyvrp.ProblemData(
        [pyvrp.Location(0, 0) for _ in prizes],
        clients,
        [pyvrp.Depot(n) for n in range(routing.depots)],
        vehicles,
        [routing.costs * off_diagonal],
        [routing.ticks * off_diagonal],
        shipments=shipments,
    )


def ortools_trace(routing: Routing, seconds: float, seed: int) -> Trace:
    """Guided local search draws nothing, so the seed shuffles the order of the nodes."""
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    visits = np.arange(routing.depots, len(routing.prizes)).reshape(-1, 1 + routing.paired)
    shuffled = np.random.default_rng(seed).permutation(visits)
    order: Any = np.append(np.arange(routing.depots), shuffled)
    both = np.ix_(order, order)
    model, manager = _ortools_model(
        routing._replace(
            ticks=routing.ticks[both], costs=routing.costs[both], opens=routing.opens[order],
            closes=routing.closes[order], prizes=routing.prizes[order],
        )
    )  # fmt: skip
    trace = [(0.0, routing.start)]
    least = [np.inf]

    def record() -> None:
        if model.CostVar().Max() >= least[0]:
            return
        least[0] = model.CostVar().Max()
        routes = list[list[int]]()
        for vehicle in range(len(routing.vehicles)):
            routes.append([])
            at = model.Start(vehicle)
            while not model.IsEnd(at := model.NextVar(at).Value()):
                routes[-1].append(int(order[manager.IndexToNode(at)]))
        trace.append((time.perf_counter() - began, routes))

    params = pywrapcp.DefaultRoutingSearchParameters()
    params.local_search_metaheuristic = (
        routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    )
    params.time_limit.FromMilliseconds(int(1000 * seconds))
    model.AddAtSolutionCallback(record)
    model.CloseModelWithParameters(params)
    began = time.perf_counter()
    place = np.argsort(order).tolist()
    start = [[manager.NodeToIndex(place[node]) for node in route] for route in routing.start]
    model.SolveFromAssignmentWithParameters(model.ReadAssignmentFromRoutes(start, True), params)
    return trace


def _ortools_model(routing: Routing) -> tuple[Any, Any]:
    from ortools.constraint_solver import pywrapcp

    size = len(routing.prizes)
    vehicles = routing.vehicles
    ends = [v.start for v in vehicles], [v.end for v in vehicles]
    manager = pywrapcp.RoutingIndexManager(size, len(vehicles), *ends)
    model = pywrapcp.RoutingModel(manager)
    horizon = max(v.closes for v in vehicles)
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(routing.costs.tolist()))
    model.AddDimension(
        model.RegisterTransitMatrix(routing.ticks.tolist()), horizon, horizon, False, "time"
    )
    clock = model.GetDimensionOrDie("time")
    index = manager.NodeToIndex
    for number, vehicle in enumerate(vehicles):
        model.SetFixedCostOfVehicle(vehicle.fixed_cost, number)
        for end in (model.Start(number), model.End(number)):
            clock.CumulVar(end).SetRange(vehicle.opens, vehicle.closes)
        if vehicle.shift + vehicle.overtime < vehicle.closes - vehicle.opens:
            clock.SetSpanUpperBoundForVehicle(vehicle.shift + vehicle.overtime, number)
        clock.SetSpanCostCoefficientForVehicle(vehicle.tick_cost, number)
        if vehicle.overtime:
            due = vehicle.opens + vehicle.shift
            clock.SetCumulVarSoftUpperBound(model.End(number), due, vehicle.overtime_cost)
    nodes = np.arange(routing.depots, size)
    for node in nodes.tolist():
        clock.CumulVar(index(node)).SetRange(int(routing.opens[node]), int(routing.closes[node]))
        model.AddDisjunction([index(node)], int(routing.prizes[node]))
        barred = nodes[(routing.ticks[node, nodes] >= FORBIDDEN) & (nodes != node)]
        model.NextVar(index(node)).RemoveValues([index(other) for other in barred.tolist()])
    if routing.paired:
        loads = [0] * routing.depots + [1, -1] * (len(nodes) // 2)
        seats = [vehicle.seats for vehicle in vehicles]
        model.AddDimensionWithVehicleCapacity(
            model.RegisterUnaryTransitVector(loads), 0, seats, True, "out"
        )
        for pickup, delivery in ((index(n), index(n + 1)) for n in nodes[::2].tolist()):
            model.AddPickupAndDelivery(pickup, delivery)
            model.solver().Add(model.VehicleVar(pickup) == model.VehicleVar(delivery))
            model.solver().Add(clock.CumulVar(pickup) <= clock.CumulVar(delivery))
    return model, manager


def vroom_trace(routing: Routing, seconds: float, seed: int) -> Trace:
    """It draws nothing either, and ends once it finds no better plan."""
    trace = [(0.0, routing.start)]
    for share in VROOM_SHARES:
        took, routes = vroom_routes(routing, VROOM_MARGIN * share * seconds, seed)
        if worth(routing, routes) > worth(routing, trace[-1][1]):
            trace.append((took, routes))
    return trace


def vroom_routes(
    routing: Routing, seconds: float, seed: int, threads: int = 1
) -> tuple[float, Routes]:
    """Prizes become priorities from 1 to 100, which it puts before all costs."""
    import vroom

    problem = vroom.Input()
    problem.set_durations_matrix("car", routing.ticks.astype(np.uint32))
    problem.set_costs_matrix("car", (routing.costs.clip(0, FORBIDDEN) // 100).astype(np.uint32))
    for number, vehicle in enumerate(routing.vehicles):
        problem.add_vehicle(
            vroom.Vehicle(
                number, vehicle.start, vehicle.end, capacity=[vehicle.seats] * routing.paired,
                time_window=vroom.TimeWindow(*_fixed_hours(routing, vehicle, number)),
                costs=vroom.VehicleCosts(vehicle.fixed_cost // 100),
            )
        )  # fmt: skip
    priorities = np.ceil(100 * routing.prizes / max(1, routing.prizes.max())).astype(int).tolist()
    nodes = np.arange(routing.depots, len(priorities), 1 + routing.paired)
    for node in np.random.default_rng(seed).permutation(nodes).tolist():
        window = [vroom.TimeWindow(int(routing.opens[node]), int(routing.closes[node]))]
        if routing.paired:
            ends = (vroom.ShipmentStep(at, at) for at in (node, node + 1))
            problem.add_job(vroom.Shipment(*ends, vroom.Amount([1]), priority=priorities[node]))
        else:
            problem.add_job(vroom.Job(node, node, priority=priorities[node], time_windows=window))
    began = time.perf_counter()
    solution = problem.solve(5, threads, timedelta(seconds=seconds))
    took = time.perf_counter() - began
    routes: Routes = [[] for _ in routing.vehicles]
    for step in solution.routes.itertuples():
        if step.type not in ("start", "end"):
            routes[step.vehicle_id].append(int(step.id))
    return took, routes


def _fixed_hours(routing: Routing, vehicle: Vehicle, number: int) -> tuple[int, int]:
    """VROOM limits no shift's length, so a shift begins when the greedy plan's does."""
    longest = vehicle.shift + vehicle.overtime
    if longest >= vehicle.closes - vehicle.opens:
        return vehicle.opens, vehicle.closes
    routes = [route for route in routing.start if route] or [[routing.depots]]
    first = (routing.start[number] or routes[number % len(routes)])[0]
    opens = max(vehicle.opens, int(routing.opens[first] - routing.ticks[vehicle.start, first]))
    return opens, min(vehicle.closes, opens + longest)
