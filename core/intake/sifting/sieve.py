"""A file's spare columns: the rows that they take out, and what the report says of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from core.common.errors import quoted, refusal
from core.intake.matching.columns import position_of
from core.intake.matching.options import Reading, column_advice, filter_advice
from core.intake.report import ImportReport, SpareColumn
from core.intake.sifting.rules import RULES, Causes, Judged, holds_states

MOST_SHOWN = 12
_LONGEST_SHOWN = 60
Tally = Mapping[str, int]
"""The rows that hold each value."""


@dataclass
class Sieve:
    source: str
    table: str
    header: Sequence[str]
    found: Mapping[str, int]
    """Our columns, and where the file has them."""
    reading: Reading
    rules: str
    """The table whose rules hold. Stations may come from a register of chargers."""
    asked: dict[int, Causes] = field(default_factory=dict)
    """By column, the values that the planner's filter takes out."""
    judged: dict[int, Causes] = field(default_factory=dict)
    """And those that a rule does. No rule reads a column that has a filter."""

    @property
    def filters(self) -> dict[int, list[str]]:
        kept: dict[int, list[str]] = {}
        for heading, value in self.reading.only:
            at = position_of(self.source, self.header, heading, "to filter by")
            kept.setdefault(at, []).append(value)
        return kept

    @property
    def positions(self) -> list[int]:
        """Of the columns whose values matter here. A zone's name may say that it is barred."""
        taken = {at for name, at in self.found.items() if name != "status"}
        if self.table == "zones":
            taken = set()
        return sorted(set(range(len(self.header))) - taken | self.filters.keys())

    def judge(self, tallies: Mapping[int, Tally]) -> None:
        """`tallies` may lack a column that has very many values."""
        for at, wanted in self.filters.items():
            kept = {value.strip().casefold() for value in wanted}
            cause = f"whose {quoted(self.header[at])} is not {' or '.join(map(quoted, wanted))}"
            self.asked[at] = {x: cause for x in tallies[at] if x.casefold() not in kept}
        status = self.found.get("status", self._status_by_values(tallies))
        for at in sorted(tallies.keys() - self.asked.keys()):
            column = Judged(self.header[at], [x for x in tallies[at] if x], at == status)
            for rule in RULES.get(self.rules, ()):
                self.judged[at] = rule(column) | self.judged.get(at, {})

    def _status_by_values(self, tallies: Mapping[int, Tally]) -> int | None:
        if "status" in dict(self.reading.columns):
            return None
        likely = [at for at, tally in tallies.items() if holds_states(self.header[at], tally)]
        return likely[0] if len(likely) == 1 else None

    def tell(self, tallies: Mapping[int, Tally], report: ImportReport) -> None:
        """Names every column that is not used, and the values of those that have few."""
        spare = []
        for at in self.positions:
            out = self.asked.get(at) or self.judged.get(at) or {}
            is_read = at in self.found.values()
            is_listed = not is_read or at in self.asked or at == self.found.get("status")
            is_nothing = not self.header[at] and not any(tallies.get(at, ["many"]))
            if is_listed and not is_nothing:
                is_used = is_read or at in self.asked or bool(out)
                values = _if_few(tallies.get(at, {}), is_used)
                spare.append(SpareColumn(self.header[at], values, frozenset(out), is_used))
        report.spare[self.source] = spare
        if unused := [quoted(c.heading or "(no heading)") for c in spare if not c.is_used]:
            advice = f"if one matters, {column_advice(self.table)}"
            report.note(self.source, f"does not use {', '.join(unused)}; {advice}")
        varied = [column for column in spare if column.can_filter]
        for column in varied:
            advice = (
                f"; choose rows with {filter_advice(self.table)}" if column is varied[-1] else ""
            )
            report.note(self.source, f"{quoted(column.heading)} {_values(column)}{advice}")

    def check_filters(self, tallies: Mapping[int, Tally]) -> None:
        for at, out in self.asked.items():
            if out and len(out) == len(tallies[at]):
                there = ", ".join(map(quoted, list(out)[:MOST_SHOWN]))
                cause = f"the filter on {quoted(self.header[at])} leaves no row; it holds {there}"
                raise refusal(self.source, f"{cause}; change it with {filter_advice(self.table)}")


def _if_few(tally: Tally, is_used: bool) -> dict[str, int]:
    """The commonest first. Numbers that never repeat are measures, however short the file."""
    if len(tally) > MOST_SHOWN or any(len(value) > _LONGEST_SHOWN for value in tally):
        return {}
    is_measure = max(tally.values(), default=0) == 1 and any(map(str.isdigit, "".join(tally)))
    if is_measure and not is_used:
        return {}
    return dict(sorted(tally.items(), key=lambda pair: -pair[1]))


def _values(column: SpareColumn) -> str:
    named = (
        f"{quoted(value) if value else 'nothing'} ({rows:,}"
        + (", left out)" if value in column.left_out else ")")
        for value, rows in column.values.items()
    )
    return f"holds {', '.join(named)}"
