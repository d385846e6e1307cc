"""Which car each relocation and each task takes, as the fleet stands now."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from core.fleet.batteries import use_of
from core.operations.events import NOT_THERE, PublishedMove
from core.operations.fleet import LiveFleet


class Choice(NamedTuple):
    car: str
    """Empty where no suitable car is known to be there."""
    plugs_in: bool


def choose_cars(
    fleet: LiveFleet,
    moves: Iterable[PublishedMove],
    held: Collection[str] = (),
    promised_plugs: Counter[str] | None = None,
    earlier: Mapping[str, str] | None = None,
) -> dict[str, Choice]:
    """By move. It keeps its `earlier` car while that is there, and else takes the fullest."""
    earlier = earlier or {}
    rules = fleet.morning.settings.fleet
    spoken_for = set(earlier.values())
    taken_plugs = Counter(promised_plugs)
    standing = fleet.by_station(held)
    chosen = {}
    for move in sorted(moves, key=lambda move: move.first_stop.time):
        origin = move.first_stop
        goal = move.destination.station
        least = max(move.needs, rules.low_battery)
        ranked = [
            (car == move.pickup, car == earlier.get(move.id), car not in spoken_for, battery, car)
            for car in standing[origin.station]
            if (battery := fleet.battery(car, origin.time)) >= least or car == move.pickup
        ]
        if car := max(ranked)[-1] if ranked else "":
            standing[origin.station].remove(car)
        taken_plugs[goal] += 1
        is_real = goal in fleet.plugs and not fleet.morning.stations[goal].has_assumed_plugs
        chosen[move.id] = Choice(car, is_real and taken_plugs[goal] <= fleet.plugs[goal])
    return chosen


def cars_for_tasks(
    fleet: LiveFleet,
    tasks: Sequence[tuple[PublishedMove, str]],
    driven: Mapping[str, PublishedMove],
    held: Collection[str],
) -> list[str]:
    """For a schedule's tasks in order of time, each with the car that it had so far, or none.

    A task keeps that car if it is there, or if an earlier task brings it. Otherwise it takes what a
    worker would: a charge the emptiest that is not plugged in, and a move the fullest.
    """
    brought = {car: move.destination.station for car, move in driven.items()}
    spoken_for = {*held, *(car for _, car in tasks)}
    chosen = []
    for move, earlier in tasks:
        station = move.first_stop.station
        for car in (earlier, move.car):
            if car in brought:
                is_there = brought[car] == station
            else:
                is_there = car not in held and _is_at_hand(fleet, car, move)
            if car and is_there and (car == earlier or car not in spoken_for):
                break
        else:
            car = next(iter(other_cars(fleet, move, spoken_for)), "")
        if car:
            brought[car] = move.destination.station
            spoken_for.add(car)
        chosen.append(car)
    return chosen


def other_cars(fleet: LiveFleet, move: PublishedMove, held: Collection[str]) -> list[str]:
    """Those at its origin that would do as well, the best first."""
    if move.service:
        return []
    time = move.first_stop.time
    there = fleet.at_station.get(move.first_stop.station, ())
    low = fleet.batteries.low
    ranked = sorted(
        (battery if move.task == "charge" else -battery, car)
        for car in there
        if car not in held and _is_at_hand(fleet, car, move)
        if (battery := fleet.battery(car, time)) >= use_of(fleet.batteries, move.destination.km)
        if move.task == "charge"
        or battery >= (fleet.batteries.charged if car in fleet.charging else low)
    )
    return [car for _, car in ranked]


def _is_at_hand(fleet: LiveFleet, car: str, move: PublishedMove) -> bool:
    if fleet.nearest.get(car) != move.first_stop.station:
        return False
    if move.service:  # which may be just what a car that is out of service needs
        return fleet.out_of_use.get(car) not in NOT_THERE
    needs_a_plug = car not in fleet.charging and fleet.cars[car].battery < fleet.batteries.charged
    return car not in fleet.out_of_use and (move.task != "charge" or needs_a_plug)
