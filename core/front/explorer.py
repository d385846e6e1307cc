"""Finding one's way on a front: prices, filters, named picks and differences."""

import math
from collections.abc import Callable, Mapping
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Indices
from core.front.evaluation.evaluator import judge_routes
from core.front.evaluation.indicators import normalised
from core.front.plan import Front
from core.relocate.briefing import RelocateBriefing
from core.relocate.evaluation.timetable import revenue_of
from core.relocate.evaluation.traffic import expects_traffic
from core.relocate.plan import InTraffic, Route, decisive_settings
from core.relocate.roster import usual_rates
from core.scenario.scenario import Scenario
from core.words import count, duration, money, ordinal

USUAL_SERVICE = 0.9
NOTICEABLE_MINUTES = 5
_MONEY_SETTINGS = (
    *("worker_cost", "hour_cost", "km_cost"),
    *("fixed_revenue", "revenue_per_minute", "goal"),
)


class Pick(StrEnum):
    PROFIT = "Most profit"
    SERVED = "Most served"
    FEWEST = "Fewest workers"
    COMPROMISE = "Compromise"


class Limits(NamedTuple):
    workers: float = math.inf
    share_served: float = 0.0
    longest: float = math.inf


class _Amounts(NamedTuple):
    """By point: all that its profit is a price times."""

    on_time: Floats
    """The chance of each request."""
    car_km: Floats
    minutes: Floats
    overtime: Floats


def shaping_settings(scenario: Scenario) -> dict[str, object]:
    """The settings that a front depends on. Money only colours it."""
    return decisive_settings(scenario.settings, "roster", *_MONEY_SETTINGS)


class Explorer:
    """Points are known by their position in the front."""

    def __init__(self, scenario: Scenario, front: Front) -> None:
        self.scenario, self.front = front.applied_to(scenario), front
        self.workers = np.array([point.workers for point in front.points], np.intp)
        self.served = np.array([point.served for point in front.points], np.intp)
        self.longest = np.array([point.longest for point in front.points], np.float64)

    @cached_property
    def _amounts(self) -> _Amounts:
        routes = [route for point in self.front.points for route in point.routes]
        judged = judge_routes(self.scenario, routes)
        spent = [
            np.sum([judged[id(route)].spent for route in point.routes], axis=0)
            for point in self.front.points
        ]
        on_time = self._by_request(lambda route: judged[id(route)].outcome.on_time)
        return _Amounts(on_time, *np.reshape(spent, (-1, 3)).T)

    @cached_property
    def _serves(self) -> Floats:
        return self._by_request(lambda r: {k: 1 for m in r.moves for k in (m.pickup, m.delivery)})

    def _by_request(self, shares_of: Callable[[Route], Mapping[str, float]]) -> Floats:
        """Points by requests. Points share routes, and each is looked at once."""
        column = {key: at for at, key in enumerate(self.scenario.requests)}
        table = np.zeros((len(self.front.points), len(column)))
        known: dict[int, tuple[Indices, Floats]] = {}
        for row, point in zip(table, self.front.points, strict=True):
            for route in point.routes:
                if id(route) not in known:
                    shares = shares_of(route)
                    known[id(route)] = (
                        np.array([column[k] for k in shares]),
                        np.array([*shares.values()]),
                    )
                np.put(row, *known[id(route)])
        return table

    def priced_as(self, today: Scenario) -> Scenario:
        """The front's own scenario, with today's money."""
        names = (f"relocate.{key}" for key in _MONEY_SETTINGS)
        return self.scenario.with_settings({name: today.settings.value(name) for name in names})

    def profits(self, today: Scenario) -> Floats:
        """In traffic, where the front allows for it."""
        priced, points = self.priced_as(today), self.front.points
        stated = [point.in_traffic.profit for point in points if point.in_traffic]
        if len(stated) == len(points) and priced.settings == self.scenario.settings:
            return np.array(stated)
        revenues = np.array([revenue_of(request, priced) for request in priced.requests.values()])
        rules, rates = priced.settings.relocate, usual_rates(priced)
        if not (rules.hour_cost or rules.km_cost or expects_traffic(priced)):
            return np.asarray(self._serves @ revenues - rates.wage * self.workers)
        amounts = self._amounts
        costs = rates.wage * self.workers + rates.minute_cost * amounts.minutes
        costs += rates.overtime_cost(rules.shift_minutes) * amounts.overtime
        return np.asarray(amounts.on_time @ revenues - costs - rules.km_cost * amounts.car_km)

    def priced_front(self, today: Scenario) -> Front:
        """As it would be stored under today's money."""
        settings = self.priced_as(today).settings.sections(self.front.settings)
        points = self.front.points
        if settings != self.front.settings and points and points[0].in_traffic:
            points = tuple(
                point.model_copy(
                    update={"in_traffic": InTraffic.of(profit, point.in_traffic.on_time)}
                )
                for point, profit in zip(points, self.profits(today).tolist(), strict=True)
                if point.in_traffic
            )
        return self.front.model_copy(update={"settings": settings, "points": points})

    def within(self, limits: Limits) -> Indices:
        enough = self.served >= limits.share_served * len(self.scenario.requests) - 1e-9
        short = self.longest <= limits.longest + 1e-6
        return np.flatnonzero((self.workers <= limits.workers) & enough & short)

    def service_level(self, among: Indices, limits: Limits) -> float:
        """The share that the planner asked for, or else a round share short of the most."""
        most = self.served[among].max() / len(self.scenario.requests)
        return limits.share_served or math.floor(USUAL_SERVICE * most * 20) / 20

    def picks(self, among: Indices, profits: Floats, service_level: float) -> dict[Pick, int]:
        workers, served, longest = self.workers[among], self.served[among], self.longest[among]
        falls_short = ~np.isin(among, self.within(Limits(share_served=service_level)))
        table = normalised([self.front])[0][among]
        # The paper's ideal point has the best of each objective.
        distance = np.linalg.norm(table - table.min(axis=0), axis=1)
        orders = {
            Pick.PROFIT: (longest, workers, -profits[among].round(6)),
            Pick.SERVED: (longest, workers, -served),
            Pick.FEWEST: (longest, -served, workers, falls_short),
            Pick.COMPROMISE: (distance,),
        }
        return {pick: int(among[np.lexsort(keys)[0]]) for pick, keys in orders.items()}

    def find(self, workers: int, served: int) -> int | None:
        found = np.flatnonzero((self.workers == workers) & (self.served == served))
        return int(found[0]) if len(found) else None

    def briefing(self, point: int, today: Scenario) -> RelocateBriefing:
        scenario = self.priced_as(today)
        plan = self.front.plan_at(self.front.points[point])
        return RelocateBriefing(scenario, plan).repriced(scenario)

    def one_more_worker(self, point: int) -> int | None:
        """The point that serves most with one more worker and no longer a day, if that is more."""
        rivals = self.within(Limits(self.workers[point] + 1, 0, self.longest[point]))
        best = int(rivals[self.served[rivals].argmax()])
        return best if self.served[best] > self.served[point] else None


def difference(base: RelocateBriefing, other: RelocateBriefing) -> str:
    """What going from one plan to the other buys, and at what price."""
    old, new = base.evaluation, other.evaluation
    extra, served = new.workers - old.workers, len(new.served) - len(old.served)
    longer, gain = round(new.longest) - round(old.longest), new.likely_profit - old.likely_profit
    if extra == 1:
        place = ordinal(new.workers)
        vowel = place[0] in "e8" or place in ("11th", "18th")
        subject, plural = f"{'An' if vowel else 'A'} {place} worker", False
    elif extra > 0:
        subject, plural = f"{extra} more workers", True
    elif extra < 0:
        subject, plural = f"A crew smaller by {-extra}", False
    else:
        subject, plural = "The same crew", False
    s = "" if plural else "s"
    requests = count(abs(served), f"{'more' if served > 0 else 'fewer'} request")
    amount = money(abs(gain), base.scenario.currency, 0 if abs(gain) >= 10 else 2)
    sentence = f"{subject} serve{s} {requests if served else 'as many requests'}"
    sentence += f" and {'add' if gain >= 0 else 'lose'}{s} {amount}"
    if abs(longer) >= NOTICEABLE_MINUTES:
        way = "longer" if longer > 0 else "shorter"
        sentence += f"; the longest route is {duration(abs(longer))} {way}"
    return f"{sentence}."
