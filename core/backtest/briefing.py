"""A backtest in words and figures."""

from dataclasses import dataclass
from statistics import fmean

from core.backtest.plan import POLICIES, SCHEDULE_POLICIES, Backtest, PolicyResult
from core.common.estimates import Estimate, estimate, paired
from core.common.words import count, money
from core.crew.crew import crew_of
from core.scenario.scenario import Scenario
from core.schedule.briefing import USUAL_RULE


@dataclass(frozen=True, eq=False)
class BacktestBriefing:
    scenario: Scenario
    plan: Backtest

    @property
    def is_of_schedules(self) -> bool:
        return self.plan.job == "schedule"

    @property
    def baseline(self) -> str:
        """The policy that gains are over."""
        return self.plan.baseline or "none"

    @property
    def labels(self) -> dict[str, str]:
        return SCHEDULE_POLICIES if self.is_of_schedules else POLICIES

    def outcomes(self, policy: str) -> list[PolicyResult]:
        return [getattr(day.policies, policy) for day in self.plan.days]

    def gains(self, policy: str) -> list[float]:
        """Day by day, over the baseline."""
        pairs = zip(self.outcomes(policy), self.outcomes(self.baseline), strict=True)
        return [ours.money - theirs.money for ours, theirs in pairs]

    def gain(self, policy: str) -> Estimate:
        return estimate(self.gains(policy))

    def mean(self, policy: str, figure: str) -> float:
        return fmean([getattr(outcome, figure) or 0 for outcome in self.outcomes(policy)] or [0])

    @property
    def foretold(self) -> list[tuple[PolicyResult, float]]:
        """The days that have a forecast, each with its real gain from the same morning."""
        return [
            (outcome, outcome.same_morning_gain)
            for outcome in self.outcomes("auto")
            if outcome.expected and outcome.same_morning_gain is not None
        ]

    @property
    def assumed_value(self) -> float:
        """The part of a day's gain that is the fixed revenue."""
        more = [
            self.mean("auto", x) - self.mean(self.baseline, x) for x in ("served", "turned_away")
        ]
        fixed = self.scenario.settings.relocate.fixed_revenue
        of_a_fare = fixed if self.plan.assumed_fare is None else self.plan.assumed_fare
        return of_a_fare * more[0] - fixed * more[1]

    @property
    def share_without_a_car(self) -> float:
        missed = self.mean("auto", "moves_without_a_car")
        return missed / max(missed + self.mean("auto", "moves"), 1e-9)

    def headline(self) -> str:
        days = self.plan.days
        if not days:
            return f"No day was played. {self.plan.note}".strip()
        more = self.mean("auto", "served") - self.mean(self.baseline, "served")
        trips = "simulated" if self.scenario.trips and self.scenario.trips.repeats else "past"
        ours = (
            f"Over {count(len(days), f'{trips} day')}, {self.labels['auto']} would have "
            f"{self._gained('auto')} a day against {self.labels[self.baseline].lower()}, and "
            f"served {abs(more):,.0f} {'more' if more >= 0 else 'fewer'} customers a day"
        )
        if not self.is_of_schedules:
            return f"{ours}; the overnight rule would have {self._gained('usual')}."
        if wages := self.mean("auto", "wages"):
            both = ", which that rule costs too" if self.baseline == "usual" else ""
            return f"{ours}. That is before wages of {self._money(wages)} a day{both}."
        return f"{ours}."

    def against(self) -> str:
        lead = paired(self.gains("auto"), self.gains("usual"))
        if lead.margin is None:
            return "One day is too few to say how sure that is." if self.plan.days else ""
        span = f"{self._money(lead.mean - lead.margin)} to {self._money(lead.mean + lead.margin)}"
        verdict = "." if abs(lead.mean) > lead.margin else ", so either may be the better."
        over = "doing nothing" if self.is_of_schedules and self.baseline == "none" else "that rule"
        return f"The lead over {over} is {span} a day, with 95% confidence{verdict}"

    def certainty(self) -> str:
        pairs = [(o.expected, real) for o, real in self.foretold if o.expected]
        if not pairs:
            return ""
        within = sum(told.low <= real <= told.high for told, real in pairs)
        foretold = fmean(told.gain for told, _ in pairs)
        gained = fmean(real for _, real in pairs)
        plans = "the first schedules" if self.is_of_schedules else "the plans"
        return (
            f"From the same mornings, {plans} foretold {self._money(foretold)} a day and gained "
            f"{self._money(gained)}; {within} of {count(len(pairs), 'day')} fell within the "
            "foretold range."
        )

    def assumptions(self) -> str:
        if self.is_of_schedules:
            return " ".join([self.plan.basis, USUAL_RULE, *self.plan.warnings])
        rule = "The overnight rule sends the fleet back to its starting places before 07:00"
        is_rostered = crew_of(self.scenario).is_rostered
        crew = ", with as many equal workers as the roster has" if is_rostered else ""
        sentences = [
            self.plan.basis,
            f"{rule}{crew}.",
            str(self.plan.accuracy or ""),
            *self.plan.warnings,
        ]
        return " ".join(filter(None, sentences))

    def _gained(self, policy: str) -> str:
        gain = self.gain(policy).mean
        return f"{'gained' if gain >= 0 else 'lost'} {self._money(abs(gain))}"

    def _money(self, amount: float) -> str:
        return money(amount, self.scenario.currency, 0)
