"""What a director is told of staff, cars and plugs. Pages and reports all take it from here."""

from collections.abc import Sequence
from typing import NamedTuple

from core.backtest.briefing import BacktestBriefing
from core.common.words import money
from core.decide.appraisal import Appraisal
from core.decide.briefing import DecisionBriefing, contradicts
from core.results.inputs import changes_in_words


class Answers(NamedTuple):
    """The comparison of options and the track record, each with what puts it out of date."""

    decision: DecisionBriefing | None = None
    decision_changes: Sequence[str] = ()
    record: BacktestBriefing | None = None
    record_changes: Sequence[str] = ()

    @property
    def recommended(self) -> Appraisal | None:
        is_current = self.decision and not self.decision_changes
        return self.decision.recommended(self.record) if self.decision and is_current else None

    def recommendation(self) -> str:
        if self.decision is None:
            return "No recommendation yet: the options have not been compared on Decisions."
        if self.decision_changes:
            changes = changes_in_words(self.decision_changes)
            return f"No recommendation: the options were compared before a change to {changes}."
        return self.decision.recommendation(self.record)

    def terms(self) -> str:
        best = self.recommended
        return self.decision.terms_of(best) if self.decision and best else ""

    def to_the_questions(self) -> dict[str, str]:
        if self.decision is None or self.decision_changes or contradicts(self.record):
            return {}
        return self.decision.answers()

    def track_record(self) -> str:
        if self.record is None:
            return "No track record on past days has been played."
        said = f"{self.record.headline()} {self.record.against()}"
        cash = self.record.gain("auto").mean - self.record.assumed_value
        said += f" Of the gain, {money(cash, self.record.scenario.currency, 0)} is cash."
        if self.record_changes:
            said += f" That was before a change to {changes_in_words(self.record_changes)}."
        return said
