"""evrelo for notebooks and scripts. What this module exports is public; all else may change."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from core.api import evaluate, plan_day, run_backtest, solve
    from core.errors import InputError
    from core.forecast.folder import save_day
    from core.intake.load import load_scenario
    from core.plan_files import load_plan, save_plan
    from core.scenario.scenario import Scenario

__all__ = [
    "InputError",
    "Scenario",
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
    "InputError": "errors",
    "Scenario": "scenario.scenario",
    "evaluate": "api",
    "load_plan": "plan_files",
    "load_scenario": "intake.load",
    "plan_day": "api",
    "run_backtest": "api",
    "save_day": "forecast.folder",
    "save_plan": "plan_files",
    "solve": "api",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'core' has no attribute {name!r}")
    return getattr(importlib.import_module(f"core.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
