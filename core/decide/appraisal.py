"""What an option brings and costs. Amounts are for a mean day of the year, unless said otherwise.

Workdays and rest days count by their shares of the year, not of the days that were played:

    mean     = the sum over the two kinds of share * mean[kind]
    variance = the sum of share ** 2 * variance[kind] / days[kind]

with Welch and Satterthwaite's degrees of freedom. Costs are known, so they only shift an interval.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean, variance
from typing import NamedTuple

from core.common.estimates import Estimate, estimate
from core.decide.plan import Change, DayOutcome, Decision, Option
from core.scenario.rates import hourly_wage
from core.scenario.settings import Settings

MONTH_DAYS = 365 / 12


class Cost(NamedTuple):
    once: float = 0.0
    monthly: float = 0.0


class Effect(NamedTuple):
    served: Estimate
    available: Estimate
    cash: Estimate
    """Before the option's own cost."""
    assumed: Estimate
    net: Estimate
    """Cash and assumed value, less the option's cost."""


@dataclass(frozen=True, eq=False)
class Appraisal:
    decision: Decision
    option: Option
    settings: Settings

    @cached_property
    def cost(self) -> Cost:
        """Wages that depend on who is sent out are taken from the days played."""
        parts = [cost_of(x, self.decision, self.settings) for x in self.option.changes]
        wages = self._difference(self.option.days, self.decision.as_it_is, lambda day: day.wages)
        monthly = sum(part.monthly for part in parts) + MONTH_DAYS * wages.mean
        return Cost(sum(part.once for part in parts), monthly)

    @property
    def daily_cost(self) -> float:
        """With what is paid once spread over the years of use."""
        months = 12 * self.settings.decide.years
        return (self.cost.monthly + self.cost.once / months) / MONTH_DAYS

    @cached_property
    def recorded(self) -> Effect:
        return self._effect(self.option.days, self.decision.as_it_is)

    @cached_property
    def with_unrecorded(self) -> Effect | None:
        days = self.option.days_with_unrecorded
        return self._effect(days, self.decision.as_it_is_with_unrecorded) if days else None

    @property
    def pays(self) -> bool | None:
        """None where it cannot tell. With and without unrecorded customers must agree."""
        signs = {sign_of(effect.net) for effect in (self.recorded, self.with_unrecorded) if effect}
        return True if signs == {1} else False if signs == {-1} else None

    @property
    def payback_months(self) -> float | None:
        """In cash alone. None if nothing is paid once, and infinity if it never comes back."""
        if self.cost.once <= 0:
            return None
        surplus = MONTH_DAYS * self.recorded.cash.mean - self.cost.monthly
        return self.cost.once / surplus if surplus > 0 else math.inf

    def _effect(self, days: Sequence[DayOutcome], before: Sequence[DayOutcome]) -> Effect:
        def assumed(day: DayOutcome) -> float:
            turned_away = self.settings.relocate.fixed_revenue * day.turned_away
            return self.decision.assumed_fare * day.served - turned_away

        money = self._difference(days, before, lambda day: day.money)
        return Effect(
            served=self._difference(days, before, lambda day: day.served),
            available=self._difference(days, before, lambda day: day.available),
            cash=self._difference(days, before, lambda day: day.money - assumed(day)),
            assumed=self._difference(days, before, assumed),
            net=Estimate(money.mean - self.daily_cost, money.margin),
        )

    def _difference(
        self,
        days: Sequence[DayOutcome],
        before: Sequence[DayOutcome],
        figure: Callable[[DayOutcome], float],
    ) -> Estimate:
        pairs = zip(days, before, strict=True)
        return mean_day(self.decision, [figure(ours) - figure(theirs) for ours, theirs in pairs])


def sign_of(found: Estimate) -> int:
    """0 where the interval holds zero."""
    if found.margin is None or abs(found.mean) <= found.margin:
        return 0
    return 1 if found.mean > 0 else -1


def makes_a_month(decision: Decision) -> bool:
    return 0 < len(decision.rest_days) < len(decision.dates)


def mean_day(decision: Decision, values: Sequence[float]) -> Estimate:
    """Of the days played alone, if they are all of one kind."""
    if not makes_a_month(decision):
        return estimate(values)
    from scipy.special import stdtrit

    kinds: tuple[list[float], list[float]] = [], []
    for date, value in zip(decision.dates, values, strict=True):
        kinds[date in decision.rest_days].append(value)
    shares = 1 - decision.rest_share, decision.rest_share
    mean = sum(share * fmean(kind) for share, kind in zip(shares, kinds, strict=True))
    # Two days or fewer say next to nothing of their spread, so they borrow that of all.
    samples = [kind if len(kind) > 2 else values for kind in kinds]
    parts = [
        share**2 * variance(sample) / len(kind)
        for share, kind, sample in zip(shares, kinds, samples, strict=True)
    ]
    if not sum(parts):
        return Estimate(mean, 0.0)
    spread = sum(x**2 / (len(sample) - 1) for x, sample in zip(parts, samples, strict=True))
    freedom = min(sum(parts) ** 2 / spread, len(values) - 1)
    return Estimate(mean, float(stdtrit(freedom, 0.975)) * math.sqrt(sum(parts)))


def cost_of(change: Change, decision: Decision, settings: Settings) -> Cost:
    """A car that goes is one that need not be replaced. Plugs and hiring are not paid back."""
    prices = settings.decide
    number = change.change
    more = max(0, number)
    if change.kind == "workers":
        hours = (change.shift[1] - change.shift[0]) / 60 if change.shift else 0.0
        return Cost(more * prices.hiring_cost, number * hours * hourly_wage(settings) * MONTH_DAYS)
    if change.kind == "cars":
        return Cost(number * prices.car_price, number * prices.car_month_cost)
    if change.kind == "plugs":
        site = prices.site_price if change.is_new_site else 0.0
        return Cost(more * prices.plug_price + site, number * prices.plug_month_cost)
    if change.kind == "plugging_in":
        return Cost(0.0, prices.plug_in_month_cost if number else 0.0)
    is_faster = number < settings.fleet.full_charge_minutes
    return Cost(decision.city.plugs * prices.faster_plug_price if is_faster else 0.0)
