"""What becomes of the customers, and of the money, when days are played against moves."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.common.arrays import Floats
from core.common.words import DAY_MINUTES
from core.fleet.morning import MorningFleet, has_batteries
from core.fleet.network import StationNetwork
from core.forecast.days import CustomerDays
from core.forecast.slots import SLOTS
from core.forecast.trip import DayTrip
from core.playback.relocation_events import (
    ARRIVAL,
    CAR,
    PROGRESS,
    TALLY,
    ChargeRates,
    DayState,
    Traces,
    play_days,
)
from core.scenario.scenario import Scenario
from core.search.kernels import Records

NO_MOVES: Records = DayTrip.zeros(0)


class Played(NamedTuple):
    """By day."""

    tallies: Records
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
    moves: Records = NO_MOVES,
    traced: bool = False,
) -> Played:
    stations = len(network.capacity)
    cars = len(fleet.station)
    rules = scenario.settings.relocate
    state = DayState(
        np.zeros(cars, CAR),
        np.zeros(stations, np.int32),
        np.zeros(stations, np.int32),
        np.zeros(cars + 1, ARRIVAL),
        np.zeros(1, PROGRESS),
    )
    kept = days.number * traced
    traces = Traces(
        np.zeros((kept, SLOTS + 1, stations), np.int16),
        np.zeros((kept, 24, stations), np.int16),
        np.zeros((kept, 24, stations), np.int16),
        np.zeros((SLOTS + 1, stations)),
    )
    tallies = np.zeros(days.number, TALLY)
    stock = np.zeros((days.number, stations), np.int32)
    batteries = _batteries(scenario)
    in_order = moves[np.argsort(moves["start"], kind="stable")]
    play_days(network, batteries, fleet, days, in_order, state, tallies, stock, traces)
    takings = rules.fixed_revenue * (tallies["served"] - tallies["turned_away"])
    takings = takings + rules.revenue_per_minute * tallies["rented_minutes"]
    charge = (DAY_MINUTES - state.cars["since"]).clip(min=0) * batteries.charge_a_minute
    after = MorningFleet(
        state.cars["station"].copy(), (state.cars["battery"] + charge).clip(max=100)
    )
    return Played(tallies, takings, stock, traces, after)


def _batteries(scenario: Scenario) -> ChargeRates:
    if not has_batteries(scenario):
        return ChargeRates(0.0, 0.0, 0.0)
    fleet = scenario.settings.fleet
    return ChargeRates(
        100 / fleet.range_km, 100 / fleet.full_charge_minutes, float(fleet.min_battery)
    )
