from dataclasses import replace

import core
from core.relocate.baseline import nearest_first, route_profits
from tests.support.operations import with_crew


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
