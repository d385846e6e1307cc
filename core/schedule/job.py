"""The job of scheduling a crew's day."""

from core.planning.job import Job
from core.scenario.scenario import Scenario
from core.schedule.evaluation.evaluator import evaluate_schedule
from core.schedule.methods import METHODS
from core.schedule.plan import Schedule
from core.schedule.planner import KERNELS, plan_schedule


def _lacks(scenario: Scenario) -> list[str]:
    has_fleet = scenario.cars or any(station.cars for station in scenario.stations.values())
    return scenario.lacking("stations", "trips") + ([] if has_fleet else ["cars"])


JOB = Job(
    plan=Schedule,
    sections=("schedule", "relocate", "fleet", "forecast", "travel"),
    lacks=_lacks,
    methods=METHODS,
    solve=plan_schedule,
    evaluate=evaluate_schedule,
    briefing="core.schedule.briefing:ScheduleBriefing",
    summary="core.schedule.summary:summary",
    kernels=(*KERNELS, "core.schedule.requests.warm_up"),
    starts_from=Schedule,
)
