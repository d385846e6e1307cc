"""Files of figures. They are stored and shown like plans, but are no job's plan."""

from typing import NamedTuple

from core.backtest.plan import Backtest
from core.plans import Plan
from core.study.plan import Study


class Record(NamedTuple):
    plan: type[Plan]
    briefing: str
    summary: str = ""


RECORDS = {
    "study": Record(Study, "core.study.briefing:StudyBriefing"),
    "backtest": Record(
        Backtest, "core.backtest.briefing:BacktestBriefing", "core.backtest.summary:summary"
    ),
}
