"""Routes of timed moves between stations, each entered in the stations' chains."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.arrays import Floats
from core.fleet.network import StationNetwork
from core.schedule.values.chains import (
    Chains,
    change_deliveries,
    change_pickups,
    leave_at,
    priced,
    slot_at,
    take_at,
)
from core.search.kernels import Record, Records, inlined, inner, kernel, record_of

MOVE = record_of("origin destination booking", "pickup_time delivery_time chance prize")
"""`chance` of finding a car, and the `prize` if so, are as entered in the chains. A move whose
`booking` is not 0 stays as it is."""
WORKER = record_of("origin destination", "opens closes shift rest_start rest_end wage minute_cost")


class ForecastData(NamedTuple):
    network: StationNetwork
    """Where being late has a cost, its times are padded."""
    crew: Records
    is_open: NDArray[np.bool_]
    """By station: whether cars may be taken there."""
    miss_cost: float
    """Of sending a worker to a car that is not there, beyond the time."""
    move_minutes: float
    """Of a typical ride and drive."""
    car_factors: Floats
    """By hour, and at least 1, since a plan must also hold at mean times."""
    handling: float
    km_cost: float


class Routes(NamedTuple):
    moves: Records
    """By worker, in order of time."""
    length: NDArray[np.int32]


@inlined
def gain_of(data: ForecastData, take: float, chance: float, leave: float) -> float:
    return take + chance * leave - (1 - chance) * data.miss_cost


@inner
def enter(chains: Chains, move: Record, sign: int) -> None:
    change_pickups(chains, move.origin, slot_at(move.pickup_time), sign, move.prize)
    change_deliveries(chains, move.destination, slot_at(move.delivery_time), sign * move.chance)


@inner
def add(data: ForecastData, chains: Chains, move: Record) -> float:
    """Returns what the move gains."""
    take, chance = take_at(chains, move.origin, move.pickup_time)
    leave = leave_at(chains, move.destination, move.delivery_time)
    move.chance = priced(chains, move.origin, slot_at(move.pickup_time)).chance
    move.prize = leave + data.miss_cost
    enter(chains, move, 1)
    return gain_of(data, take, chance, leave)


@inner
def remove(data: ForecastData, chains: Chains, move: Record) -> float:
    """Returns what the move gained."""
    enter(chains, move, -1)
    take, chance = take_at(chains, move.origin, move.pickup_time)
    return gain_of(data, take, chance, leave_at(chains, move.destination, move.delivery_time))


@kernel
def add_all(data: ForecastData, chains: Chains, moves: Records) -> float:
    gain = 0.0
    for at in range(len(moves)):
        gain += add(data, chains, moves[at])
    return gain


@kernel
def remove_all(data: ForecastData, chains: Chains, moves: Records) -> float:
    gain = 0.0
    for at in range(len(moves)):
        gain += remove(data, chains, moves[at])
    return gain


@kernel
def revalue(data: ForecastData, chains: Chains, routes: Routes) -> None:
    """Brings each move's chance and prize up to date with the moves that came after it."""
    for worker in range(len(routes.length)):
        for at in range(routes.length[worker]):
            move = routes.moves[worker, at]
            pickup = priced(chains, move.origin, slot_at(move.pickup_time))
            # Workers who come to one station at one time share its cars.
            chance = pickup.found / pickup.pickups
            enter(chains, move, -1)
            leave = leave_at(chains, move.destination, move.delivery_time)
            move.chance, move.prize = chance, leave + data.miss_cost
            enter(chains, move, 1)


@inlined
def drive_minutes(data: ForecastData, origin: int, destination: int, car_factor: float) -> float:
    usual = data.network.drive[origin, destination]
    return float(usual + (car_factor - 1) * (usual - data.handling))


@kernel
def running_cost(data: ForecastData, worker: int, moves: Records, length: int) -> float:
    """Of a route, by hour and km."""
    terms, km = data.crew[worker], 0.0
    if not length:
        return 0.0
    for at in range(length):
        km += data.network.km[moves[at].origin, moves[at].destination]
    back = back_at(data, terms, moves[length - 1].destination, moves[length - 1].delivery_time)
    return float(data.km_cost * km + terms.minute_cost * (back - leaves_at(data, terms, moves[0])))


@inlined
def leaves_at(data: ForecastData, worker: Record, first: Record) -> float:
    return float(first.pickup_time - data.network.ride[worker.origin, first.origin])


@inlined
def back_at(data: ForecastData, worker: Record, place: int, free: float) -> float:
    ride = data.network.ride[place, worker.destination]
    return float((free if free + ride <= worker.rest_start else max(free, worker.rest_end)) + ride)
