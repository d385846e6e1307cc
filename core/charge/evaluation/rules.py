"""The rules of a charging round, one function each."""

import graphlib
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

from core.charge.crew import crew_of_round, free_for_round, limits_of
from core.charge.evaluation.timetable import Call, ChargeErrand, Timetable
from core.charge.fleet import low_cars, reach_km
from core.charge.plan import ChargeMove, ChargePlan
from core.common.errors import quoted
from core.common.words import count, exact_clock, parse_clock
from core.planning.plans import MINUTE_SLACK, Violation
from core.scenario.rows import DEPOT, Car, Station
from core.scenario.scenario import Scenario

Violations = Iterator[Violation]


def broken_rules(scenario: Scenario, plan: ChargePlan, table: Timetable) -> Violations:
    moves = plan.moves
    yield from enough_vans_and_workers(scenario, table)
    yield from people_are_free(scenario, plan, table)
    for number, calls in enumerate(table.vans, start=1):
        yield from round_trip(number, calls)
        for van_rule in (within_period, time_to_drive, seats, boarding):
            yield from van_rule(scenario, calls)
    yield from nobody_stranded(table)
    yield from low_cars_once(scenario, moves)
    yield from free_plugs(scenario, moves)
    yield from moves_are_driven(moves, table.errands)
    for errand in table.errands:
        yield from within_range(scenario, errand)
        yield from collected_in_time(errand)
    yield from no_circle_of_waiting(table)


def enough_vans_and_workers(scenario: Scenario, table: Timetable) -> Violations:
    """Each van leaves once, so each route takes a van of its own."""
    limits = limits_of(scenario)
    for noun, used, there in (
        ("van", len(table.vans), limits.vans),
        ("worker", len(table.rides), limits.workers),
    ):
        if used > there:
            sentence = f"The plan takes {count(used, noun)}, and there are only {there}."
            yield Violation(f"{noun}s", sentence, numbers={"used": used, "available": there})


def people_are_free(scenario: Scenario, plan: ChargePlan, table: Timetable) -> Violations:
    """Unless the workers are all alike, each is someone of the crew who has the whole period."""
    crew = crew_of_round(scenario)
    if crew.is_uniform:
        return
    free = {worker.id for worker in free_for_round(scenario)}
    names = list(table.rides)
    for number, van in enumerate(plan.vans if crew.is_rostered else (), start=1):
        if van.driver:
            names.append(van.driver)
        else:
            yield Violation("crew", f"Van {number} has no driver.", numbers={"van": number})
    for key, times in Counter((plan.crew or {}).get(name, name) for name in names).items():
        if key not in crew:
            yield Violation("crew", f"{quoted(key)} is in the round, but not in the crew.", (key,))
        elif key not in free:
            yield Violation("hours", f"{crew[key].label} is not free for the whole round.", (key,))
        elif times > 1:
            yield Violation("crew", f"{crew[key].label} has {times} places in the round.", (key,))


def round_trip(van: int, calls: Sequence[Call]) -> Violations:
    """A van starts and ends at the depot, and calls only at cars and stations in between."""
    if not calls or {calls[0].stop.place, calls[-1].stop.place} != {DEPOT}:
        yield Violation("depot", f"Van {van} does not both start and end at the depot.")
    for call in calls[1:-1]:
        if call.site is None:
            place = call.stop.place
            yield Violation(
                "place",
                f"Van {van} calls at {quoted(place)}, which is no car or station.",
                (place,),
            )


def within_period(scenario: Scenario, calls: Sequence[Call]) -> Violations:
    """A van is out only during the period."""
    rules = scenario.settings.charge
    start = parse_clock(rules.start)
    end = start + rules.period_minutes
    if calls and (calls[0].leaves < start - MINUTE_SLACK or calls[-1].leaves > end + MINUTE_SLACK):
        yield Violation(
            "period",
            f"Van {calls[0].van} is out from {exact_clock(calls[0].leaves)} to "
            f"{exact_clock(calls[-1].leaves)}, "
            f"and the period is {rules.start} to {exact_clock(end)}.",
            numbers={
                "leaves": calls[0].leaves,
                "back": calls[-1].leaves,
                "start": start,
                "end": end,
            },
        )


def time_to_drive(_: Scenario, calls: Sequence[Call]) -> Violations:
    """A van cannot leave a stop before it has got there."""
    for call in calls:
        if call.arrives > call.leaves + MINUTE_SLACK:
            yield Violation(
                "drive",
                f"Van {call.van} cannot reach {quoted(call.stop.place)} before "
                f"{exact_clock(call.arrives)}, but leaves it at {exact_clock(call.leaves)}.",
                (call.stop.place,),
                {"time": call.leaves, "possible": call.arrives},
            )


def seats(scenario: Scenario, calls: Sequence[Call]) -> Violations:
    """The driver's seat is not counted."""
    room = scenario.settings.charge.seats
    for call in calls:
        if call.stop.collect and len(call.aboard) > room:
            yield Violation(
                "seats",
                f"Van {call.van} leaves {quoted(call.stop.place)} with "
                f"{count(len(call.aboard), 'worker')} in {count(room, 'seat')}.",
                (call.stop.place,),
                {"aboard": len(call.aboard), "seats": room},
            )


def boarding(_: Scenario, calls: Sequence[Call]) -> Violations:
    """Only a passenger can get out, nobody gets in twice, and all get out in the end."""
    aboard: set[str] = set()
    for call in calls:
        where = f"van {call.van} at {quoted(call.stop.place)}"
        for worker in call.stop.drop:
            if worker not in aboard:
                sentence = f"Worker {quoted(worker)} is dropped by {where}, but is not aboard."
                yield Violation("boarding", sentence, (worker,))
            aboard.discard(worker)
        for worker in call.stop.collect:
            if worker in aboard:
                sentence = (
                    f"Worker {quoted(worker)} is collected by {where}, but is already aboard."
                )
                yield Violation("boarding", sentence, (worker,))
            aboard.add(worker)
    for worker in sorted(aboard):
        yield Violation(
            "boarding", f"Worker {quoted(worker)} never leaves van {calls[0].van}.", (worker,)
        )


def nobody_stranded(table: Timetable) -> Violations:
    """Workers start and end at the depot."""
    for worker, rides in table.rides.items():
        for verb, call in (("starts", rides[0].boards), ("is left", rides[-1].alights)):
            if call.site is not None:
                place = quoted(call.stop.place)
                sentence = f"Worker {quoted(worker)} {verb} at {place}, not at the depot."
                yield Violation("stranded", sentence, (worker, call.stop.place))


def low_cars_once(scenario: Scenario, moves: Sequence[ChargeMove]) -> Violations:
    """Only a car that needs charging is moved, and only once."""
    low = low_cars(scenario)
    for car, times in Counter(move.car for move in moves).items():
        if car not in low:
            yield Violation("car", f"{quoted(car)} is no car in need of charging.", (car,))
        if times > 1:
            yield Violation(
                "repeat", f"{quoted(car)} is moved {times} times.", (car,), {"times": times}
            )


def free_plugs(scenario: Scenario, moves: Sequence[ChargeMove]) -> Violations:
    """A plug takes one car in a round."""
    for key, cars in Counter(move.station for move in moves).items():
        if key not in scenario.stations:
            yield Violation("place", f"{quoted(key)} is no station.", (key,))
        elif cars > (plugs := scenario.stations[key].free_plugs or 0):
            sentence = f"{quoted(key)} gets {count(cars, 'car')} for {count(plugs, 'free plug')}."
            yield Violation("plugs", sentence, (key,), {"cars": cars, "plugs": plugs})


def moves_are_driven(moves: Sequence[ChargeMove], errands: Sequence[ChargeErrand]) -> Violations:
    """Between two rides a worker drives one of the moved cars, and each has one such driver."""
    undriven = Counter((move.car, move.station) for move in moves)
    for errand in errands:
        ends = errand.dropped.stop.place, errand.collected.stop.place
        sites = errand.dropped.site, errand.collected.site
        if undriven[ends] and isinstance(sites[0], Car) and isinstance(sites[1], Station):
            undriven[ends] -= 1
        else:
            yield Violation(
                "errand",
                f"Worker {quoted(errand.worker)} is dropped at {quoted(ends[0])} and collected at "
                f"{quoted(ends[1])}, but has no car to drive between them.",
                (errand.worker, *ends),
            )
    for car, station in +undriven:
        yield Violation(
            "errand", f"No worker drives {quoted(car)} to {quoted(station)}.", (car, station)
        )


def within_range(scenario: Scenario, errand: ChargeErrand) -> Violations:
    """The car must not run flat on the way."""
    car = errand.dropped.site
    station = errand.collected.stop.place
    if isinstance(car, Car) and errand.km > (reach := reach_km(car, scenario)):
        sentence = f"{quoted(car.id)} runs flat: it has {reach:.1f} km, "
        sentence += f"and {quoted(station)} is {errand.km:.1f} km away."
        yield Violation("range", sentence, (car.id, station), {"km": errand.km, "reach": reach})


def collected_in_time(errand: ChargeErrand) -> Violations:
    """The van that collects a worker waits for them if it must."""
    call = errand.collected
    if errand.plugs_in > call.leaves + MINUTE_SLACK:
        yield Violation(
            "collect",
            f"Van {call.van} leaves {quoted(call.stop.place)} at {exact_clock(call.leaves)}, but "
            f"worker {quoted(errand.worker)} gets there only at {exact_clock(errand.plugs_in)}.",
            (errand.worker, call.stop.place),
            {"time": call.leaves, "possible": errand.plugs_in},
        )


def no_circle_of_waiting(table: Timetable) -> Violations:
    """Where vans wait for workers whom they have yet to drop for each other, no times can help."""
    if all(errand.plugs_in <= errand.collected.leaves + MINUTE_SLACK for errand in table.errands):
        return
    waits = graphlib.TopologicalSorter[tuple[int, int]]()
    steps = [step for calls in table.vans for step in pairwise(calls)]
    for before, after in (*steps, *((e.dropped, e.collected) for e in table.errands)):
        waits.add((after.van, after.number), (before.van, before.number))
    try:
        waits.prepare()
    except graphlib.CycleError as circle:
        vans = sorted({van for van, _ in circle.args[1]})
        names = " and ".join(f"van {van}" for van in vans).capitalize()
        sentence = f"{names} wait for one another in a circle, so none of them can ever go on."
        if len(vans) > 1:
            yield Violation("circle", sentence, tuple(map(str, vans)))
