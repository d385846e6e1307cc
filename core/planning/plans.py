"""What the plan files and verdicts of all jobs have in common."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any, ClassVar, Final, Literal, Self

from pydantic import BaseModel, ConfigDict, Field

from core.scenario.fingerprint import fingerprint_of
from core.scenario.scenario import Scenario

PLAN_FORMAT: Final = 1
MINUTE_SLACK = 1e-3
MONEY_SLACK = 0.011
Number = Annotated[float, Field(strict=True, ge=-1e15, le=1e15)]


class PlanPart(BaseModel):
    """A part of a plan file. Fields that it does not know are kept, and saved again."""

    model_config = ConfigDict(frozen=True, extra="allow", allow_inf_nan=False)


class Plan(PlanPart):
    """What every job returns: the content of a plan file, frozen. `kind` names the job.

    `settings` are those that it was made with, by section. `optimal` is true only with a proof.
    """

    INDENT: ClassVar[int | None] = 1

    format: Literal[1] = PLAN_FORMAT
    kind: str
    scenario: str = ""
    method: str = ""
    seed: int | None = None
    settings: dict[str, dict[str, Any]] = {}
    optimal: bool = False
    proven_on: str | None = None
    """The fingerprint of the tables that its claims of proof hold for."""
    tables: dict[str, str] | None = None
    """The digests of the tables that it was made from, where no evaluator can check its figures."""
    note: str = ""
    """What the planner should know, such as why the plan is empty."""

    @property
    def claims(self) -> list[str]:
        """Its fields that speak of all other plans, and that no evaluator can check."""
        values = {name: getattr(self, name, None) for name in ("optimal", "bound", "most_served")}
        return [name for name, value in values.items() if value is not None and value is not False]

    def without_claims(self) -> Self:
        """A copy that states no bound and no optimality."""
        return self.model_copy(update=dict.fromkeys(self.claims) | {"optimal": False})

    def as_it_holds_for(self, scenario: Scenario) -> Self:
        """Without its claims, unless they were proven on these very tables."""
        return self if self.proven_on == fingerprint_of(scenario) else self.without_claims()

    def applied_to(self, scenario: Scenario) -> Scenario:
        """The scenario under the settings that this plan was made with."""
        changed = scenario.with_sections(self.settings, "the plan's settings")
        return scenario if changed.settings == scenario.settings else changed


@dataclass(frozen=True)
class Violation:
    """A broken rule: its name, a plain sentence, and the ids and numbers in that sentence."""

    rule: str
    sentence: str
    ids: tuple[str, ...] = ()
    numbers: Mapping[str, float] = field(default_factory=dict)

    def __str__(self) -> str:
        return self.sentence


@dataclass(frozen=True, kw_only=True)
class Evaluation:
    """What `evaluate` finds. Each job adds its own timetable and figures to the broken rules."""

    violations: tuple[Violation, ...]

    @property
    def feasible(self) -> bool:
        """Whether the plan keeps every rule."""
        return not self.violations

    def insist(self, method: str) -> None:
        """A method that breaks a rule has a defect, and its plan must not get out."""
        if self.violations:
            raise RuntimeError(f"the method {method} broke a rule: {self.violations[0]}")


def false_claims(
    objective: float | None, bound: float | None, true: float, noun: str
) -> Iterator[Violation]:
    """What a plan wrongly says of its own worth, in a job where more is better."""
    if objective is not None and abs(objective - true) > MONEY_SLACK:
        sentence = f"The plan states a {noun} of {objective:.2f}, but it earns {true:.2f}."
        yield Violation("objective", sentence, numbers={"stated": objective, noun: true})
    if bound is not None and bound < true - MONEY_SLACK:
        sentence = f"The plan states that none can beat {bound:.2f}, but it earns {true:.2f}."
        yield Violation("bound", sentence, numbers={"stated": bound, noun: true})
