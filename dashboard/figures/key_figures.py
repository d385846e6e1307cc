"""The row of figures over each job's plan, as plain text by label."""

from collections.abc import Callable

from core.backtest.briefing import BacktestBriefing
from core.charge.briefing import ChargeBriefing
from core.charge.crew import limits_of
from core.common.words import chance, count, duration, money
from core.crew.crew import crew_of
from core.dispatch.briefing import DispatchBriefing
from core.relocate.briefing import RelocateBriefing
from core.relocate.evaluation.evaluator import RelocateEvaluation
from core.relocate.plan import Expected
from core.schedule.briefing import ScheduleBriefing
from core.simulate.briefing import SimulationBriefing

Figures = dict[str, str]


def amounts_near(size: float, currency: str) -> Callable[[float], str]:
    """Writes a row's amounts alike: with cents only where they are small."""
    return lambda amount: money(amount, currency, 2 if size < 100 else 0)


def of_relocations(briefing: RelocateBriefing, baseline: RelocateBriefing | None = None) -> Figures:
    found = briefing.evaluation
    scenario = briefing.scenario
    amount = amounts_near(found.revenue, scenario.currency)
    if briefing.plan.expected:
        return _of_forecast_plan(briefing, briefing.plan.expected)
    shown = {"Profit": amount(found.profit)}
    if traffic := found.in_traffic:
        shown = {
            "Profit in traffic": amount(traffic.profit),
            "On time": chance(traffic.on_time),
            "At mean times": amount(found.profit),
        }
    shown |= {
        **_earnings(briefing, amount),
        **_costs(found, amount),
        "Served": f"{len(found.served):,} of {len(scenario.requests):,}",
        "Workers": f"{found.workers} of {len(crew_of(scenario))}",
    }
    if not traffic:
        shown |= {"Longest route": duration(found.longest), "By car": f"{found.car_km:,.0f} km"}
    if baseline:
        gain = found.likely_profit - baseline.evaluation.likely_profit
        shown["Over nearest-first"] = ("+" if gain > 0 else "") + amount(gain)
    return shown


def _earnings(briefing: RelocateBriefing, amount: Callable[[float], str]) -> Figures:
    cash, assumed, _ = briefing.earnings
    if not assumed:
        return {} if briefing.plan.expected else {"Revenue": amount(cash)}
    return {"Rental income": amount(cash), "Assumed value": amount(assumed)}


def _costs(found: RelocateEvaluation, amount: Callable[[float], str]) -> Figures:
    return {"Staff and driving" if found.driving_cost else "Staff cost": amount(found.costs)}


def _of_forecast_plan(briefing: RelocateBriefing, expected: Expected) -> Figures:
    found = briefing.evaluation
    currency = briefing.scenario.currency
    shown = {
        "Expected gain": money(expected.gain, currency, 0),
        "Likely range": f"{expected.low:z,.0f} to {expected.high:z,.0f}",
    }
    if (ours := expected.with_plan) and (none := expected.without_plan):
        shown["Customers served"] = f"{none.served:,.0f} → {ours.served:,.0f}"
        shown["Customers lost"] = f"{none.lost:,.0f} → {ours.lost:,.0f}"
    if found.in_traffic:
        shown["On time"] = chance(found.in_traffic.on_time)
    return shown | {
        "Moves": f"{len(found.served) // 2:,}",
        "Workers": f"{found.workers} of {len(crew_of(briefing.scenario))}",
        **_earnings(briefing, lambda amount: money(amount, currency, 0)),
        **_costs(found, lambda cost: money(cost, currency, 0)),
    }


def of_schedule(briefing: ScheduleBriefing) -> Figures:
    """At most five, with customers and cars before money."""
    found = briefing.evaluation
    expected = briefing.plan.expected
    shown = {}
    if expected and (ours := expected.with_schedule) and (theirs := expected.with_baseline):
        shown["Customers served, expected"] = f"{theirs.served:,.0f} → {ours.served:,.0f}"
    if briefing.scenario.cars:
        low = sum(car.battery < found.fleet.batteries.low for car in found.fleet.cars)
        shown["Low cars now"] = f"{low:,} of {len(found.fleet.cars):,}"
    fitted = found.services + len(briefing.plan.begun)
    if asked := fitted + len(briefing.plan.left_out):
        shown["Service tasks"] = f"{fitted:,} of {asked:,}"
    shown["Workers"] = f"{found.workers} of {len(crew_of(briefing.scenario))}"
    if expected:
        gain = money(expected.gain, briefing.scenario.currency, 0)
        before = " before wages" if briefing.extra_wages else ""
        shown[f"Expected gain{before} (likely range)"] = (
            f"{gain} ({expected.low:z,.0f} to {expected.high:z,.0f})"
        )
    return shown


def of_backtest(briefing: BacktestBriefing) -> Figures:
    currency = f" {briefing.scenario.currency}"
    cash = briefing.gain("auto").mean - briefing.assumed_value
    lost = (briefing.mean(policy, "lost") for policy in (briefing.baseline, "auto"))
    gain = {
        "Gain a day": briefing.gain("auto").written(0, currency),
        "Of that, cash": f"{cash:z,.0f}{currency}",
    }
    if briefing.is_of_schedules:
        charged = (briefing.mean(policy, "charged") for policy in (briefing.baseline, "auto"))
        return {
            "Customers lost a day": " → ".join(f"{mean:,.0f}" for mean in lost),
            "Cars charged a day": " → ".join(f"{mean:,.0f}" for mean in charged),
            "Workers a day": f"{briefing.mean('auto', 'workers'):.1f}",
        } | gain
    return gain | {
        "The overnight rule's": briefing.gain("usual").written(0, currency),
        "Customers lost a day": " → ".join(f"{mean:,.0f}" for mean in lost),
        "Workers a day": f"{briefing.mean('auto', 'workers'):.1f}",
        "Moves that found no car": f"{briefing.share_without_a_car:.0%}",
    }


def of_round(briefing: ChargeBriefing) -> Figures:
    found = briefing.evaluation
    limits = limits_of(briefing.scenario)
    amount = amounts_near(found.cost, briefing.scenario.currency)
    assumed = found.costs.postponed + found.costs.imbalance
    shown = {
        "Total cost": amount(found.cost),
        "Of that, cash": amount(found.cost - assumed),
        "Charged": f"{len(found.charged):,}",
        "Postponed": f"{len(found.postponed):,}",
        "Vans": f"{found.vans} of {limits.vans}",
        "Workers": f"{found.workers} of {limits.workers}",
    }
    if found.imbalance_before is not None:
        balance = f"{found.imbalance_before:,} → {count(found.imbalance_after or 0, 'car')}"
        shown["Imbalance, before and after"] = balance
    if (saves := briefing.repositioning_saves) is not None:
        shown["Repositioning saves"] = amount(saves)
    return shown


def costs_of_round(briefing: ChargeBriefing) -> str:
    found = briefing.evaluation
    amount = amounts_near(found.cost, briefing.scenario.currency)
    names = "driving", "vans", "workers", "postponing", "imbalance"
    parts = [f"{name} {amount(part)}" for name, part in zip(names, found.costs, strict=True)]
    return f"Cash: {', '.join(parts[:3])}. Assumed, and paid to nobody: {', '.join(parts[3:])}."


def of_dispatch(briefing: DispatchBriefing) -> Figures:
    found = briefing.evaluation
    amount = amounts_near(found.value, briefing.scenario.currency)
    gain = found.value - (briefing.rule_of_thumb.objective or 0)
    return {
        "Value (assumed)": amount(found.value),
        "Low cars, now and after": f"{found.low_cars:,} → {found.low_cars - found.charged:,}",
        "Cars short, now and after": f"{found.before.short:,} → {found.after.short:,}",
        "Workers": f"{sum(bool(duty.tasks) for duty in found.duties)} of {len(found.duties)}",
        "By car": f"{sum(task.km for task in found.tasks):,.0f} km",
        "Over the best next move": ("+" if gain > 0.005 else "") + amount(gain),
    }


def of_simulation(briefing: SimulationBriefing) -> Figures:
    found = briefing.evaluation
    return {
        "Demand served": found.served_percent.written(unit="%"),
        "Trips a day": found.served.written(0),
        "Cars charged": found.charged.written(0),
        "Cars moved": found.relocated.written(0),
        "Staff busy": found.busy_percent.written(0, "%"),
    }
