"""A comparison of options in words. Pages, reports and the terminal all take their answer here."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from core.backtest.briefing import BacktestBriefing
from core.common.estimates import Estimate
from core.common.words import clock, count, duration, listed, money
from core.decide.appraisal import MONTH_DAYS, Appraisal, makes_a_month, mean_day, sign_of
from core.decide.plan import Change, Decision, Option
from core.scenario.rates import INVESTMENTS, hourly_wage
from core.scenario.scenario import Scenario
from core.scenario.settings import DECLARATIONS

Limit = Literal["staff", "cars", "plugs", "demand"]
FEW_LOST = 0.05
"""Of the customers. With fewer lost, demand is the limit unless winning them pays."""
LEAST_WON = 0.02
"""Of the customers served: what more cars must add among the unrecorded ones."""
QUESTIONS: dict[str, Limit] = {"workers": "staff", "cars": "cars", "plugs": "plugs"}
_SITES_NAMED = 2


def option_in_words(option: Option) -> str:
    changes = option.changes
    if option.kind == "plugs" and len(changes) > _SITES_NAMED:
        return f"{_more(option.change, 'plug')} at {count(len(changes), 'place')}"
    return listed([change_in_words(change) for change in changes])


def change_in_words(change: Change) -> str:
    if change.kind == "workers":
        shift = change.shift and f" from {clock(change.shift[0])} to {clock(change.shift[1])}"
        return _more(change.change, "worker") + (shift or "")
    if change.kind == "cars":
        return _more(change.change, "car")
    if change.kind == "plugs":
        site = " (a new site)" if change.is_new_site else ""
        return f"{_more(change.change, 'plug')} at {change.place or change.station}{site}"
    if change.kind == "plugging_in":
        return f"{change.change}% of customers plugging in"
    return f"a full charge in {duration(change.change)}"


def _more(number: int, noun: str) -> str:
    word = "more" if number > 0 else "fewer"
    return count(abs(number), f"{word} {noun}")


@dataclass(frozen=True, eq=False)
class DecisionBriefing:
    """The prices of staff, cars and plugs are the scenario's. They change no day's play."""

    scenario: Scenario
    plan: Decision

    def priced_as(self, scenario: Scenario) -> "DecisionBriefing":
        prices = {name: scenario.settings.value(name) for name in INVESTMENTS}
        priced = self.scenario.with_settings(prices)
        settings = priced.settings.sections(self.plan.settings)
        return DecisionBriefing(priced, self.plan.model_copy(update={"settings": settings}))

    @cached_property
    def ranked(self) -> list[Appraisal]:
        """By what is left of cash and assumed value after the option's cost."""
        found = (Appraisal(self.plan, x, self.scenario.settings) for x in self.plan.options)
        return sorted(found, key=lambda each: -each.recorded.net.mean)

    @property
    def period(self) -> tuple[str, float]:
        """What amounts are given for, and its days."""
        return ("a month", MONTH_DAYS) if makes_a_month(self.plan) else ("a day", 1.0)

    def mean(self, figure: str) -> float:
        """Of the city as it is, a day."""
        return mean_day(self.plan, [getattr(day, figure) for day in self.plan.as_it_is]).mean

    @property
    def share_lost(self) -> float:
        return self.mean("lost") / max(self.mean("lost") + self.mean("served"), 1e-9)

    @property
    def unrecorded_a_day(self) -> float:
        days = [day.served + day.lost for day in self.plan.as_it_is_with_unrecorded]
        recorded = self.mean("served") + self.mean("lost")
        return mean_day(self.plan, days).mean - recorded if days else 0.0

    @cached_property
    def limiting(self) -> Appraisal | None:
        """Of the options that surely serve more: the most for each percent that it adds.

        Those that pay come first, or the headline would name one thing and the advice another.
        """

        def elasticity(each: Appraisal) -> float:
            there: int = getattr(self.plan.city, each.option.kind)
            return each.recorded.served.mean * max(there, 1) / each.option.change

        sure = [each for each in self._additions() if sign_of(each.recorded.served) > 0]
        if (paying := [each for each in sure if each.pays]) or self.share_lost < FEW_LOST:
            sure = paying
        return max(sure, key=elasticity, default=None)

    @property
    def limit(self) -> Limit | None:
        """None where the days cannot tell."""
        if self.limiting:
            return QUESTIONS[self.limiting.option.kind]
        if self._wins_the_unrecorded():
            return "cars"
        return "demand" if self.share_lost < FEW_LOST else None

    def headline(self) -> str:
        plan = self.plan
        trips = "simulated" if self.scenario.trips and self.scenario.trips.repeats else "past"
        days = f"On {count(len(plan.dates), f'{trips} day')}"
        if len(plan.dates) < plan.days_asked:
            days = f"After {len(plan.dates)} of {count(plan.days_asked, f'{trips} day')}"
        name = self.scenario.name
        if best := self.limiting:
            served = best.recorded.served.written(0)
            finding = (
                f"{name} is short of {self.limit}: {option_in_words(best.option)} would serve "
                f"{served} more customers a day"
            )
        elif (best := self._wins_the_unrecorded()) and best.with_unrecorded:
            served = best.with_unrecorded.served.written(0)
            finding = (
                f"{name} is short of cars only if the forecast of unrecorded customers holds: "
                f"{option_in_words(best.option)} would then serve {served} more a day"
            )
        elif self.limit:
            finding = (
                f"demand limits {name}: {1 - self.share_lost:.1%} of its customers are served "
                "already"
            )
        else:
            finding = (
                f"evrelo cannot tell what limits {name}: {self.share_lost:.0%} of its "
                "customers are lost, and no option clearly wins any back"
            )
        assuming = f", assuming {listed(plan.assumed)}" if plan.assumed else ""
        return f"{days}{assuming}, {finding}."

    def recommended(self, record: BacktestBriefing | None = None) -> Appraisal | None:
        if contradicts(record):
            return None
        return next((each for each in self.ranked if each.pays), None)

    def recommendation(self, record: BacktestBriefing | None = None) -> str:
        """`record` is the schedules' track record, on which every option rests."""
        city = self.plan.city
        has = listed(
            [count(city.workers, "worker"), count(city.cars, "car"), count(city.plugs, "plug")]
        )
        if record and contradicts(record):
            loss = money(-record.gain("auto").mean, self.scenario.currency, 0)
            return (
                f"No change to the {has} is recommended: every option rests on evrelo's "
                f"schedules, and in the track record those lost {loss} a day."
            )
        assuming = f", assuming {listed(self.plan.assumed)}" if self.plan.assumed else ""
        if best := self.recommended(record):
            go = f"From today's {has}, go to {option_in_words(best.option)}{assuming}"
            if best.recorded.served.mean < 0:
                return f"{go}: that loses some customers, and saves more than they bring."
            if best.recorded.cash.mean < best.daily_cost:
                worth = money(self.plan.assumed_fare, self.scenario.currency)
                return f"{go}, if a customer served is worth the assumed {worth} beyond the fare."
            return f"{go}."
        is_open = any(each.pays is None for each in self.ranked)
        why = "no option is sure to pay" if is_open else "no option pays for itself"
        return f"Keep the {has}{assuming}: {why}."

    def terms_of(self, each: Appraisal) -> str:
        """What it costs and brings."""
        effect = each.recorded
        per = self.period[0]
        cost = f"{'costs' if each.daily_cost >= 0 else 'saves'} {self.amount(abs(each.daily_cost))}"
        once = (
            f", with {money(each.cost.once, self.scenario.currency, 0)} paid once and spread "
            f"over {self.scenario.settings.decide.years:g} years"
        )
        said = [
            f"It {cost} {per}{once if each.cost.once > 0 else ''}.",
            f"Cash from customers changes by {self.interval(effect.cash)} {per}.",
        ]
        if abs(effect.assumed.mean) >= 0.5:
            needs = ", and it pays only with that" if effect.cash.mean < each.daily_cost else ""
            said.append(
                "The assumed value of customers changes by "
                f"{self.amount(effect.assumed.mean, '+')}{needs if each.pays else ''}."
            )
        if each.payback_months is not None:
            said.append(f"Payback in cash: {self.payback(each).lower()}.")
        return " ".join(said)

    def answers(self) -> dict[str, str]:
        """To the three questions, each from its best option."""
        found = {}
        for kind, question in QUESTIONS.items():
            own = [each for each in self.ranked if each.option.kind == kind]
            if not own:
                continue
            best = next((each for each in own if each.pays), None)
            best = best or next((each for each in own if each.pays is None), own[0])
            what = (
                f"{option_in_words(best.option)}: {self.interval(best.recorded.net)} "
                f"{self.period[0]}"
            )
            if best.with_unrecorded:
                what += f", and {self.interval(best.with_unrecorded.net)} with unrecorded customers"
            verdict = {True: "A change pays", False: "No change pays", None: "Cannot tell"}
            found[question.capitalize()] = f"{verdict[best.pays]}. The best is {what}."
        return found

    def verdict(self, each: Appraisal) -> str:
        return {True: "Pays", False: "Does not pay", None: "Cannot tell"}[each.pays]

    def payback(self, each: Appraisal) -> str:
        months = each.payback_months
        if months is None:
            return "No outlay"
        if months > 12 * self.scenario.settings.decide.years:
            return "Never"
        sure = sign_of(each.recorded.cash) > 0
        return count(math.ceil(months), "month") + ("" if sure else ", unsure")

    def amount(self, a_day: float, sign: str = "") -> str:
        return f"{self.figure(Estimate(a_day), sign)} {self.scenario.currency}"

    def interval(self, a_day: Estimate) -> str:
        return f"{self.figure(a_day)} {self.scenario.currency}"

    def figure(self, a_day: Estimate, sign: str = "+") -> str:
        """For the period, without the currency."""
        mean, margin = (_rounded((x or 0) * self.period[1]) for x in a_day)
        return f"{mean:{sign}z,.0f}" + ("" if a_day.margin is None else f" ± {margin:,.0f}")

    def against(self) -> str:
        return self.recommendation()

    def certainty(self) -> str:
        plan = self.plan
        said = ["Intervals are 95% ones, over the days played."]
        if unsure := sum(each.pays is None for each in self.ranked):
            left = plan.days_in_history - len(plan.dates)
            more = (
                f"The history has {count(left, 'more day')} to play."
                if left
                else "More days need a longer history."
            )
            said.append(
                f"Of {count(unsure, 'option')} it cannot tell whether "
                f"{'it pays' if unsure == 1 else 'they pay'}. {more}"
            )
        if not makes_a_month(plan):
            kind = "rest days" if plan.rest_days else "workdays"
            said.append(f"Only {kind} were played, so no month is made of them.")
        return " ".join(said)

    def on_unrecorded(self) -> str:
        if not self.plan.as_it_is_with_unrecorded:
            return ""
        return (
            "Recorded trips are only those that found a car, so more cars look useless on "
            "them, and "
            "fewer look harmless. The forecast puts the others at "
            f"{self.unrecorded_a_day:,.0f} a day, "
            "which nothing can check. A change of cars is recommended only if it pays both ways."
        )

    def assumptions(self) -> str:
        plan = self.plan
        settings = self.scenario.settings
        currency = self.scenario.currency
        month = (
            f"A month is {MONTH_DAYS * (1 - plan.rest_share):.1f} workdays and "
            f"{MONTH_DAYS * plan.rest_share:.1f} rest days, of which "
            f"{len(plan.dates) - len(plan.rest_days)} and {len(plan.rest_days)} were played."
        )
        usual = all(settings.value(name) == DECLARATIONS[name].default for name in INVESTMENTS)
        said = [
            f"The trips of {plan.dates[0]} to {plan.dates[-1]} are played for every option, with a "
            f"quick schedule every {settings.schedule.replan_minutes:g} minutes.",
            month if makes_a_month(plan) else "",
            (
                "A worker is a place in a shift, filled every day at "
                f"{money(hourly_wage(settings), currency)} an hour."
            ),
            (
                "A customer served is assumed to be worth "
                f"{money(plan.assumed_fare, currency)} beyond the fare."
            )
            if plan.assumed_fare
            else "",
            "The prices of hiring, cars and plugs are assumed." if usual else "",
            "Energy and service tasks are left out.",
            *plan.warnings,
        ]
        return " ".join(filter(None, said))

    def _additions(self) -> list[Appraisal]:
        return [x for x in self.ranked if x.option.kind in QUESTIONS and x.option.change > 0]

    def _wins_the_unrecorded(self) -> Appraisal | None:
        least = LEAST_WON * self.mean("served")
        for each in self._additions():
            effect = each.with_unrecorded
            if effect and sign_of(effect.served) > 0 and effect.served.mean > least:
                return each
        return None


def contradicts(record: BacktestBriefing | None) -> bool:
    return bool(record and record.plan.days and record.gain("auto").mean < 0)


def _rounded(amount: float) -> float:
    """To three figures, which is more than is known."""
    return float(f"{amount:.3g}")
