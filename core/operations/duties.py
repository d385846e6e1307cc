"""Any job's plan as the duties that workers are given."""

from collections import Counter
from collections.abc import Iterator

from core.charge.briefing import ChargeBriefing
from core.charge.evaluation.timetable import Call
from core.dispatch.briefing import DispatchBriefing
from core.dispatch.evaluation.timetable import DispatchDuty
from core.operations.events import Duty, PublishedMove, Stop, VanCall, VanPickup
from core.relocate.briefing import RelocateBriefing
from core.relocate.evaluation.timetable import TimedRelocation, revenue_of
from core.results.briefing import AnyBriefing
from core.scenario.rows import Car, Located, Station
from core.scenario.scenario import Scenario
from core.scenario.zoning import zones_of
from core.schedule.briefing import ScheduleBriefing
from core.schedule.evaluation.timetable import TimedTask, Workday


def duties_of(briefing: AnyBriefing) -> list[Duty]:
    if isinstance(briefing, ScheduleBriefing):
        return list(_of_schedule(briefing))
    if isinstance(briefing, RelocateBriefing):
        return list(_of_relocations(briefing))
    if isinstance(briefing, ChargeBriefing):
        return list(_of_round(briefing))
    return list(_of_dispatch(briefing)) if isinstance(briefing, DispatchBriefing) else []


def _of_schedule(briefing: ScheduleBriefing) -> Iterator[Duty]:
    seen = Counter[str]()
    for day in (day for day in briefing.evaluation.workdays if day.work):
        shift = day.shift
        end = shift.terms.end
        moves = []
        for timed in day.work:
            move = _task(briefing, day, timed)
            seen[move.id] += 1
            moves.append(move.model_copy(update={"id": f"{move.id}:{seen[move.id]}"}))
        breaks = (timed.task for timed in day.tasks if timed.task.kind == "break")
        yield Duty(
            worker=day.worker,
            name=day.name,
            colour=shift.terms.number,
            start=Stop(label=shift.start.label, place=shift.start.place, time=day.depart),
            end=Stop(
                label=end.label, place=end.place, time=day.back, way="bike", km=day.ride_home.km
            ),
            rest=next(((task.start, task.end) for task in breaks), None),
            hours=(shift.opens, shift.closes),
            moves=tuple(moves),
        )


def _task(briefing: ScheduleBriefing, day: Workday, timed: TimedTask) -> PublishedMove:
    """Its id holds through re-plans, so that a tap that crosses with one still counts."""
    task = timed.task
    origin, goal = (briefing.scenario.stations[key or ""] for key in (task.from_, task.to))
    due = timed.service.latest if timed.service else None
    assert task.kind != "break"
    return PublishedMove(
        id=f"{task.kind} {task.task or task.car or ''}@{origin.id}>{goal.id}",
        origin=Stop.at(origin, task.start, None, origin.id, task.earliest).reached(
            "bike", timed.ride.km
        ),
        destination=Stop.at(goal, task.end, due, goal.id).reached(
            "car" if goal != origin else "", timed.drive.km
        ),
        drive=task.end - task.start,
        battery=briefing.evaluation.batteries.get((day.worker, task.start), 0.0),
        car=task.car or "",
        task=task.kind,
        service=timed.service,
        plugs_in=task.kind == "charge",
        locked=bool(task.locked),
    )


def _of_relocations(briefing: RelocateBriefing) -> Iterator[Duty]:
    for shift in (shift for shift in briefing.shifts if shift.trips):
        start = shift.terms.start
        end = shift.terms.end
        yield Duty(
            worker=shift.terms.id,
            name=shift.name,
            colour=shift.colour,
            start=Stop(label=start.label, place=start.place, time=shift.depart),
            end=Stop(
                label=end.label, place=end.place, time=shift.back, way="bike", km=shift.ride_home.km
            ),
            rest=shift.rest and (shift.rest.start, shift.rest.end),
            moves=tuple(relocation(briefing.scenario, trip) for trip in shift.trips),
        )


def relocation(scenario: Scenario, trip: TimedRelocation) -> PublishedMove:
    pickup = trip.pickup
    delivery = trip.delivery
    used = trip.battery_at_pickup - trip.battery_at_delivery
    return PublishedMove(
        id=f"{pickup.id}@{pickup.station}>{delivery.id}@{delivery.station}",
        origin=Stop.at(
            trip.origin, trip.pickup_time, pickup.latest, pickup.station, pickup.earliest
        ).reached("bike", trip.ride.km),
        destination=Stop.at(
            trip.destination,
            trip.delivery_time,
            delivery.latest,
            delivery.station,
            delivery.earliest,
        ).reached("car", trip.drive.km),
        drive=trip.drive.minutes,
        battery=trip.battery_at_pickup,
        needs=min(trip.battery_at_pickup, delivery.battery + used),
        pickup=pickup.id,
        delivery=delivery.id,
        delivery_name=delivery.name,
        revenues=(revenue_of(pickup, scenario), revenue_of(delivery, scenario)),
        locked=trip.locked,
    )


def _of_dispatch(briefing: DispatchBriefing) -> Iterator[Duty]:
    scenario = briefing.scenario
    rules = briefing.scenario.settings.dispatch
    for duty in (duty for duty in briefing.evaluation.duties if duty.tasks):
        moves = [
            PublishedMove(
                id=f"dispatch {task.car.id}>{end.id}",
                origin=_in_the_street(scenario, task.car, task.starts).reached(
                    "transit" if task.by_transit else "bike", task.ride_km
                ),
                destination=Stop.at(end, task.ends, None, end.id * task.charges).model_copy(
                    update={
                        "zone": end.zone if task.charges else end.id,
                        "way": "car",
                        "km": task.km,
                    }
                ),
                drive=task.ends - task.starts,
                battery=task.car.battery,
                car=task.car.id,
                plugs_in=task.charges,
                revenues=(0, rules.charge_reward if task.charges else rules.park_reward),
            )
            for task in duty.tasks
            if (end := task.destination)
        ]
        yield Duty(
            worker=duty.worker.id,
            name=duty.worker.label,
            colour=duty.colour,
            start=_start_of(scenario, duty),
            moves=tuple(moves),
        )


def _of_round(briefing: ChargeBriefing) -> Iterator[Duty]:
    table = briefing.evaluation.timetable
    crew = briefing.plan.crew or {}
    for number, (van, calls) in enumerate(
        zip(briefing.plan.vans, table.vans, strict=True), start=1
    ):
        yield Duty(
            worker=crew.get(van.driver or "", f"van {number}"),
            name=briefing.driver(number),
            colour=briefing.van_colour(number),
            start=_at_call(calls[0]),
            moves=tuple(_call(call, call is calls[-1]) for call in calls),
        )
    for worker, rides in table.rides.items():
        moves = [
            PublishedMove(
                id=f"charge {car.id}>{station.id}",
                origin=_in_the_street(briefing.scenario, car, errand.dropped.leaves),
                destination=Stop.at(station, errand.plugs_in, None, station.id).reached(
                    "car", errand.km
                ),
                drive=errand.minutes,
                battery=car.battery,
                car=car.id,
                plugs_in=True,
                collected=VanPickup(van=errand.collected.van, time=errand.collected.leaves),
            )
            for errand in table.errands
            if errand.worker == worker
            and isinstance(car := errand.dropped.site, Car)
            and isinstance(station := errand.collected.site, Station)
        ]
        if moves:
            yield Duty(
                worker=crew.get(worker, worker),
                name=briefing.name(worker),
                colour=briefing.colour(worker),
                start=_at_call(rides[0].boards),
                van=rides[0].boards.van,
                end=_at_call(rides[-1].alights),
                moves=tuple(moves),
            )


def _call(call: Call, is_last: bool) -> PublishedMove:
    return PublishedMove(
        id=f"van {call.van} at {call.leaves:.0f}, stop {call.number}>{call.stop.place}",
        origin=None,
        destination=_at_call(call).reached("van" if call.number else "", call.km),
        drive=call.minutes,
        call=VanCall(
            drop=call.stop.drop,
            collect=call.stop.collect,
            aboard=None if is_last else len(call.aboard),
        ),
    )


def _at_call(call: Call) -> Stop:
    return Stop(label=call.label[:1].upper() + call.label[1:], place=call.place, time=call.leaves)


def _in_the_street(scenario: Scenario, row: Located, time: float) -> Stop:
    label = scenario.zones[row.zone].label if row.zone else f"{row.lat:.5f}, {row.lon:.5f}"
    return Stop(label=label, place=row.place, time=time, zone=row.zone)


def _start_of(scenario: Scenario, duty: DispatchDuty) -> Stop:
    place = duty.worker.start.place
    zones = list(scenario.zones.values())
    zone = zones_of([(place.lat, place.lon)], zones)[0] if zones else None
    label = scenario.zones[zone].label if zone else f"{place.lat:.5f}, {place.lon:.5f}"
    return Stop(label=label, place=place, time=duty.free_from, zone=zone)
