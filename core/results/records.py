"""Files of figures. They are stored and shown like plans, but are no job's plan."""

from typing import NamedTuple

from core.backtest.plan import Backtest
from core.decide.plan import Decision
from core.planning.plans import Plan
from core.study.plan import Study


class RecordKind(NamedTuple):
    plan: type[Plan]
    briefing: str
    summary: str = ""


RECORDS = {
    "study": RecordKind(Study, "core.study.briefing:StudyBriefing"),
    "decide": RecordKind(
        Decision, "core.decide.briefing:DecisionBriefing", "core.decide.summary:summary"
    ),
    "backtest": RecordKind(
        Backtest, "core.backtest.briefing:BacktestBriefing", "core.backtest.summary:summary"
    ),
}
