"""A study, as it stands in a file."""

from typing import Literal, Self

from pydantic import Field, model_validator

from core.common.estimates import Estimate, estimate
from core.planning.job import Measure
from core.planning.plans import Number, Plan, PlanPart
from core.study.factors import FACTORS, Value, factors_of
from core.study.measures import MEASURES


class Cell(PlanPart):
    values: tuple[Value, ...]
    """One for each factor."""
    runs: tuple[dict[str, Number], ...] = Field(min_length=1)
    """The measures of each repeat. All cells use the same seeds in the same order."""

    def series(self, measure: str) -> list[float]:
        return [run[measure] for run in self.runs]

    def of(self, measure: str) -> Estimate:
        return estimate(self.series(measure))


class Study(Plan):
    """A job solved under one or two varied factors, with a cell for each combination of values."""

    kind: Literal["study"] = "study"
    job: str
    question: str = ""
    """The name of a ready-made study, if it is one."""
    factors: tuple[str, ...] = Field(min_length=1, max_length=2)
    cells: tuple[Cell, ...]

    @property
    def measures(self) -> dict[str, Measure]:
        runs = [run for cell in self.cells for run in cell.runs]
        return {key: m for key, m in MEASURES[self.job].items() if all(key in run for run in runs)}

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if self.job not in MEASURES:
            raise ValueError(f"should be of one of the jobs {', '.join(MEASURES)}")
        if not set(self.factors) <= set(factors_of(self.job)):
            raise ValueError(f"should vary only what {self.job} depends on")
        needed = {key for key, measure in MEASURES[self.job].items() if not measure.is_optional}
        for cell in self.cells:
            whole = all(run.keys() >= needed for run in cell.runs)
            if not whole or len(cell.values) != len(self.factors):
                raise ValueError("should have every factor and measure in every cell")
            for name, value in zip(self.factors, cell.values, strict=True):
                if isinstance(value, str) == bool(FACTORS[name].span):
                    raise ValueError(f"should give {name} values of its own kind")
        return self
