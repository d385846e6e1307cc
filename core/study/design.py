"""What a study is to run, checked before anything is solved."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from core.common.errors import quoted, refusal, suggestion
from core.crew.crew import with_equal_workers
from core.jobs import JOBS
from core.scenario.scenario import Scenario
from core.scenario.settings import DECLARATIONS
from core.search.method import method_named
from core.study.factors import FACTORS, Value, factors_of
from core.study.measures import MEASURES, STUDIED

MOST_RUNS = 10_000
USUAL_DAYS = 4
_COUNTED_BY_A_ROSTER = {
    "relocate.workers",
    "relocate.shift_minutes",
    "charge.vans",
    "charge.workers",
    "workers",
}
_OF_TRAFFIC = {"relocate.late_cost", "travel.day_spread", "travel.leg_spread"}


@dataclass(frozen=True)
class Design:
    job: str
    varied: Mapping[str, Sequence[Value]]
    repeats: int | None = None
    """Seeds for each cell. By default several days for a simulation, and otherwise one."""
    method: str = "auto"
    question: str = ""

    @property
    def cells(self) -> list[tuple[Value, ...]]:
        return list(itertools.product(*self.varied.values()))

    @property
    def seeds(self) -> range:
        usual = USUAL_DAYS if self.job == "simulate" else 1
        return range(usual if self.repeats is None else self.repeats)

    @property
    def runs(self) -> int:
        return len(self.seeds) * math.prod(map(len, self.varied.values()))

    def scenario_for(self, scenario: Scenario, cell: Sequence[Value], seed: int) -> Scenario:
        return self.with_tables(self.with_settings(scenario, cell), cell, seed)

    def with_settings(self, scenario: Scenario, cell: Sequence[Value]) -> Scenario:
        changes: dict[str, object] = {"simulate.days": 1}
        if _COUNTED_BY_A_ROSTER.intersection(self.varied):
            scenario = with_equal_workers(scenario)
        if _OF_TRAFFIC.intersection(self.varied):
            changes["relocate.traffic"] = "expect"
        values = zip(self.varied, cell, strict=True)
        varied = {name: value for name, value in values if name in DECLARATIONS}
        return scenario.with_settings(changes | varied)

    def with_tables(self, scenario: Scenario, cell: Sequence[Value], seed: int) -> Scenario:
        """The factors that are no settings."""
        for name, value in zip(self.varied, cell, strict=True):
            if name not in DECLARATIONS:
                scenario = FACTORS[name].apply(scenario, value, seed)
        return scenario

    def check(self, scenario: Scenario) -> None:
        method_named(self.method, JOBS[job_studied(self.job)].methods)
        if not 1 <= len(self.varied) <= 2:
            raise refusal("A study", f"varies one or two things, not {len(self.varied)}")
        if not 1 <= self.runs <= MOST_RUNS:
            raise refusal("A study", f"takes from 1 to {MOST_RUNS:,} runs, not {self.runs:,}")
        require_tables(scenario, self.job)
        for name, values in self.varied.items():
            for value in values if name not in ("requests", "workers", "chargers") else ():
                FACTORS[name].apply(scenario, value, 0)


def job_studied(job: str) -> str:
    if job not in MEASURES:
        raise refusal("--job", f"is {quoted(job)}; {suggestion(job, MEASURES)}")
    return job


def require_tables(scenario: Scenario, job: str) -> None:
    STUDIED[job].require(scenario)


def values_from(job: str, name: str, text: str) -> list[Value]:
    """From a list such as `2, 4, 8`. Numbers come out in order, and each once."""
    if name not in (known := factors_of(job)):
        raise refusal(quoted(name), f"cannot be varied for {job}; {suggestion(name, known)}")
    words = text.replace(",", " ").replace(";", " ").split()
    if not words:
        raise refusal(FACTORS[name].label, "needs some values, such as 2, 4, 8")
    values = list(dict.fromkeys(map(FACTORS[name].parsed, words)))
    return sorted(values, key=float) if FACTORS[name].span else values
