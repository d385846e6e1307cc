"""The result in a few lines of text."""

from core.decide.briefing import DecisionBriefing, option_in_words
from core.decide.plan import Decision
from core.planning.job import Tabulate
from core.scenario.scenario import Scenario


def summary(plan: Decision, scenario: Scenario, table: Tabulate) -> str:
    briefing = DecisionBriefing(scenario, plan)
    per = briefing.period[0]
    rows = [
        (
            option_in_words(each.option),
            each.recorded.served.written(0),
            briefing.interval(each.recorded.cash),
            briefing.amount(each.daily_cost),
            briefing.verdict(each),
        )
        for each in briefing.ranked
    ]
    best = briefing.recommended()
    lines = [
        briefing.headline(),
        f"{briefing.recommendation()} {briefing.terms_of(best) if best else ''}".strip(),
        table(("Option", "Customers a day", f"Cash {per}", f"Cost {per}", "Verdict"), rows),
        "Cash and assumed value, after the option's cost:",
        *(f"- {question}: {answer}" for question, answer in briefing.answers().items()),
        briefing.certainty(),
        briefing.on_unrecorded(),
        briefing.assumptions(),
    ]
    return "\n".join(filter(None, lines))
