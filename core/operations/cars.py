"""Which car each relocation takes, and where it finds a plug."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

from core.operations.events import PublishedMove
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
