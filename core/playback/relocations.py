"""What becomes of the customers, and of the money, when days are played against moves."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.common.arrays import Floats
from core.common.words import DAY_MINUTES
from core.fleet.batteries import ONLY_COUNTED, batteries_of
from core.fleet.morning import MorningFleet, has_batteries
from core.fleet.network import StationNetwork
from core.fleet.state import FleetCar, FleetState, batteries_at, empty_lots
from core.forecast.days import CustomerDays
from core.forecast.slots import SLOTS
from core.forecast.trip import DayTrip
from core.playback.relocation_events import DayTally, Traces, play_days
from core.playback.state import Playback, playback_with
from core.scenario.scenario import Scenario
from core.search.records import Records

NO_MOVES: Records[DayTrip] = DayTrip.zeros(0)


class Played(NamedTuple):
    """By day."""

    tallies: Records[DayTally]
    takings: Floats
    """The money, before the plan's costs."""
    evening_stock: NDArray[np.int32]
    traces: Traces
    next_morning: MorningFleet
    """After the last of the days."""


def play(
    scenario: Scenario,
    network: StationNetwork,
    fleet: MorningFleet,
    days: CustomerDays,
    moves: Records[DayTrip] = NO_MOVES,
    traced: bool = False,
) -> Played:
    stations = len(network.capacity)
    rules = scenario.settings.relocate
    morning = _morning(scenario, network, fleet)
    state = morning.copy()
    kept = days.number * traced
    traces = Traces(
        np.zeros((kept, SLOTS + 1, stations), np.int16),
        np.zeros((kept, 24, stations), np.int16),
        np.zeros((kept, 24, stations), np.int16),
        np.zeros((SLOTS + 1, stations)),
    )
    tallies = DayTally.zeros(days.number)
    stock = np.zeros((days.number, stations), np.int32)
    in_order = moves[np.argsort(moves["start"], kind="stable")]
    play_days(network, morning, days, in_order, state, tallies, stock, traces)
    takings = rules.fixed_revenue * (tallies["served"] - tallies["turned_away"])
    takings = takings + rules.revenue_per_minute * tallies["rented_minutes"]
    after = MorningFleet(state.fleet.cars["station"].copy(), batteries_at(state.fleet, DAY_MINUTES))
    return Played(tallies, takings, stock, traces, after)


def _morning(scenario: Scenario, network: StationNetwork, fleet: MorningFleet) -> Playback:
    cars = FleetCar.zeros(len(fleet.station))
    cars["station"] = fleet.station
    cars["battery"] = fleet.battery
    cars["is_plugged"] = True
    batteries = batteries_of(scenario.settings) if has_batteries(scenario) else ONLY_COUNTED
    lots = empty_lots(network.capacity, plugs=network.capacity)
    return playback_with(FleetState(batteries, cars, lots), len(cars), now=0.0, workers=0)
