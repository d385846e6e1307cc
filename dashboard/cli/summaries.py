"""A plan in a few lines, for the terminal."""

from collections.abc import Sequence
from functools import singledispatch

from core.backtest.briefing import BacktestBriefing
from core.backtest.plan import POLICIES, Backtest
from core.charge.briefing import RoundBriefing
from core.charge.plan import ChargePlan
from core.dispatch.briefing import DispatchBriefing
from core.dispatch.plan import DispatchPlan
from core.front.indicators import indicators, most_points
from core.front.plan import Front
from core.plans import Plan
from core.relocate.briefing import Briefing
from core.relocate.changes import changes_between, in_a_sentence
from core.relocate.evaluator import evaluate_routes
from core.relocate.plan import RelocationPlan
from core.scenario.scenario import Scenario
from core.simulate.briefing import SimulationBriefing
from core.simulate.evaluator import served_percent
from core.simulate.plan import Simulation
from core.words import clock, count, duration, money
from dashboard.cli.terminal import table


def summary(scenario: Scenario, plan: Plan, rivals: Sequence[Plan] = ()) -> str:
    text = f"{scenario.name}: {_summary(plan, plan.applied_to(scenario))}"
    if isinstance(plan, Front) and plan.points:
        text += "\n" + _indicators([front for front in (plan, *rivals) if isinstance(front, Front)])
    return text


def what_changed(scenario: Scenario, old: RelocationPlan, new: RelocationPlan) -> str:
    scenario = new.applied_to(scenario)
    changes = changes_between(*(evaluate_routes(scenario, plan.routes) for plan in (old, new)))
    lines = (
        f"- {c.kind}: {c.pickup}. Was: {c.was or 'unserved'}. Now: {c.now or 'unserved'}."
        for c in changes
    )
    return "\n".join([in_a_sentence(changes), *lines])


@singledispatch
def _summary(plan: Plan, scenario: Scenario) -> str:
    raise TypeError(f"no summary for {plan.kind} plans")


@_summary.register
def _relocations(plan: RelocationPlan, scenario: Scenario) -> str:
    briefing = Briefing(scenario, plan)
    found = briefing.evaluation
    headline = f"{briefing.headline()} {briefing.certainty()}".strip()
    if plan.expected:
        lines = [f"{headline} {briefing.against()}", briefing.customers(), briefing.assumptions()]
        headline = "\n".join(line.strip() for line in lines if line)
    elif origin := briefing.origin():
        headline += f"\n{origin}"
    if not found.shifts:
        return headline
    rows = [
        (
            shift.name.removeprefix("Worker "),
            clock(shift.depart),
            clock(shift.back),
            len(shift.trips),
            duration(shift.waiting),
            f"{shift.car_km:.1f}",
            f"{shift.bike_km:.1f}",
        )
        for shift in found.shifts
    ]
    revenue, cost = (
        money(amount, scenario.currency) for amount in (found.revenue, found.staff_cost)
    )
    return "\n".join([
        headline,
        f"Staff cost {cost}, longest route {duration(found.longest)}." if plan.expected else
        f"Revenue {revenue}, staff cost {cost}, longest route {duration(found.longest)}.",
        table(("Worker", "Leaves", "Back", "Moves", "Waiting", "Car km", "Bike km"), rows),
    ])  # fmt: skip


@_summary.register
def _front(front: Front, scenario: Scenario) -> str:
    if not front.points:
        return f"The front is empty. {front.note}".strip()
    rows = []
    for workers in sorted({point.workers for point in front.points}):
        points = [point for point in front.points if point.workers == workers]
        ends = (extreme(points, key=lambda point: point.served) for extreme in (min, max))
        rows.append((workers, len(points), *(f"{p.served} in {duration(p.longest)}" for p in ends)))
    size = f"{count(len(front.points), 'point')}, of at most {most_points(scenario):,}"
    proof = " It is exact." if front.optimal else ""
    return "\n".join([
        f"The front has {size}.{proof}",
        table(("Workers", "Points", "Fewest served", "Most served"), rows),
    ])  # fmt: skip


@_summary.register
def _round(plan: ChargePlan, scenario: Scenario) -> str:
    briefing = RoundBriefing(scenario, plan)
    found = briefing.evaluation
    parts = ", ".join(f"{name} {part:,.2f}" for name, part in found.costs._asdict().items())
    balance = f"Imbalance goes from {found.imbalance_before} to {found.imbalance_after}."
    notes = [f"Costs: {parts}.", balance * bool(briefing.shortfalls), briefing.assumptions()]
    rows = [
        (
            calls[0].van,
            len(calls[0].aboard),
            sum(len(call.stop.drop) for call in calls[:-1]),
            clock(calls[-1].leaves),
            f"{sum(call.km for call in calls):.1f}",
        )
        for calls in found.timetable.vans
        if calls
    ]
    lines = [f"{briefing.headline()} {briefing.certainty()}".strip(), " ".join(filter(None, notes))]
    return "\n".join(lines + [table(("Van", "Workers", "Cars", "Back", "km"), rows)] * bool(rows))


@_summary.register
def _dispatch(plan: DispatchPlan, scenario: Scenario) -> str:
    briefing = DispatchBriefing(scenario, plan)
    found = briefing.evaluation
    value = f"Value {money(found.value, scenario.currency)}."
    balance = f"Cars short go from {found.before.short:,} to {found.after.short:,}."
    rows = [
        (
            duty.worker.label,
            len(duty.tasks),
            clock(duty.done_at),
            f"{first.car.label} to {first.destination.label} at {clock(first.starts)}",
        )
        for duty in found.duties
        for first in duty.tasks[:1]
    ]
    lines = [
        f"{briefing.headline()} {briefing.certainty()}".strip(),
        f"{value} {balance} {briefing.assumptions()}".strip(),
    ]
    return "\n".join(lines + [table(("Worker", "Moves", "Done", "First"), rows)] * bool(rows))


@_summary.register
def _simulation(plan: Simulation, scenario: Scenario) -> str:
    briefing = SimulationBriefing(scenario, plan)
    found = briefing.evaluation
    rows = [
        (
            number,
            day.requested,
            day.served,
            f"{served_percent(day):.1f}%",
            day.charged,
            day.relocated,
        )
        for number, day in enumerate(plan.days, start=1)
    ]
    work = (
        f"A day, {found.charged.written(0)} cars are charged and {found.relocated.written(0)} "
        f"moved, and the staff is busy {found.busy_percent.written(0, '%')} of the time."
    )
    return "\n".join([
        f"{briefing.headline()} {briefing.certainty()}",
        f"{work} {briefing.assumptions()}".strip(),
        table(("Day", "Requested", "Served", "Share", "Charged", "Moved"), rows),
    ])  # fmt: skip


@_summary.register
def _backtest(plan: Backtest, scenario: Scenario) -> str:
    briefing = BacktestBriefing(scenario, plan)
    if not plan.days:
        return briefing.headline()
    rows = [
        (
            policy,
            briefing.gain(policy).written(0),
            *(
                f"{briefing.mean(policy, figure):,.1f}"
                for figure in ("served", "lost", "turned_away", "moves", "workers")
            ),
        )
        for policy in POLICIES
    ]
    missed = f"{briefing.share_without_a_car:.0%} of the moves found no car."
    return "\n".join([
        f"{briefing.headline()} {briefing.against()} {plan.note}".strip(),
        f"{briefing.certainty()} {missed} {plan.accuracy or ''}".strip(),
        f"A day, from {plan.days[0].date} to {plan.days[-1].date}:",
        table(("Policy", "Gain", "Served", "Lost", "Turned away", "Moves", "Workers"), rows),
    ])  # fmt: skip


def _indicators(fronts: Sequence[Front]) -> str:
    rows = [
        (front.method, found.points, *("-" if x is None else f"{x:.4f}" for x in found[1:]))
        for front, found in zip(fronts, indicators(fronts), strict=True)
    ]
    return table(("Method", "Points", "Spacing", "Hypervolume", "IGD"), rows)
