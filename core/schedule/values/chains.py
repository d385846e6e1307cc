"""Each station's stock of cars as a birth-and-death chain, solved exactly by uniformisation.

With n cars, a customer who leaves earns `reward` if n > 0, and one who arrives to n = room parks
next door. Writing `down` and `up` for their shares of the station's events, one event earlier

    worth[n] = down * (reward + worth[n - 1]) + up * worth[n + 1]

and a slot mixes a Poisson number of such steps. `chance[slot, n]` runs forwards by the same steps.
Together they price a car:

    leave = sum over n of chance[n] * (worth[n + 1] - worth[n])
    take  = sum over n of chance[n] * (worth[n - 1] - worth[n])

Both are kept at the point of a slot that lies after its workers' pickups and before their
deliveries, and are worked out only as far as asked.
"""

import math
from typing import NamedTuple

import numpy as np

from core.common.arrays import Floats, Indices
from core.forecast.slots import SLOT_MINUTES, SLOTS
from core.search.kernels import inlined, kernel, outlined
from core.search.records import Record, Records, RecordTable

_NEGLECTED = 2e-3
"""The share of a slot's events that may be cut off."""
_MOST_EVENTS = 600.0
_ROUNDING = 1e-10


class ChainStation(Record):
    """A station's chain, and how much of it is up to date."""

    first: int
    size: int
    """Its stocks are `size` columns of `chance` and `worth`, from the first on."""
    room: int
    """The most cars that can park."""
    forward_to: int
    """The last slot whose chances are up to date."""
    backward_from: int
    """The first slot whose worths are."""
    version: int
    """Counts its changes."""
    penalty: float
    """Money, for a customer turned away."""


class ChainCell(Record):
    """A station in a slot. Worths are money, and numbers of cars and customers are means."""

    version: int
    """Of the station, when `take` to `full` were worked out."""
    pickups: int
    """By workers."""
    take: float
    """The worth of one more pickup."""
    leave: float
    """And of one more delivery."""
    chance: float
    """That the pickup finds a car."""
    parked: float
    """The part of `leave` for which there is room."""
    full: float
    """The chance that there is none."""
    take_shift: float
    leave_shift: float
    chance_shift: float
    full_shift: float
    """What sampled days add to those four, for all that one station's chain misses."""
    departures: float
    """Customers who want to leave."""
    arrivals: float
    overflow_in: float
    """Cars that come from full stations."""
    reward: float
    """Of a departure."""
    overflow_value: float
    """Of a car that finds no place."""
    pickup_reward: float
    """What the pickups together gain further on."""
    deliveries: float
    """Cars that workers bring."""
    served: float
    overflow: float
    found: float
    """By the forward pass: customers served, cars with no place, and cars that pickups find."""


class Chains(NamedTuple):
    stations: Records[ChainStation]
    cells: RecordTable[ChainCell]
    """By slot and station."""
    chance: Floats
    """By slot and stock."""
    worth: Floats
    scratch: Floats
    """Two rows, as long as the largest station's stocks."""

    def copy(self) -> "Chains":
        return Chains(
            self.stations.copy(),
            self.cells.copy(),
            self.chance.copy(),
            self.worth.copy(),
            self.scratch.copy(),
        )


@inlined
def slot_at(chains: Chains, time: float) -> int:
    return min(len(chains.cells) - 2, max(1, int(time / SLOT_MINUTES + 0.5)))


@inlined
def priced(chains: Chains, station: int, slot: int) -> ChainCell:
    cell = chains.cells[slot, station]
    if cell.version != chains.stations[station].version:
        _price(chains, station, slot)
    return cell


@inlined
def take_at(chains: Chains, station: int, time: float) -> tuple[float, float]:
    """What taking one more car is worth, and the chance that there is one."""
    slot, late = slots_around(chains, time)
    one = priced(chains, station, slot)
    other = priced(chains, station, slot + 1)
    take = one.take + late * (other.take - one.take)
    chance = one.chance + late * (other.chance - one.chance)
    return take, chance


@inlined
def leave_at(chains: Chains, station: int, time: float) -> float:
    """What leaving one more car is worth."""
    slot, late = slots_around(chains, time)
    one = priced(chains, station, slot)
    other = priced(chains, station, slot + 1)
    return float(one.leave + late * (other.leave - one.leave))


@inlined
def slots_around(chains: Chains, time: float) -> tuple[int, float]:
    """Prices are interpolated, or the search would find the moves that rounding flatters."""
    slot = min(len(chains.cells) - 2, max(0, int(time / SLOT_MINUTES)))
    return slot, min(1.0, time / SLOT_MINUTES - slot)


@inlined
def change_pickups(chains: Chains, station: int, slot: int, number: int, reward: float) -> None:
    cell = chains.cells[slot, station]
    cell.pickups += number
    cell.pickup_reward += number * reward
    _outdate(chains.stations[station], slot - 1, slot)


@inlined
def change_deliveries(chains: Chains, station: int, slot: int, cars: float) -> None:
    cell = chains.cells[slot, station]
    cell.deliveries = max(0.0, cell.deliveries + cars)
    _outdate(chains.stations[station], slot, slot + 1)


@inlined
def _outdate(station: ChainStation, forward_to: int, backward_from: int) -> None:
    station.forward_to = min(station.forward_to, forward_to)
    station.backward_from = max(station.backward_from, backward_from)
    station.version += 1


@kernel
def price_all(chains: Chains) -> None:
    """After the given figures have changed."""
    for station in range(len(chains.stations)):
        _outdate(chains.stations[station], 0, len(chains.cells) - 1)
        for slot in range(len(chains.cells)):
            _price(chains, station, slot)


@outlined
def _price(chains: Chains, number: int, slot: int) -> None:
    station = chains.stations[number]
    cell = chains.cells[slot, number]
    while station.forward_to < slot:
        _forward(chains, number, station.forward_to)
        station.forward_to += 1
    while station.backward_from > slot:
        station.backward_from -= 1
        _backward(chains, number, station.backward_from)
    chance = chains.chance[slot, station.first :]
    worth = chains.worth[slot, station.first :]
    take = parked = room = 0.0
    for cars in range(station.size - 1):
        step = worth[cars + 1] - worth[cars]
        take -= chance[cars + 1] * step
        if cars < station.room:
            parked += chance[cars] * step
            room += chance[cars]
    cell.chance = 1 - chance[0]
    cell.parked = parked
    cell.full = 1 - room
    cell.leave = parked + cell.full * cell.overflow_value + cell.leave_shift
    cell.version = station.version
    if cell.chance_shift or cell.full_shift:
        cell.chance = min(1.0, max(0.0, cell.chance + cell.chance_shift))
        cell.full = min(1.0, max(0.0, cell.full + cell.full_shift))
    # What a car gains by being left, it loses by being taken, or moves to and fro would pay.
    cell.take = take - cell.chance * cell.leave_shift + cell.take_shift


@outlined
def _forward(chains: Chains, number: int, slot: int) -> None:
    """The slot's deliveries, its customers, and the next slot's pickups."""
    station = chains.stations[number]
    cell = chains.cells[slot, number]
    size = station.size
    room = station.room
    before = chains.chance[slot, station.first :]
    after = chains.chance[slot + 1, station.first :]
    now = chains.scratch[0]
    sure = int(cell.deliveries)
    served = overflow = 0.0
    for cars in range(size):
        now[cars] = 0.0 if cell.deliveries else before[cars]
    for cars in range(size if cell.deliveries else 0):
        for brought, share in (
            (sure, 1 - cell.deliveries + sure),
            (sure + 1, cell.deliveries - sure),
        ):
            parked = max(0, min(brought, room - cars))
            now[cars + parked] += share * before[cars]
            overflow += share * before[cars] * (brought - parked)
    events, up, down = _events(cell)
    weight = math.exp(-events)
    beyond = 1 - weight
    step = 0
    for cars in range(size):
        after[cars] = weight * now[cars]
    while beyond > 0:
        served += beyond * down * (1 - now[0])
        rising = 0.0
        for cars in range(size):
            here = now[cars]
            falling = down * now[cars + 1] if cars + 1 < size else 0.0
            now[cars] = rising + falling + (0.0 if cars else down * here)
            rising = up * here if cars < room else 0.0
            now[cars] += up * here - rising
            overflow += beyond * (up * here - rising)
        step += 1
        weight, beyond = _next_weight(events, step, weight, beyond)
        for cars in range(size):
            after[cars] += weight * now[cars]
    cell.served = served
    cell.overflow = overflow
    following = chains.cells[slot + 1, number]
    following.found = 0.0
    for cars in range(1, size if following.pickups else 0):
        taken = min(cars, following.pickups)
        following.found += taken * after[cars]
        after[cars - taken] += after[cars]
        after[cars] = 0.0


@outlined
def _backward(chains: Chains, number: int, slot: int) -> None:
    station = chains.stations[number]
    cell = chains.cells[slot, number]
    following = chains.cells[slot + 1, number]
    size = station.size
    room = station.room
    after = chains.worth[slot + 1, station.first :]
    before = chains.worth[slot, station.first :]
    now = chains.scratch[0]
    total = chains.scratch[1]
    events, up, down = _events(cell)
    weight = math.exp(-events)
    beyond = 1 - weight
    step = 0
    reward = following.pickup_reward / max(1, following.pickups)
    for cars in range(size):
        taken = min(cars, following.pickups)
        now[cars] = after[cars - taken] + taken * reward
        total[cars] = weight * now[cars]
    customers = cell.arrivals / max(cell.arrivals + cell.overflow_in, 1e-12)
    no_place = cell.overflow_value - station.penalty * customers
    while beyond > 0:
        step += 1
        weight, beyond = _next_weight(events, step, weight, beyond)
        fewer = now[0]
        for cars in range(size):
            here = now[cars]
            now[cars] = down * fewer + up * (now[cars + 1] if cars < room else here + no_place)
            total[cars] += weight * now[cars]
            fewer = here + cell.reward
    sure = int(cell.deliveries)
    for cars in range(size):
        before[cars] = 0.0 if cell.deliveries else total[cars]
    for cars in range(size if cell.deliveries else 0):
        for brought, share in (
            (sure, 1 - cell.deliveries + sure),
            (sure + 1, cell.deliveries - sure),
        ):
            parked = max(0, min(brought, room - cars))
            before[cars] += share * (
                total[cars + parked] + (brought - parked) * cell.overflow_value
            )


@inlined
def _events(cell: ChainCell) -> tuple[float, float, float]:
    """Their mean number, and the chance that one brings a car or asks for one."""
    events = cell.departures + cell.arrivals + cell.overflow_in
    down = cell.departures / max(events, 1e-300)
    return min(events, _MOST_EVENTS), 1 - down, down


@inlined
def _next_weight(events: float, step: int, weight: float, beyond: float) -> tuple[float, float]:
    """The Poisson chance of `step` events, and of more. The last step takes all that is left."""
    weight *= events / step
    if beyond - weight > _NEGLECTED * min(1.0, events) + _ROUNDING:
        return weight, beyond - weight
    return beyond, 0.0


def chains_for(
    sizes: Indices, rooms: Indices, penalties: Floats, stock: Indices, slots: int = SLOTS
) -> Chains:
    """With no customers and no moves, and nothing to gain at the day's end."""
    stations = ChainStation.zeros(len(sizes))
    stations["size"] = sizes
    stations["room"] = rooms
    stations["penalty"] = penalties
    stations["first"] = np.cumsum(sizes) - sizes
    stations["backward_from"] = slots
    stations["version"] = 1
    chance = np.zeros((slots + 1, int(sizes.sum())))
    worth = np.zeros_like(chance)
    chance[0, stations["first"] + stock] = 1
    cells = ChainCell.table(slots + 1, len(sizes))
    return Chains(stations, cells, chance, worth, np.zeros((2, int(sizes.max()))))
