"""A planner gives a car to a worker, as the next task of a schedule that is in force."""

from core.common.errors import InputError, refusal
from core.crew.crew import crew_of
from core.fleet.batteries import is_charging, use_of, wants_charge
from core.fleet.seen import SeenFleet, seen_fleet
from core.operations.live_schedule import ScheduleStart
from core.scenario.rows import Station
from core.schedule.briefing import ScheduleBriefing
from core.schedule.plan import Task, WorkerTasks
from core.search.run import Run
from core.travel.matrices import travel_legs


def with_car_given(
    start: ScheduleStart, car: str, worker: str, to: str, run: Run
) -> ScheduleBriefing:
    """To that station, or with none to the nearest plug that can be had. Raises `InputError`."""
    scenario = start.scenario
    assert start.in_force
    now = start.in_force.now
    terms = crew_of(scenario).get(worker)
    if terms is None or terms.is_off:
        raise _cannot("the worker is not at work")
    if car not in scenario.cars or car in start.out_of_service:
        raise _cannot("it is out of service, or is not parked")
    if (scenario.cars[car].ready or 0) > now:
        raise _cannot("a worker has it, or is on the way to it")
    fleet = seen_fleet(scenario, now)
    stations = list(scenario.stations.values())
    seen = next(seen for seen in fleet.cars if seen.id == car)
    origin = stations[seen.station]
    if to == origin.id:
        raise _cannot("it stands there already")
    if not to and not wants_charge(fleet.batteries, seen):
        raise _cannot("it is plugged in, or is charged already")
    arrives = terms.hours[0] + float(
        travel_legs(scenario, [(terms.start.place, origin.place)]).bike_minutes[0]
    )
    task = Task(
        kind="move" if to else "charge",
        car=car,
        from_=origin.id,
        to=to or _nearest_plug(start, fleet, origin, seen.battery, arrives),
        start=arrives,
        end=arrives,
        locked=True,
    )
    routes = {route.worker: route for route in start.in_force.routes}
    routes.setdefault(worker, WorkerTasks(worker=worker, tasks=()))
    for key, route in routes.items():
        tasks = [other for other in route.tasks if other.car != car or other.kind == "service"]
        changes = (
            {"tasks": (task, *tasks), "shift_start": None}
            if key == worker
            else {"tasks": tuple(tasks)}
        )
        routes[key] = route.model_copy(update=changes)
    dropped = tuple(other for other in start.in_force.dropped if other.car != car)
    in_force = start.in_force.model_copy(
        update={"routes": tuple(routes.values()), "dropped": dropped}
    )
    plan = start._replace(in_force=in_force).solved(run, foretells=False)
    given = (t for route in plan.routes if route.worker == worker for t in route.tasks)
    if not any(t.car == car and t.locked for t in given):
        raise _cannot("it lacks the range, is still charging, or the worker's shift is too short")
    return ScheduleBriefing(plan.applied_to(scenario), plan)


def _nearest_plug(
    start: ScheduleStart, fleet: SeenFleet, origin: Station, battery: float, time: float
) -> str:
    free = list(fleet.plugs)
    for car in fleet.cars:
        free[car.station] -= is_charging(fleet.batteries, car, time)
    sites = [
        row for row, plugs in zip(start.scenario.stations.values(), free, strict=True) if plugs > 0
    ]
    km = (
        travel_legs(start.scenario, [(origin.place, row.place) for row in sites])[0].tolist()
        if sites
        else []
    )
    if not km or use_of(fleet.batteries, min(km)) > battery:
        raise _cannot("no free plug is within its range")
    return sites[km.index(min(km))].id


def _cannot(cause: str) -> InputError:
    return refusal("The car", f"cannot be given, since {cause}")
