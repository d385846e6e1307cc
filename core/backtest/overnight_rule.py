"""The rule of thumb: every night, send the fleet back to its usual places."""

from dataclasses import replace

import numpy as np

from core.crew.crew import crew_of
from core.fleet.morning import MorningFleet
from core.relocate.evaluation.evaluator import RelocateEvaluation, evaluate_routes
from core.relocate.planner import plan_relocations
from core.scenario.rows import Request
from core.scenario.scenario import Scenario, Table
from core.search.run import Run

DONE_BY = 7 * 60.0


def overnight_moves(
    scenario: Scenario, usual: MorningFleet, now: MorningFleet, run: Run
) -> RelocateEvaluation:
    """Routed by `auto`. A roster's hours may begin too late, so as many equal workers go out."""
    stations = list(scenario.stations)
    requests = list[Request]()
    surplus = now.stock(len(stations)) - usual.stock(len(stations))
    for at in np.flatnonzero(surplus).tolist():
        spare = np.sort(now.battery[now.station == at])[::-1][: max(0, surplus[at])].tolist()
        for battery in spare or [0.0] * -surplus[at]:
            requests.append(
                Request(
                    id=str(len(requests)),
                    kind="pickup" if spare else "delivery",
                    station=stations[at],
                    earliest=0,
                    latest=DONE_BY,
                    battery=battery,
                )
            )
    night = replace(scenario, requests=Table.of(requests), tables=scenario.tables | {"requests"})
    night = night.with_settings({
        "relocate.roster": "ignore",
        "relocate.workers": len(crew_of(scenario)),
        "relocate.goal": "profit",
    })  # fmt: skip
    run.wants_proof = False
    return evaluate_routes(night, plan_relocations(night, "auto", run).routes)
