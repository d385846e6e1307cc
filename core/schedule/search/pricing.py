"""What a task gains given all the others, and entering it so that the others know of it.

With `take` and `leave` from the chains, and p the chance that the car is there:

    move     take + p * leave
    charge   p * (take for that car + leave once it can be rented + energy, if there is room)
    service  its value + take for that car + leave at its end

A task that may find no car also pays (1 - p) * miss_cost.
"""

import math

from core.common.arrays import Floats
from core.fleet.batteries import use_of
from core.fleet.state import NO_CAR
from core.playback.state import CHARGE, RELOCATE, SERVICE
from core.schedule.search.data import (
    LEVEL_STEP,
    PLUG_STEP_MINUTES,
    Ledger,
    SearchData,
    SearchTask,
    TaskRoutes,
)
from core.schedule.search.routes import car_factor_at, drive_minutes
from core.schedule.values.chains import (
    Chains,
    change_deliveries,
    change_pickups,
    leave_at,
    priced,
    slot_at,
    slots_around,
    take_at,
)
from core.search.kernels import inlined, kernel, outlined
from core.search.records import Record, Records

RARE_CAR = 0.2
"""Below this chance of a car, too few sampled days tell what taking it costs."""


class GainParts(Record):
    """A task's gain given all the others, and what explains it."""

    gain: float
    """Money, after the cost of its km."""
    chance: float
    """That the car is there."""
    take: float
    """The worth of a car fewer at the origin."""
    leave: float
    """And of one more at the destination."""


@inlined
def gain_of(data: SearchData, take: float, chance: float, leave: float) -> float:
    return take + chance * leave - (1 - chance) * data.miss_cost


@inlined
def take_price(ledger: Ledger, station: int, time: float) -> tuple[float, float]:
    """What taking one more car is worth, and the chance that there is one."""
    take, chance = take_at(ledger.chains, station, time)
    return take + chance * ledger.crowding[station], chance


@inlined
def leave_price(ledger: Ledger, station: int, time: float) -> float:
    return float(leave_at(ledger.chains, station, time) - ledger.crowding[station])


@inlined
def at_time(chains: Chains, table: Floats, column: int, time: float) -> float:
    slot, late = slots_around(chains, time)
    return float(table[slot, column] + late * (table[slot + 1, column] - table[slot, column]))


@inlined
def named_take_price(data: SearchData, ledger: Ledger, number: int, time: float) -> float:
    """Of taking that car, if it is there. A flat one only frees its place."""
    car = data.cars.cars[number]
    if car.battery >= data.cars.fit_battery:
        take, chance = take_price(ledger, car.station, time)
        missed = take / max(chance, RARE_CAR)
    else:
        missed = -max(0.0, leave_price(ledger, car.station, time))
    clear = at_time(ledger.chains, data.cars.clear, car.station, time)
    return float(car.usable * missed + (1 - car.usable) * clear)


@outlined
def set_times(data: SearchData, move: SearchTask, start: float) -> None:
    """Works out all that follows from the task's kind, car, places and start."""
    cars = data.cars
    stays = move.origin == move.destination
    minutes = drive_minutes(data, move.origin, move.destination, car_factor_at(data, start))
    if move.kind == SERVICE:
        minutes = cars.services[move.service].minutes + (0.0 if stays else minutes)
    move.pickup_time = start
    move.delivery_time = start + minutes + (cars.plug_minutes if move.kind == CHARGE else 0.0)
    move.usable_at = move.delivery_time
    is_fit = move.kind == RELOCATE or cars.cars[move.car].battery >= cars.fit_battery
    move.takes_stock = is_fit and not stays
    move.adds_stock = move.takes_stock
    if move.kind == CHARGE:
        battery = battery_on_arrival(data, move)
        minutes_a_percent = cars.batteries.full_charge_minutes / 100
        move.usable_at += max(0.0, cars.fit_battery - battery) * minutes_a_percent
        move.charged_at = (
            move.delivery_time + (cars.batteries.charged - battery) * minutes_a_percent
        )
        move.adds_stock = not (stays and is_fit)


@inlined
def battery_on_arrival(data: SearchData, move: SearchTask) -> float:
    km = data.network.km[move.origin, move.destination]
    return float(data.cars.cars[move.car].battery - use_of(data.cars.batteries, km))


@outlined
def priced_task(data: SearchData, ledger: Ledger, move: SearchTask) -> tuple[float, float, float]:
    """Before it is entered: its gain, its chance of a car, and what leaving that is worth."""
    if move.kind == RELOCATE:
        take, chance = take_price(ledger, move.origin, move.pickup_time)
        leave = leave_price(ledger, move.destination, move.delivery_time)
        return gain_of(data, take, chance, leave), chance, leave
    if move.kind == SERVICE:
        take, leave = _service_prices(data, ledger, move)
        return take + leave + data.cars.services[move.service].value, 1.0, leave
    take, leave = _charge_prices(data, ledger, move)
    chance = at_time(ledger.chains, data.cars.presence, move.car, move.pickup_time)
    return gain_of(data, chance * take, chance, leave), chance, leave


@inlined
def _charge_prices(data: SearchData, ledger: Ledger, move: SearchTask) -> tuple[float, float]:
    chains = ledger.chains
    energy = energy_price(data, chains, move)
    if move.origin == move.destination:
        revived = at_time(chains, data.cars.revive, move.origin, move.usable_at)
        return 0.0, energy + (1 - data.cars.cars[move.car].usable) * revived
    full = priced(chains, move.destination, slot_at(chains, move.delivery_time)).full
    leave = leave_price(ledger, move.destination, move.usable_at)
    if not move.takes_stock:
        leave *= 1 - full  # a flat car that finds no place stays flat
    return named_take_price(data, ledger, move.car, move.pickup_time), leave + (1 - full) * energy


@inlined
def energy_price(data: SearchData, chains: Chains, move: SearchTask) -> float:
    table = data.cars.energy[:, data.cars.hub_of[move.destination]]
    level = max(0.0, battery_on_arrival(data, move)) / LEVEL_STEP
    below = min(int(level), table.shape[1] - 2)
    lower = at_time(chains, table, below, move.delivery_time)
    return lower + (level - below) * (at_time(chains, table, below + 1, move.delivery_time) - lower)


@inlined
def _service_prices(data: SearchData, ledger: Ledger, move: SearchTask) -> tuple[float, float]:
    take = named_take_price(data, ledger, move.car, move.pickup_time)
    if move.origin == move.destination:
        return min(0.0, take - named_take_price(data, ledger, move.car, move.delivery_time)), 0.0
    usable = data.cars.cars[move.car].usable
    blocked = at_time(ledger.chains, data.cars.clear, move.destination, move.delivery_time)
    leave = leave_price(ledger, move.destination, move.delivery_time)
    return take, usable * leave - (1 - usable) * blocked


@inlined
def plug_steps(ledger: Ledger, move: SearchTask) -> tuple[int, int]:
    """The steps of time that the charge touches, from the first to before the last."""
    last = min(ledger.free_plugs.shape[1], math.ceil(move.charged_at / PLUG_STEP_MINUTES))
    return int(move.delivery_time / PLUG_STEP_MINUTES), last


@inlined
def has_plug(data: SearchData, ledger: Ledger, move: SearchTask) -> bool:
    """For as long as the car charges, even if no customer frees one."""
    hub = data.cars.hub_of[move.destination]
    first, last = plug_steps(ledger, move)
    step = first
    while step < last and ledger.free_plugs[hub, step] > 0:
        step += 1
    return first < last and step == last


@inlined
def bonus_of(data: SearchData, worker: int, move: SearchTask) -> float:
    for at in range(len(data.cars.in_force)):
        task = data.cars.in_force[at]
        is_alike = task.origin == move.origin and task.destination == move.destination
        # By its car, or else its time, so that a task in force is not rewarded twice.
        is_alike &= task.car == move.car
        is_alike &= move.car != NO_CAR or abs(task.start - move.pickup_time) < data.move_minutes / 2
        if is_alike and task.worker == worker and task.kind == move.kind:
            return data.cars.change_cost
    return 0.0


@outlined
def enter_in_chains(chains: Chains, move: SearchTask, sign: int) -> None:
    if move.takes_stock:
        change_pickups(chains, move.origin, slot_at(chains, move.pickup_time), sign, move.reward)
    if move.adds_stock:
        slot = slot_at(chains, move.usable_at)
        change_deliveries(chains, move.destination, slot, sign * move.chance)


@outlined
def enter(data: SearchData, ledger: Ledger, move: SearchTask, sign: int) -> None:
    """Adds the task with a sign of 1, and takes it back with -1."""
    enter_in_chains(ledger.chains, move, sign)
    if move.takes_stock:
        _crowd(data, ledger, move.origin, -sign * move.chance)
    if move.adds_stock:
        _crowd(data, ledger, move.destination, sign * move.chance)
    if move.car != NO_CAR:
        ledger.taken[move.car] += sign
    if move.kind == CHARGE:
        first, last = plug_steps(ledger, move)
        for step in range(first, last):
            ledger.free_plugs[data.cars.hub_of[move.destination], step] -= sign


@inlined
def _crowd(data: SearchData, ledger: Ledger, station: int, cars: float) -> None:
    for at in range(data.cars.first_rival[station], data.cars.first_rival[station + 1]):
        ledger.crowding[data.cars.rivals[at]] += cars * data.cars.rivalry[at]


@outlined
def add(data: SearchData, ledger: Ledger, move: SearchTask) -> float:
    """Returns what the task gains."""
    gain, move.chance, leave = priced_task(data, ledger, move)
    if move.kind == RELOCATE:
        slot = slot_at(ledger.chains, move.pickup_time)
        move.chance = priced(ledger.chains, move.origin, slot).chance
    move.reward = leave + data.miss_cost
    enter(data, ledger, move, 1)
    return float(gain + move.bonus)


@outlined
def remove(data: SearchData, ledger: Ledger, move: SearchTask) -> float:
    """Returns what the task gained."""
    enter(data, ledger, move, -1)
    return float(priced_task(data, ledger, move)[0] + move.bonus)


@kernel
def add_all(data: SearchData, ledger: Ledger, moves: Records[SearchTask]) -> float:
    gain = 0.0
    for at in range(len(moves)):
        gain += add(data, ledger, moves[at])
    return gain


@kernel
def remove_all(data: SearchData, ledger: Ledger, moves: Records[SearchTask]) -> float:
    gain = 0.0
    for at in range(len(moves)):
        gain += remove(data, ledger, moves[at])
    return gain


@kernel
def revalue(data: SearchData, ledger: Ledger, routes: TaskRoutes) -> None:
    """Brings each move's chance and reward up to date with the moves that came after it."""
    chains = ledger.chains
    for worker in range(len(routes.length)):
        for at in range(routes.length[worker]):
            move = routes.moves[worker, at]
            pickup = priced(chains, move.origin, slot_at(chains, move.pickup_time))
            # Workers who come to one station at one time share its cars.
            chance = pickup.found / pickup.pickups
            enter_in_chains(chains, move, -1)
            move.chance = chance
            move.reward = leave_at(chains, move.destination, move.delivery_time) + data.miss_cost
            enter_in_chains(chains, move, 1)


@kernel
def appraise_all(
    data: SearchData, ledger: Ledger, moves: Records[SearchTask], found: Records[GainParts]
) -> None:
    """Each task's gain given all the others, with the parts that explain it."""
    for at in range(len(moves)):
        move = moves[at]
        enter(data, ledger, move, -1)
        gain, chance, _ = priced_task(data, ledger, move)
        found[at].gain = gain - data.km_cost * data.network.km[move.origin, move.destination]
        found[at].chance = chance
        found[at].take = take_price(ledger, move.origin, move.pickup_time)[0]
        found[at].leave = leave_price(ledger, move.destination, move.usable_at)
        enter(data, ledger, move, 1)
