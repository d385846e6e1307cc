"""A forecast day as the arrays that the search works on, and the sampled days that judge it."""

import datetime
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from core.common.arrays import Floats
from core.crew.crew import crew_of
from core.crew.worker import ALWAYS, Worker
from core.fleet.morning import MorningFleet, morning_fleet, overfull
from core.fleet.network import StationNetwork, network_of, places_of
from core.forecast.days import CustomerDays, sampled_days
from core.forecast.demand.forecast import Forecast, forecast_for
from core.forecast.trip import DayTrip
from core.playback.relocations import NO_MOVES, Played, play
from core.relocate.plan import ABOUT_MINUTES, DroppedMove
from core.relocate.problem import TrafficModel, traffic_model
from core.scenario.scenario import Scenario
from core.schedule.search.data import BarredMove, SearchData, SearchWorker, any_cars
from core.schedule.shifts import hours_of, quietest_start
from core.schedule.values.chains import Chains
from core.schedule.values.coupling import Coupling
from core.schedule.values.later_days import evening_worth
from core.search.records import Records

MISS_SHARE = 0.14
"""What a move that finds no car is taken to cost, in fares. Workers lose faith in such plans."""
LATER_MOVES = 3.0
"""What a move on a later day is taken to cost, against one of today's."""
LEAST_MOVE_SHARE = 0.02
"""In fares: what a move is taken to cost where workers cost nothing."""
SETTLING_ROUNDS = 4
PADDING = 0.4
"""Of travel times, in standard deviations of a few legs, for each e-fold rise in the stakes."""


@dataclass(frozen=True, eq=False)
class ForecastProblem:
    scenario: Scenario
    forecast: Forecast
    network: StationNetwork
    fleet: MorningFleet
    seed: int = 0
    dropped: Sequence[DroppedMove] = ()
    """Moves that the search must not make."""

    @cached_property
    def coupling(self) -> Coupling:
        return Coupling(self.forecast, self.network, self.scenario.settings.relocate)

    @cached_property
    def days(self) -> CustomerDays:
        return sampled_days(self.forecast, self.network, self.seed)

    @cached_property
    def unaided(self) -> Played:
        """The sampled days with no moves, traced."""
        return self.played(NO_MOVES, traced=True)

    @cached_property
    def crew(self) -> list[Worker]:
        return list(crew_of(self.scenario).values())

    @cached_property
    def data(self) -> SearchData:
        model = traffic_model(self.scenario)
        rules = self.scenario.settings.relocate
        handling = rules.load_minutes + rules.park_minutes
        network = _padded(self.network, model, self.coupling.mean_fare)
        flows = self.forecast.flows
        number = {place: at for at, place in enumerate(places_of(self.scenario))}
        crew = [
            (
                number[terms.start.place],
                number[terms.end.place],
                *self._times_of(terms),
                terms.rates.wage,
                terms.rates.minute_cost,
                False,
            )
            for terms in self.crew
        ]
        legs = flows.origin, flows.destination
        minutes = network.drive[legs] + network.ride[legs] / 2
        stations = np.arange(len(network.capacity), dtype=np.int32)
        return SearchData(
            network=network,
            crew=SearchWorker.typed(np.array(crew, SearchWorker.dtype)),
            is_open=(network.capacity > 0) & ~self.forecast.past.openings.is_closed,
            sources=stations,
            targets=stations,
            onward=np.zeros(len(stations)),
            cars=any_cars(len(stations))._replace(dropped=self._dropped_ways()),
            miss_cost=MISS_SHARE * self.coupling.mean_fare,
            move_minutes=max(
                3.0, float((minutes * flows.rate).sum() / max(flows.rate.sum(), 1e-9))
            ),
            car_factors=np.maximum(model.car_factors if model else np.ones(24), 1.0),
            handling=float(handling),
            km_cost=float(rules.km_cost),
            horizon=math.inf,
        )

    @cached_property
    def minute_price(self) -> float:
        """What a minute's work costs."""
        rules = self.scenario.settings.relocate
        crew = self.data.crew
        shift = float(crew["shift"].mean()) if len(crew) else rules.shift_minutes
        least = LEAST_MOVE_SHARE * self.coupling.mean_fare / self.data.move_minutes
        # At the usual wage, since even the time of someone who is paid anyway has other uses.
        return max(rules.worker_cost / max(shift, 1) + rules.hour_cost / 60, least)

    @cached_property
    def chains(self) -> Chains:
        """With no moves."""
        chains = self.coupling.chains(self.fleet.stock(len(self.network.capacity)))
        self.look_ahead(chains, self.minute_price)
        return chains

    @property
    def warnings(self) -> tuple[str, ...]:
        scenario = self.scenario
        return (*self.forecast.warnings, *overfull(scenario, self.fleet), *_mostly_flat(scenario))

    def prepare(self) -> None:
        """Works out now what would otherwise be worked out on first use."""
        _ = self.chains, self.unaided

    def look_ahead(self, chains: Chains, minute_price: float) -> None:
        """Values the evening's stocks, if work on later days has this price."""
        flows = self.forecast.flows
        cars = len(self.fleet.station)
        km = (
            self.network.km[flows.origin, flows.destination]
            @ flows.rate
            / max(flows.rate.sum(), 1e-9)
        )
        cost = LATER_MOVES * minute_price * self.data.move_minutes + self.data.km_cost * float(km)
        chains.worth[-1] = evening_worth(chains, self.forecast.later, self.coupling, cars, cost)
        self.coupling.update(chains, SETTLING_ROUNDS)

    def played(self, moves: Records[DayTrip], traced: bool = False) -> Played:
        return play(self.scenario, self.network, self.fleet, self.days, moves, traced)

    def _dropped_ways(self) -> Records[BarredMove]:
        number = {key: at for at, key in enumerate(self.scenario.stations)}
        ways = [
            BarredMove(
                origin=number[drop.origin],
                destination=number[drop.destination],
                earliest=drop.pickup_time - ABOUT_MINUTES,
                latest=drop.pickup_time + ABOUT_MINUTES,
            )
            for drop in self.dropped
            if drop.origin in number and drop.destination in number
        ]
        return BarredMove.array(ways)

    def _times_of(self, terms: Worker) -> tuple[float, ...]:
        opens, closes = hours_of(terms, self.scenario.settings)
        by_slot = self.forecast.departures.sum(axis=0)
        rest = ALWAYS[0] if terms.pause is None else quietest_start(terms.pause, by_slot)
        return opens, closes, terms.shift, rest, rest + (terms.pause.minutes if terms.pause else 0)


def _mostly_flat(scenario: Scenario) -> list[str]:
    """A warning, where the plan's gain rests on charging that nobody does."""
    flat = sum(car.battery < scenario.settings.fleet.min_battery for car in scenario.cars.values())
    if flat <= len(scenario.cars) / 2:
        return []
    return [
        f"{flat:,} of {len(scenario.cars):,} cars are too low to rent, and this plan assumes that "
        "every parked car charges. Use a schedule, which takes cars to the plugs."
    ]


def _padded(network: StationNetwork, model: TrafficModel | None, fare: float) -> StationNetwork:
    """A forecast move gains much the same a little later, so slack pays only if lateness costs."""
    if not (model and model.late_cost):
        return network
    deviations = PADDING * math.log(min(20, 1 + model.late_cost / max(fare, 1e-9)))
    factor = 1 + deviations * math.hypot(model.day_spread, model.leg_spread / 2)
    ride = factor * network.ride
    drive = model.handling + factor * (network.drive - model.handling)
    return network._replace(ride=ride.astype(np.float32), drive=drive.astype(np.float32))


def problem_for(scenario: Scenario, date: datetime.date, seed: int = 0) -> ForecastProblem:
    scenario = scenario.on_date(date)
    scenario.require_shifts()
    forecast = forecast_for(scenario, date)
    network = network_of(scenario)
    return ForecastProblem(scenario, forecast, network, morning_fleet(scenario, network), seed)


def worth_tonight(chains: Chains, played: Played) -> Floats:
    """By sampled day: what the following days gain by where the cars end up."""
    stock = np.minimum(played.evening_stock, chains.stations["size"] - 1)
    return np.asarray(chains.worth[-1][chains.stations["first"] + stock].sum(axis=1))
