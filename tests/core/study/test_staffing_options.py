import pytest

import core
from core.relocate.briefing import RelocateBriefing
from core.search.run import Run
from core.study.staffing_options import staffing_options
from dashboard.export.assumptions import settings_of
from tests.support.days import Day
from tests.support.operations import with_crew

# Each worker can move one car. A move brings an assumed 30, but the last only a stated 8.
REQUESTS = [
    (f"{k}{n}", "AB"[k == "D"], 480, 495, 50 * (k == "P"), "" if n < 2 else 4)
    for k in "PD"
    for n in range(3)
]


@pytest.mark.parametrize("has_roster", [False, True])
def test_the_options_are_those_worked_out_on_paper(has_roster):
    scenario = Day(REQUESTS, workers=5, worker_cost=20).scenario()
    scenario = (
        with_crew(scenario, "Ann", "Bob", earliest=400.0, latest=600.0) if has_roster else scenario
    )
    briefing = RelocateBriefing(scenario, core.solve(scenario, iterations=200))
    found = staffing_options(briefing, Run(iterations=200))
    assert [(o.workers, o.served, *o.earnings) for o in found.options] == [
        (2, 4, 0, 60, 40), (1, 2, 0, 30, 20), (3, 6, 8, 60, 60), (0, 0, 0, 0, 0),
    ]  # fmt: skip
    crew = 2 if has_roster else 5
    advice = f"On this day, send 2 of your {crew} workers: they gain about 20 EUR."
    assert (found.recommendation(), found.recommendation(past_gain=1)) == (advice, advice)
    assert found.recommendation(past_gain=-1153).startswith("No crew is recommended")
    assert "At half that value, 7.50 EUR, the choice changes to sending nobody" in found.if_halved()
    assert ({"Workers", "Shift length"} <= dict(settings_of(briefing)).keys()) != has_roster
