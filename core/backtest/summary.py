"""The result in a few lines of text."""

from core.backtest.briefing import BacktestBriefing
from core.backtest.plan import Backtest
from core.planning.job import Tabulate
from core.scenario.scenario import Scenario


def summary(plan: Backtest, scenario: Scenario, table: Tabulate) -> str:
    briefing = BacktestBriefing(scenario, plan)
    if not plan.days:
        return briefing.headline()
    figures = {"served": "Served", "lost": "Lost", "turned_away": "Turned away"}
    if briefing.is_of_schedules:
        figures |= {"moves": "Tasks", "charged": "Charged", "workers": "Workers"}
    else:
        figures |= {"moves": "Moves", "workers": "Workers"}
    rows = [
        (
            policy,
            briefing.gain(policy).written(0),
            *(f"{briefing.mean(policy, figure):,.1f}" for figure in figures),
        )
        for policy in briefing.labels
    ]
    missed = f"{briefing.share_without_a_car:.0%} of the moves found no car."
    return "\n".join([
        f"{briefing.headline()} {briefing.against()} {plan.note}".strip(),
        f"{briefing.certainty()} {missed} {plan.accuracy or ''}".strip(),
        f"A day, from {plan.days[0].date} to {plan.days[-1].date}:",
        table(("Policy", "Gain", *figures.values()), rows),
    ])  # fmt: skip
