"""Live dispatch and Day simulation, in a city of odd names."""

import pytest
from playwright.sync_api import expect

import core
from core.intake.write import write_scenario
from tests.support.browser import served
from tests.support.odd import NAMES, ODD, odd_city


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    folder = tmp_path_factory.mktemp("odd")
    write_scenario(odd_city(), folder)
    with served(folder) as address:
        yield address


def test_a_ticked_move_is_done_and_the_rest_is_planned_from_there(visitor, address):
    visitor.page.goto(f"{address}/live-dispatch")
    visitor.wait_for_the_result()
    plan = core.load_plan(visitor.hand_over("Plan file"))
    assert (plan.method, core.evaluate(odd_city(), plan).feasible) == ("auto", True)
    expect(visitor.map.locator(".stop").first).to_contain_text(ODD)
    table = visitor.page.get_by_test_id("stDataFrame").first.bounding_box()
    visitor.page.mouse.click(table["x"] + 30, table["y"] + 50)
    visitor.button("Re-plan from the ticked moves").click()
    visitor.button("Undo 1 done move").wait_for()
    visitor.wait_for_the_result()
    later = core.load_plan(visitor.hand_over("Plan file"))
    assert plan.routes[0].moves[0].car not in {move.car for r in later.routes for move in r.moves}
    assert later.settings["dispatch"]["start"] > "06:00"


def test_the_methods_stand_side_by_side_with_a_replay(visitor, address):
    visitor.page.goto(f"{address}/day-simulation")
    visitor.sees("The paper's search")
    visitor.wait_for_the_result()
    days = core.load_plan(visitor.hand_over("Plan file"))
    assert {days.method, *(rival.method for rival in days.rivals)} == {
        "auto",
        "alns",
        "greedy",
        "none",
    }
    share = core.evaluate(odd_city(), days).served_percent.mean
    expect(visitor.figure("Demand served")).to_contain_text(f"{share:.1f} ±")
    expect(visitor.map.locator("input[type=range]")).to_be_visible()
    assert ODD in visitor.page.locator(".ytick").all_text_contents()


def test_the_rosters_names_label_the_plan(visitor, address):
    visitor.page.goto(address)
    expect(visitor.page.locator(".ytick")).to_have_text(list(NAMES))
    visitor.wait_for_the_result()
    visitor.page.get_by_text("Advanced").click()
    visitor.choose("Method", "Nearest")
    visitor.button("Plan the day").click()
    visitor.sees("cannot follow the roster")
