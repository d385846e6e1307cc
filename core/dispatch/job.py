"""The job of dispatching workers for the next period."""

from core.crew.crew import crew_of
from core.dispatch.balance import TABLES
from core.dispatch.evaluation.evaluator import evaluate_dispatch
from core.dispatch.methods import METHODS
from core.dispatch.on_duty import on_duty
from core.dispatch.plan import DispatchPlan
from core.dispatch.planner import plan_dispatch
from core.planning.job import Job, Measure, Studied
from core.scenario.scenario import Scenario
from core.scenario.settings import MONEY


def _lacks(scenario: Scenario) -> list[str]:
    return scenario.lacking(*TABLES, "roster" if crew_of(scenario).is_rostered else "workers")


JOB = Job(
    plan=DispatchPlan,
    sections=("dispatch", "fleet", "travel"),
    lacks=_lacks,
    methods=METHODS,
    solve=plan_dispatch,
    evaluate=evaluate_dispatch,
    briefing="core.dispatch.briefing:DispatchBriefing",
    summary="core.dispatch.summary:summary",
    kernels=("core.dispatch.auto.method",),
    paper_kernels=("core.dispatch.alns.method",),
    starts_from=DispatchPlan,
    study=Studied(
        {
            "value": Measure("Value", MONEY, lambda _, __, found: found.value),
            "charged": Measure("Cars charged", "", lambda _, __, found: found.charged),
            "moved": Measure("Cars moved", "", lambda _, __, found: found.relocated),
        },
        ("workers", "chargers", "early_charging"),
        lambda scenario: scenario.require(TABLES, "this study"),
        lambda scenario: 1_000 + 4_000 * len(on_duty(scenario)),
    ),
)
