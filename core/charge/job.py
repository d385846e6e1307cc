"""The job of planning a charging round with vans."""

from core.charge.evaluation.evaluator import evaluate_charging
from core.charge.fleet import TABLES, low_cars, require_fleet
from core.charge.methods import METHODS
from core.charge.plan import ChargePlan
from core.charge.planner import plan_charging
from core.planning.job import Job, Measure, Studied
from core.scenario.scenario import Scenario
from core.scenario.settings import MONEY


def _lacks(scenario: Scenario) -> list[str]:
    has_plugs = any(station.free_plugs for station in scenario.stations.values())
    return scenario.lacking(*TABLES) + (
        ["free plugs"] if bool(scenario.stations) and not has_plugs else []
    )


JOB = Job(
    plan=ChargePlan,
    sections=("charge", "fleet", "travel"),
    lacks=_lacks,
    methods=METHODS,
    solve=plan_charging,
    evaluate=evaluate_charging,
    briefing="core.charge.briefing:ChargeBriefing",
    summary="core.charge.summary:summary",
    kernels=("core.charge.auto.method",),
    paper_kernels=("core.charge.genetic.method",),
    study=Studied(
        {
            "cost": Measure("Total cost", MONEY, lambda _, __, found: found.cost),
            "charged": Measure("Cars charged", "", lambda _, __, found: len(found.charged)),
            "workers": Measure("Workers used", "", lambda _, __, found: found.workers),
            "vans": Measure("Vans used", "", lambda _, __, found: found.vans, False),
            "imbalance": Measure(
                "Imbalance", "", lambda _, __, found: found.imbalance_after or 0, False
            ),
        },
        ("chargers",),
        require_fleet,
        lambda scenario: 20_000 + 500 * len(low_cars(scenario)),
    ),
)
