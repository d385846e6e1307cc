"""What the search is given, and what it changes.

`plan` gives it stations alone. A schedule also names the cars, and so has charges, plugs and
service tasks. Times are minutes from the start of the chains' first slot.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.common.arrays import Floats, Numbers
from core.fleet.batteries import ONLY_COUNTED, Batteries
from core.fleet.network import StationNetwork
from core.schedule.values.chains import Chains
from core.search.records import Record, Records, RecordTable

PLUG_STEP_MINUTES = 5.0
LEVEL_STEP = 5.0
"""Between the batteries for which a charge is priced, in percent."""
ANY_STATION = -1


class SearchTask(Record):
    """A task of any kind."""

    pickup_time: float
    delivery_time: float
    usable_at: float
    """From when customers can rent the car again."""
    charged_at: float
    """From when a charge would give its plug up."""
    chance: float
    """Of finding the car, as entered in the chains."""
    reward: float
    """What it then gains, as entered there."""
    bonus: float
    """For being a task that the worker already has."""
    origin: int
    destination: int
    """Stations."""
    booking: int
    """Unless 0, the task stays as it is."""
    kind: int
    """RELOCATE, CHARGE or SERVICE."""
    car: int
    """Among the named cars, or NO_CAR."""
    service: int
    """Among the open service tasks."""
    takes_stock: bool
    """Whether customers have a car fewer at the origin."""
    adds_stock: bool
    """And one more at the destination."""


class SearchWorker(Record):
    """A worker's terms within the time that is searched."""

    origin: int
    destination: int
    """Places."""
    opens: float
    closes: float
    """When they can set out, and must be back."""
    shift: float
    """The most minutes from leaving until being back."""
    rest_start: float
    rest_end: float
    """Their break."""
    wage: float
    """Of sending them out at all."""
    minute_cost: float
    is_on_duty: bool
    """Even with no task. Otherwise only staffing gives them a route."""


class SearchCar(Record):
    """A car that a task can name."""

    battery: float
    """In percent."""
    ready: float
    """From when it stands at its station."""
    movable_from: float
    """Once it is charged, if it is plugged; never, if it is flat."""
    usable: float
    """The share of customers whose trip it has the range for."""
    best_charge: float
    """The money that its best plug promises, net of the drive."""
    station: int
    can_charge: bool


class OpenService(Record):
    """A service task that nobody has done yet."""

    minutes: float
    """Of its own work."""
    earliest: float
    """For its start."""
    latest: float
    """For its end."""
    value: float
    car: int
    to: int
    """A station, or ANY_STATION."""


class TaskInForce(Record):
    """A task that a worker already has."""

    start: float
    worker: int
    kind: int
    car: int
    origin: int
    destination: int


class BarredMove(Record):
    """A pair of stations between which the planner wants no car moved."""

    origin: int
    destination: int
    earliest: float = -np.inf
    latest: float = np.inf
    """The pickups that this applies to."""


class NamedCars(NamedTuple):
    """With no `cars` in it, a move takes any car, and there are no other tasks."""

    cars: Records[SearchCar]
    """By station, and there the emptiest first."""
    first: Numbers
    """By station, and one more: where its cars begin."""
    presence: Floats
    """By slot and car: the chance that no customer has taken it."""
    clear: Floats
    """By slot and station: the worth of taking away a car that nobody can rent."""
    revive: Floats
    """And of making it rentable where it stands."""
    hubs: Numbers
    """The stations with plugs."""
    hub_of: Numbers
    """By station: its place among those, or -1."""
    energy: Floats
    """By slot, hub and battery level: the worth of plugging in, less the price of the plug."""
    services: Records[OpenService]
    first_rival: Numbers
    """By station, and one more: where its `rivals` begin."""
    rivals: Numbers
    """Stations whose customers can walk to the same cars."""
    rivalry: Floats
    """By how much one more car at the station lowers the worth of a car at that rival."""
    in_force: Records[TaskInForce]
    dropped: Records[BarredMove]
    change_cost: float
    batteries: Batteries
    fit_battery: float
    """From here a car counts as stock: most customers can rent it."""
    plug_minutes: float


class SearchData(NamedTuple):
    network: StationNetwork
    """Where being late has a cost, its times are padded."""
    crew: Records[SearchWorker]
    is_open: NDArray[np.bool_]
    """By station: whether cars may be taken there."""
    sources: Numbers
    """The stations worth trying to take a car from."""
    targets: Numbers
    """And to."""
    onward: Floats
    """By station: what its cars lose, against the best target's worth, by the drive to any."""
    cars: NamedCars
    miss_cost: float
    """Of sending a worker to a car that is not there, beyond the time."""
    move_minutes: float
    """Of a typical ride and drive."""
    car_factors: Floats
    """By hour."""
    handling: float
    km_cost: float
    horizon: float
    """No worker sets out for a task after this."""


class TaskRoutes(NamedTuple):
    moves: RecordTable[SearchTask]
    """By worker, in order of time."""
    length: Numbers


class Ledger(NamedTuple):
    """Where tasks are entered, so that each next one is priced given all the others."""

    chains: Chains
    crowding: Floats
    """By station: by how much the tasks at its rivals have lowered the worth of a car."""
    taken: Numbers
    """By car: the tasks that have it."""
    free_plugs: Numbers
    """By hub and step of time."""

    def copy(self) -> "Ledger":
        return Ledger(
            self.chains.copy(), self.crowding.copy(), self.taken.copy(), self.free_plugs.copy()
        )


def ledger_for(chains: Chains, data: SearchData, free_plugs: Numbers | None = None) -> Ledger:
    return Ledger(
        chains,
        np.zeros(len(chains.stations)),
        np.zeros(len(data.cars.cars), np.int32),
        np.zeros((0, 0), np.int32) if free_plugs is None else free_plugs,
    )


def any_cars(stations: int) -> NamedCars:
    no_numbers = np.zeros(0, np.int32)
    return NamedCars(
        cars=SearchCar.zeros(0),
        first=np.zeros(stations + 1, np.int32),
        presence=np.zeros((0, 0)),
        clear=np.zeros((0, 0)),
        revive=np.zeros((0, 0)),
        hubs=no_numbers,
        hub_of=no_numbers,
        energy=np.zeros((0, 0, 0)),
        services=OpenService.zeros(0),
        first_rival=np.zeros(stations + 1, np.int32),
        rivals=no_numbers,
        rivalry=np.zeros(0),
        in_force=TaskInForce.zeros(0),
        dropped=BarredMove.zeros(0),
        change_cost=0.0,
        batteries=ONLY_COUNTED,
        fit_battery=0.0,
        plug_minutes=0.0,
    )
