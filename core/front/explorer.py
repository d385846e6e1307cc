"""Finding one's way on a front: prices, filters, named picks and differences."""

import math
from collections.abc import Callable
from enum import StrEnum

import numpy as np

from core.common.arrays import Floats, Indices
from core.common.words import count, duration, money, ordinal
from core.front.evaluation.indicators import normalised
from core.front.plan import Front, Limits
from core.front.profits import PointProfits
from core.front.staffing import Staffing, best_by_workers
from core.relocate.briefing import RelocateBriefing
from core.relocate.evaluation.traffic import expects_traffic
from core.relocate.plan import InTraffic, decisive_settings
from core.scenario.scenario import Scenario
from core.schedule.requests.briefing import with_expectation

USUAL_SERVICE = 0.9
NOTICEABLE_MINUTES = 5
THIN_POINTS = 40
_REMEMBERED = 200
_MONEY_SETTINGS = (
    *("worker_cost", "hour_cost", "km_cost"),
    *("fixed_revenue", "revenue_per_minute", "goal"),
)


class Pick(StrEnum):
    KNEE = "Knee"
    PROFIT = "Most profit"
    SERVED = "Most served"
    FEWEST = "Fewest workers"
    COMPROMISE = "Compromise"


def shaping_settings(scenario: Scenario) -> dict[str, object]:
    """The settings that a front depends on. Money only colours it."""
    return decisive_settings(scenario.settings, "preprocessing", *_MONEY_SETTINGS)


class Explorer:
    """Points are known by their position. The most profitable plan comes last, if it is none."""

    def __init__(self, scenario: Scenario, front: Front) -> None:
        self.scenario = front.applied_to(scenario)
        self.front = front
        self.points = front.points
        self._briefings: dict[object, RelocateBriefing] = {}
        self._prices = PointProfits(
            self.scenario, (*front.points, *filter(None, [front.most_profit]))
        )
        profits = self._prices.under(self.scenario)
        if front.most_profit and profits[-1] > profits[:-1].max(initial=-math.inf) + 1e-6:
            self.points += (front.most_profit,)
        self.workers = np.array([point.workers for point in self.points], np.intp)
        self.served = np.array([point.served for point in self.points], np.intp)
        self.longest = np.array([point.longest for point in self.points], np.float64)

    def priced_as(self, today: Scenario) -> Scenario:
        """The front's own scenario, with today's money."""
        names = (f"relocate.{key}" for key in _MONEY_SETTINGS)
        return self.scenario.with_settings({name: today.settings.value(name) for name in names})

    def profits(self, today: Scenario) -> Floats:
        """In traffic, where the front allows for it."""
        return self._prices.under(self.priced_as(today))[: len(self.points)]

    def priced_front(self, today: Scenario) -> Front:
        """As it would be stored under today's money."""
        priced = self.priced_as(today)
        front = self.front
        settings = priced.settings.sections(front.settings)
        if settings == front.settings or not expects_traffic(priced):
            return front.model_copy(update={"settings": settings})
        points = [
            point.model_copy(update={"in_traffic": InTraffic.of(profit, stated.on_time)})
            if (stated := point.in_traffic)
            else point
            for point, profit in zip(
                self._prices.points, self._prices.under(priced).tolist(), strict=True
            )
        ]
        changes = {
            "points": tuple(points[: len(front.points)]),
            "most_profit": front.most_profit and points[-1],
        }
        return front.model_copy(update={"settings": settings, **changes})

    def staffing(self, among: Indices, profits: Floats) -> Staffing:
        points = best_by_workers(among, self.workers, self.longest, profits)
        served = self.served[points].astype(float)
        return Staffing(points, self.workers[points], profits[points], served).without_misses()

    def is_thin(self, limits: Limits) -> bool:
        """Whether searching on in that part is likely to show more."""
        is_filtered = len(self.within(limits)) < len(self.points)
        can_grow = self.front.method == "auto" and not self.front.optimal
        is_sparse = self.front.cut_short or len(self.within(limits)) < THIN_POINTS
        return bool(is_filtered and can_grow and is_sparse)

    def within(self, limits: Limits) -> Indices:
        enough = self.served >= limits.share_served * len(self.scenario.requests) - 1e-9
        short = self.longest <= limits.longest + 1e-6
        return np.flatnonzero((self.workers <= limits.workers) & enough & short)

    def service_level(self, among: Indices, limits: Limits) -> float:
        """The share that the planner asked for, or else a round share short of the most."""
        most = self.served[among].max() / len(self.scenario.requests)
        return limits.share_served or math.floor(USUAL_SERVICE * most * 20) / 20

    def picks(self, among: Indices, profits: Floats, service_level: float) -> dict[Pick, int]:
        workers = self.workers[among]
        served = self.served[among]
        longest = self.longest[among]
        falls_short = ~np.isin(among, self.within(Limits(share_served=service_level)))
        table = normalised([self.front.model_copy(update={"points": self.points})])[0][among]
        # The paper's ideal point has the best of each objective.
        distance = np.linalg.norm(table - table.min(axis=0), axis=1)
        orders = {
            Pick.PROFIT: (longest, workers, -profits[among].round(6)),
            Pick.SERVED: (longest, workers, -served),
            Pick.FEWEST: (longest, -served, workers, falls_short),
            Pick.COMPROMISE: (distance,),
        }
        knee = self.staffing(among, profits).knee
        return {Pick.KNEE: knee} | {
            k: int(among[np.lexsort(keys)[0]]) for k, keys in orders.items()
        }

    def briefing(self, point: int, today: Scenario) -> RelocateBriefing:
        scenario = self.priced_as(today)

        def priced() -> RelocateBriefing:
            plan = self.front.plan_at(self.points[point])
            return RelocateBriefing(scenario, plan).repriced(scenario)

        return self._remembered((point, scenario.settings), priced)

    def with_expectation(self, point: int, today: Scenario) -> RelocateBriefing:
        """A plan of forecast requests is also played, which is too slow for all points."""
        briefing = self.briefing(point, today)
        return self._remembered(briefing, lambda: with_expectation(briefing))

    def _remembered(self, key: object, make: Callable[[], RelocateBriefing]) -> RelocateBriefing:
        if key not in self._briefings:
            if len(self._briefings) >= _REMEMBERED:
                self._briefings.clear()
            self._briefings[key] = make()
        return self._briefings[key]

    def is_most_served(self, point: int) -> bool:
        """Whether it is proven that one more worker serves no more, in no longer a day."""
        is_exact = self.front.optimal and not expects_traffic(self.scenario)
        return is_exact or self.served[point] == self.front.most_served

    def one_more_worker(self, point: int) -> int | None:
        """The point that serves most with one more worker and no longer a day, if that is more."""
        rivals = self.within(Limits(self.workers[point] + 1, 0, self.longest[point]))
        best = int(rivals[self.served[rivals].argmax()])
        return best if self.served[best] > self.served[point] else None


def difference(base: RelocateBriefing, other: RelocateBriefing) -> str:
    """What going from one plan to the other buys, and at what price."""
    old = base.evaluation
    new = other.evaluation
    extra = new.workers - old.workers
    served = len(new.served) - len(old.served)
    longer = round(new.longest) - round(old.longest)
    gain = new.likely_profit - old.likely_profit
    if extra == 1:
        place = ordinal(new.workers)
        vowel = place[0] in "e8" or place in ("11th", "18th")
        subject = f"{'An' if vowel else 'A'} {place} worker"
        plural = False
    elif extra > 0:
        subject = f"{extra} more workers"
        plural = True
    elif extra < 0:
        subject = f"A crew smaller by {-extra}"
        plural = False
    else:
        subject = "The same crew"
        plural = False
    s = "" if plural else "s"
    requests = count(abs(served), f"{'more' if served > 0 else 'fewer'} request")
    amount = money(abs(gain), base.scenario.currency, 0 if abs(gain) >= 10 else 2)
    sentence = f"{subject} serve{s} " + (requests if served else "as many requests")
    sentence += f" and {'add' if gain >= 0 else 'lose'}{s} {amount}"
    if abs(longer) >= NOTICEABLE_MINUTES:
        way = "longer" if longer > 0 else "shorter"
        sentence += f"; the longest route is {duration(abs(longer))} {way}"
    return f"{sentence}."
