from dataclasses import replace

import numpy as np
import pytest

import core
from core.front.staffing import Staffing
from core.relocate.baseline import nearest_first, route_profits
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
    assert (
        found.recommendation()
        == "Keep 2 workers: they gain about 20 EUR a day, or 600 EUR a month."
    )
    assert "At half that value, 7.50 EUR, the choice changes to sending nobody" in found.if_halved()
    assert ({"Workers", "Shift length"} <= dict(settings_of(briefing)).keys()) != has_roster


def test_the_rule_of_thumb_has_the_rosters_crew_and_no_route_that_loses():
    milan = replace(core.load_scenario("milan"), trips=None).expecting_traffic()
    crewed = with_crew(milan, *"ABCDE", earliest=480.0, latest=840.0, break_minutes=30.0)
    for scenario, most in ((milan, 13), (crewed, 5)):
        plan = nearest_first(scenario)
        assert (core.evaluate(scenario, plan).violations, 0 < len(plan.routes) <= most) == (
            (),
            True,
        )
        assert min(route_profits(scenario, plan)) > 0


def test_naming_equal_workers_does_not_weaken_the_rule_of_thumb():
    milan = replace(core.load_scenario("milan"), trips=None)
    named = nearest_first(with_crew(milan, *"ABCDEFGHIJKLMNOP"))
    assert named.objective >= 0.95 * nearest_first(milan).objective


@pytest.mark.parametrize(
    ("gains", "knee"),
    [
        ([500, 900, 1200, 1230, 1240], 3),
        ([100, 200, 300, 250, 200], 3),
        ([-5, -9, -20, -30, -40], 1),
    ],
)
def test_the_knee_is_where_further_workers_add_little(gains, knee):
    workers = np.arange(1, 6)
    assert Staffing(workers, workers, np.array(gains, float), workers, False).knee == knee


def test_a_larger_crew_that_serves_and_gains_less_is_no_answer_to_one_more_worker():
    workers, gains, served = np.arange(1, 6), [50, 90, 60, 80, 70], [4, 8, 6, 8, 10]
    curve = Staffing(workers + 100, workers, np.array(gains), np.array(served), False)
    assert curve.without_misses().workers.tolist() == [1, 2, 4, 5]
    assert curve.without_misses().after(102) == 104


def test_the_workers_who_only_cost_are_cut_off_unless_one_is_chosen():
    workers = np.arange(1, 31)
    curve = Staffing(workers + 100, workers, -abs(workers - 12.0), workers, False)
    assert [curve.up_to(point, 12).workers[-1] for point in (101, 120)] == [15, 23]
