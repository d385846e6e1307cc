"""evrelo for notebooks and scripts. What this module exports is public; all else may change.

    import core

    scenario = core.load_scenario("milan").with_settings({"relocate.workers": 4})
    plan = core.solve(scenario, seconds=10)
    print(core.evaluate(scenario, plan).profit)
    core.save_plan(plan, "plan.json")

Times are minutes after midnight, batteries are in percent, and money is in the scenario's currency.
Scenarios and plans are frozen. Input that cannot be used raises `InputError`.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from core.api.folder import save_day
    from core.api.solving import evaluate, plan_day, run_backtest, solve
    from core.backtest.plan import Backtest
    from core.charge.evaluation.evaluator import ChargeEvaluation
    from core.charge.plan import ChargePlan
    from core.common.errors import InputError
    from core.dispatch.evaluation.evaluator import DispatchEvaluation
    from core.dispatch.plan import DispatchPlan
    from core.front.evaluation.evaluator import FrontEvaluation
    from core.front.plan import Front
    from core.intake.load import load_scenario
    from core.planning.plans import Evaluation, Plan, Violation
    from core.relocate.evaluation.evaluator import RelocateEvaluation
    from core.relocate.plan import RelocationPlan
    from core.results.plan_files import load_plan, save_plan
    from core.scenario.scenario import Scenario
    from core.schedule.evaluation.evaluator import ScheduleEvaluation
    from core.schedule.plan import Schedule
    from core.schedule.requests.planner import DayPlan
    from core.simulate.evaluation.evaluator import SimulationEvaluation
    from core.simulate.plan import Simulation
    from core.study.plan import Study

__all__ = [
    "Backtest",
    "ChargeEvaluation",
    "ChargePlan",
    "DayPlan",
    "DispatchEvaluation",
    "DispatchPlan",
    "Evaluation",
    "Front",
    "FrontEvaluation",
    "InputError",
    "Plan",
    "RelocateEvaluation",
    "RelocationPlan",
    "Scenario",
    "Schedule",
    "ScheduleEvaluation",
    "Simulation",
    "SimulationEvaluation",
    "Study",
    "Violation",
    "evaluate",
    "load_plan",
    "load_scenario",
    "plan_day",
    "run_backtest",
    "save_day",
    "save_plan",
    "solve",
]

# Imported on first use, so that `evrelo --help` waits for no numerical library.
_HOMES = {
    "Backtest": "backtest.plan",
    "ChargeEvaluation": "charge.evaluation.evaluator",
    "ChargePlan": "charge.plan",
    "DayPlan": "schedule.requests.planner",
    "DispatchEvaluation": "dispatch.evaluation.evaluator",
    "DispatchPlan": "dispatch.plan",
    "Evaluation": "planning.plans",
    "Front": "front.plan",
    "FrontEvaluation": "front.evaluation.evaluator",
    "InputError": "common.errors",
    "Plan": "planning.plans",
    "RelocateEvaluation": "relocate.evaluation.evaluator",
    "RelocationPlan": "relocate.plan",
    "Simulation": "simulate.plan",
    "SimulationEvaluation": "simulate.evaluation.evaluator",
    "Study": "study.plan",
    "Violation": "planning.plans",
    "Scenario": "scenario.scenario",
    "Schedule": "schedule.plan",
    "ScheduleEvaluation": "schedule.evaluation.evaluator",
    "evaluate": "api.solving",
    "load_plan": "results.plan_files",
    "load_scenario": "intake.load",
    "plan_day": "api.solving",
    "run_backtest": "api.solving",
    "save_day": "api.folder",
    "save_plan": "results.plan_files",
    "solve": "api.solving",
}


if not TYPE_CHECKING:  # or a type checker would accept any name

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'core' has no attribute {name!r}")
        return getattr(importlib.import_module(f"core.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
