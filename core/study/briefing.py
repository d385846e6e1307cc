"""What a study found, in one sentence."""

from collections.abc import Callable
from dataclasses import dataclass

from core.common.estimates import paired
from core.common.words import chance, count, money
from core.scenario.rows import FORECAST
from core.scenario.scenario import Scenario
from core.scenario.settings import MONEY
from core.study.factors import FACTORS, JITTER_MINUTES, Value
from core.study.measures import MEASURES
from core.study.plan import Cell, Study
from core.study.questions import QUESTIONS

NEAR = 0.005
"""Searches differ by about this share, so the first case as near to the best counts as best."""


@dataclass(frozen=True, eq=False)
class StudyBriefing:
    scenario: Scenario
    plan: Study

    @property
    def title(self) -> str:
        if self.plan.question in QUESTIONS:
            return QUESTIONS[self.plan.question].title
        labels = " and ".join(FACTORS[name].label.lower() for name in self.plan.factors)
        return f"{MEASURES[self.plan.job][self._judged_by].label} against {labels}"

    def headline(self) -> str:
        study = self.plan
        if len(study.cells) < 2:
            return "A finding needs at least two cases."
        special: dict[tuple[str, ...], Callable[[], str]] = {
            ("relocate", "relocate.fixed_revenue"): self._break_even,
            ("relocate", "requests"): self._growth,
            ("relocate", "relocate.late_cost"): self._punctuality,
            ("charge", "charge.destination"): self._repositioning,
            ("simulate", "workers"): self._staff,
        }
        usual = self._most_served if study.job == "simulate" else self._best
        return special.get((study.job, *study.factors), usual)()

    def against(self) -> str:
        return ""

    def certainty(self) -> str:
        runs = min((len(cell.runs) for cell in self.plan.cells), default=0)
        if runs < 2:
            return "Each case is one search, so small differences may be chance." if runs else ""
        noun = "simulated days, alike for every case" if self.plan.job == "simulate" else "seeds"
        return f"Means of {runs} {noun}, with 95% confidence intervals."

    def assumptions(self) -> str:
        rules = self.scenario.settings.simulate
        notes = [self.plan.note]
        if self.plan.job == "simulate":
            rate, wage = (
                self._money(x) for x in (rules.revenue_per_minute, rules.worker_hour_cost)
            )
            notes.append(f"A rented minute earns {rate}, and a worker's hour costs {wage}.")
        if self.plan.cells and "on_time" in self.plan.measures:
            notes.append("Profits are means of simulated days in traffic.")
        drawn = {
            "requests": "Fewer requests are a sample of the day's, and more are simulated copies "
            f"up to {JITTER_MINUTES} minutes apart.",
            "workers": "Added workers start in the zones with most cars.",
            "chargers": "Plugs are shared among the stations as today's are.",
        }
        return " ".join(filter(None, [*notes, *map(drawn.get, self.plan.factors)]))

    @property
    def _judged_by(self) -> str:
        return next(iter(MEASURES[self.plan.job]))

    def _money(self, amount: float) -> str:
        return money(amount, self.scenario.currency, 0 if abs(amount) >= 100 else 2)

    def _figure(self, cell: Cell, measure: str) -> str:
        return MEASURES[self.plan.job][measure].written(
            cell.of(measure).mean, self.scenario.currency
        )

    def _case(self, cell: Cell) -> str:
        return " and ".join(map(self._setting, self.plan.factors, cell.values))

    def _setting(self, name: str, value: Value) -> str:
        factor = FACTORS[name]
        label = factor.label.lower()
        if isinstance(value, str):
            return f"{label} {value}" if name == "early_charging" else f"{label} set to {value}"
        if factor.is_whole:
            return count(int(value), label.removesuffix("s"))
        amount = f"{value:,g} {factor.unit.replace(MONEY, self.scenario.currency)}".strip()
        if name == "simulate.replan_minutes":
            return f"a re-plan every {amount}"
        return f"{'an' if label[0] in 'aeiou' else 'a'} {label} of {amount}"

    def _best_and_rival(self) -> tuple[Cell, Cell, str]:
        """The rival is today's case, or the worst if today's is the best or was not run."""
        cells = self.plan.cells
        sign = -1 if self.plan.job == "charge" else 1
        scores = [sign * cell.of(self._judged_by).mean for cell in cells]
        least = max(scores) - NEAR * abs(max(scores)) * (self.plan.job != "simulate")
        best = next(cell for cell, score in zip(cells, scores, strict=True) if score >= least)
        today = tuple(FACTORS[name].today(self.scenario) for name in self.plan.factors)
        for cell in cells:
            if cell.values == today and cell is not best:
                return best, cell, " as today"
        return best, cells[scores.index(min(scores))], ""

    def _best(self) -> str:
        measure = self._judged_by
        label = MEASURES[self.plan.job][measure].label
        (best, rival, today) = self._best_and_rival()
        if best is rival:
            return f"{label} stays near {self._figure(best, measure)} in every case."
        top = best.of(measure).mean
        usual = rival.of(measure).mean
        if today and abs(top - usual) <= 2 * NEAR * abs(top):
            return (
                f"{label} is {self._figure(best, measure)} with {self._case(best)}, much as with "
                f"{self._case(rival)} today, and no case does clearly better."
            )
        way = "falls" if self.plan.job == "charge" else "rises"
        return (
            f"{label} {way} to {self._figure(best, measure)} with {self._case(best)}, from "
            f"{self._figure(rival, measure)} with {self._case(rival)}{today}, and no case does "
            "clearly better."
        )

    def _most_served(self) -> str:
        best, rival, today = self._best_and_rival()
        if best is rival:
            return f"Every case serves {self._figure(best, 'served')} of demand."
        gain = paired(best.series("served"), rival.series("served"))
        unsure = ", which may be chance" if gain.margin is None or gain.margin >= gain.mean else ""
        return (
            f"Most demand is served with {self._case(best)}: {self._figure(best, 'served')}, or "
            f"{gain.written()} points more than with {self._case(rival)}{today}{unsure}."
        )

    def _break_even(self) -> str:
        """A plan's profit is linear in the fixed revenue, so each case gives its own zero."""
        zeros = {
            float(cell.values[0]): float(cell.values[0]) - cell.of("profit").mean / priced
            for cell in self.plan.cells
            if (priced := cell.of("priced").mean) > 0
        }
        if not zeros:
            if any(cell.of("workers").mean for cell in self.plan.cells):
                if any(row.basis == FORECAST for row in self.scenario.requests.values()):
                    return "A forecast has set these revenues; study the city with its trips."
                return "Every served request has a revenue of its own, so this changes nothing."
            return f"Relocating does not pay even with {self._case(self.plan.cells[-1])}."
        today = self.scenario.settings.relocate.fixed_revenue
        nearest = min(zeros, key=lambda revenue: abs(revenue - today))
        plan = f"the plan made for {self._money(nearest)} a request"
        if zeros[nearest] <= 0:
            cell = next(cell for cell in self.plan.cells if cell.values[0] == nearest)
            wages = self.scenario.settings.relocate.worker_cost * cell.of("workers").mean
            wages = cell.of("costs").mean if "costs" in self.plan.measures else wages
            return (
                f"Relocating pays even with no value put on a customer served; {plan} needs only "
                f"{self._money(wages / cell.of('priced').mean)} from each to cover its costs."
            )
        first = min(zeros.values())
        start = (
            f"if a customer served is worth {self._money(first)} or more"
            if first > 0
            else "a little even with no value put on a customer served"
        )
        return f"Relocating pays {start}, and {plan} breaks even at {self._money(zeros[nearest])}."

    def _punctuality(self) -> str:
        first = self.plan.cells[0]
        best = max(self.plan.cells, key=lambda c: c.of("on_time").mean)
        usual, most = (chance(cell.of("on_time").mean / 100) for cell in (first, best))
        if usual == most:
            return f"{usual} are on time with {self._case(first)}, and no case does better."
        price = first.of("profit").mean - best.of("profit").mean
        share = (
            f", or {price / max(first.of('profit').mean, price):.1%} of the profit"
            if price > 0
            else ""
        )
        costs = f"{self._money(price)} a day{share}" if price > 0 else "nothing that shows"
        return f"Going from {usual} to {most} on time costs {costs}; that takes {self._case(best)}."

    def _growth(self) -> str:
        first = self.plan.cells[0]
        last = self.plan.cells[-1]
        profit, served, workers = (
            f"from {self._figure(first, key)} to {self._figure(last, key)}"
            for key in ("profit", "served", "workers")
        )
        return (
            f"From {first.values[0]:,} to {self._case(last)}, profit goes {profit}, the share "
            f"served {served}, and the workers used {workers}."
        )

    def _repositioning(self) -> str:
        nearest, free = sorted(self.plan.cells, key=lambda cell: cell.values[0] == "any")[:2]
        saved = nearest.of("cost").mean - free.of("cost").mean
        if saved <= 0:
            return "Choosing the station saves nothing over each car's nearest charger."
        return (
            f"Choosing the station saves {self._money(saved)} a round, or "
            f"{saved / nearest.of('cost').mean:.0%}, and charges {self._figure(free, 'charged')} "
            f"cars against {self._figure(nearest, 'charged')} with only the nearest chargers."
        )

    def _staff(self) -> str:
        cells = self.plan.cells
        best = max(cells, key=lambda cell: cell.of("net").mean)
        serve = f"{self._figure(best, 'served')} of demand is served"
        if best is cells[-1]:
            return f"More staff still pays at {self._case(best)}, where {serve}."
        more = cells[cells.index(best) + 1]
        added = float(more.values[0]) - float(best.values[0])
        brings, costs = (
            self._money((more.of(key).mean - best.of(key).mean) / added)
            for key in ("rentals", "wages")
        )
        return (
            f"One more worker stops paying at {self._case(best)}, where {serve}: the next "
            f"brings {brings} a day and costs {costs}."
        )
