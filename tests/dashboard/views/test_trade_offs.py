import csv
import datetime
import re

import pytest
from playwright.sync_api import expect

import core
from tests.support.browser import served
from tests.support.days import Day
from tests.support.fleets import electric_town

REQUESTS = [(f"{k}{n}", "A" if k == "P" else "B", 480, 900, 50, "") for k in "PD" for n in range(3)]
DAY = Day(REQUESTS, workers=3, shift_minutes=100, worker_cost=20, traffic="ignore")
CAMERA = "chart => JSON.stringify(chart._fullLayout.scene._scene.getCamera().eye, (_, v) => v.toFixed?.(3) ?? v)"
SCENE_IS_DRAWN = (
    "document.querySelector('.clickable-chart')?._fullLayout?.scene?._scene?.glplot.cameraParams"
)
# Where a point of the 3D scene is on the screen, through the scene's own matrices.
ON_SCREEN = """(chart, point) => {
  const scene = chart._fullLayout.scene._scene, {model, view, projection} = scene.glplot.cameraParams;
  let v = [...point.map((x, axis) => x * scene.dataScale[axis]), 1];
  for (const m of [model, view, projection])
    v = [0, 1, 2, 3].map(row => v.reduce((sum, x, column) => sum + m[4 * column + row] * x, 0));
  const box = scene.glplot.canvas.getBoundingClientRect();
  return [box.left + box.width * (1 + v[0] / v[3]) / 2, box.top + box.height * (1 - v[1] / v[3]) / 2];
}"""


@pytest.fixture(scope="module")
def address(browser, tmp_path_factory):
    with served(DAY.write(tmp_path_factory.mktemp("day"))) as address:
        yield address


@pytest.fixture
def planner(visitor, address):
    visitor.page.goto(f"{address}/trade-offs")
    visitor.page.get_by_role("radio", name="Most profit").click()
    expect(visitor.headline).to_have_text(
        "2 workers serve 6 of 6 requests, for a profit of 50.00 EUR."
    )
    visitor.wait_for_the_result()
    visitor.chart = visitor.page.locator(".clickable-chart")
    return visitor


def click_at(page, x, y):
    page.mouse.move(x - 1, y)
    page.mouse.move(x, y)
    page.locator(".clickable-chart .hovertext").first.wait_for()
    page.mouse.down()
    page.mouse.up()


def test_a_click_in_3d_shows_that_plan_and_keeps_the_camera(planner):
    page, chart = planner.page, planner.chart
    chart.locator("canvas").first.wait_for()
    page.wait_for_function(SCENE_IS_DRAWN)
    at_first = chart.evaluate(CAMERA)
    x, y = chart.evaluate(ON_SCREEN, [1, 2, 52])
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 40, y + 15, steps=5)
    page.mouse.up()
    page.wait_for_timeout(1000)
    turned = chart.evaluate(CAMERA)
    assert turned != at_first
    expect(planner.figure("Served")).to_have_text("6 of 6")

    for workers, requests, minutes in ([1, 2, 52], [3, 6, 52]):
        click_at(page, *chart.evaluate(ON_SCREEN, [workers, requests, minutes]))
        expect(planner.figure("Workers")).to_have_text(f"{workers} of 3")
        expect(planner.figure("Served")).to_have_text(f"{requests} of 6")
        expect(planner.map.locator(f"[data-legs='{requests + workers}']")).to_be_visible()
        planner.wait_for_the_page()
        assert chart.evaluate(CAMERA) == turned

    page.get_by_role("slider", name="At least this share served").press("ArrowRight")
    planner.wait_for_the_page()
    planner.go_to("Data")
    planner.go_to("Trade-offs")
    expect(planner.figure("Workers")).to_have_text("3 of 3")
    expect(page.get_by_role("slider", name="At least this share served")).to_have_value("1")
    page.wait_for_function(SCENE_IS_DRAWN)
    assert chart.evaluate(CAMERA) == turned


def test_bars_lines_and_table_choose_plans_too(planner):
    page = planner.page
    page.get_by_role("radio", name="Workers", exact=True).click()
    expect(planner.chart.locator(".bartext")).to_have_text(["+40", "+10", "-20"])
    box = planner.chart.locator(".barlayer .point").last.bounding_box()
    click_at(page, box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    expect(planner.figure("Workers")).to_have_text("3 of 3")
    page.get_by_role("radio", name="Lines").click()
    planner.wait_for_the_page()
    box = planner.chart.locator(".scatterlayer .point").first.bounding_box()
    click_at(page, box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    expect(planner.figure("Served")).to_have_text("2 of 6")
    page.get_by_role("radio", name="Table").click()
    planner.wait_for_the_page()
    table = page.get_by_test_id("stDataFrame").bounding_box()
    page.mouse.click(table["x"] + 16, table["y"] + 33 * 5.5, delay=100)
    expect(planner.figure("Workers")).to_have_text("3 of 3")


def test_picks_filters_and_pins(planner):
    page = planner.page
    page.get_by_role("radio", name="Compromise").click()
    expect(planner.figure("Served")).to_have_text("4 of 6")
    planner.sees("A third worker serves 2 more requests and adds 10 EUR.")
    planner.button("Pin to compare").click()
    planner.sees("Plan A")
    page.get_by_role("slider", name="At most this many workers").press("Home")
    planner.sees("2 of 5 plans")
    page.get_by_role("radio", name="Most served").click()
    expect(planner.headline).to_contain_text("1 worker serves 4 of 6")
    planner.button("Pin to compare").click()
    planner.sees("Against plan A, a crew smaller by 1 serves as many requests and adds 20 EUR")
    planner.button("Use this plan").nth(1).click()
    expect(planner.button("This is the day's plan")).to_have_count(1)
    page.get_by_role("slider", name="At least this share served").press("End")
    expect(planner.headline).to_have_text("No plan passes these filters.")


def test_money_recolours_the_front_and_other_settings_make_it_stale(planner):
    planner.page.get_by_role("radio", name="Workers", exact=True).click()
    planner.enter("Worker cost (EUR)", 45)
    expect(planner.headline).to_have_text(
        "1 worker serves 4 of 6 requests, for a profit of 15.00 EUR."
    )
    expect(planner.page.get_by_text("out of date")).to_have_count(0)
    planner.page.wait_for_function(
        "String(document.querySelector('.clickable-chart').data?.[0].y) == '15,0,-45'"
    )
    with planner.hand_over("Table (CSV)").open(encoding="utf-8-sig") as file:
        assert [float(row["profit"]) for row in csv.DictReader(file)] == [-15, 15, -30, 0, -45]
    front = core.load_plan(planner.hand_over("Plan file"))
    assert [point.profit for point in core.evaluate(DAY.scenario(), front).points] == [
        -15,
        15,
        -30,
        0,
        -45,
    ]
    planner.enter("Shift length (min)", 120)
    planner.sees("This is out of date")
    planner.button("Find the trade-offs").click()
    expect(planner.headline).to_contain_text("1 worker serves 6 of 6")


def test_use_this_plan_makes_it_the_days_plan(planner):
    planner.page.get_by_role("radio", name="Compromise").click()
    expect(planner.figure("Served")).to_have_text("4 of 6")
    planner.button("Use this plan").click()
    planner.sees("This is the day's plan")
    planner.go_to("Relocations")
    plan = core.load_plan(planner.hand_over("Plan file"))
    planner.wait_for_the_result()
    expect(planner.headline).to_have_text(
        "2 workers serve 4 of 6 requests, for a profit of 20.00 EUR."
    )
    assert core.evaluate(DAY.scenario(), plan).profit == plan.objective == 20


def test_the_methods_indicators_are_compared(planner):
    planner.unfold("Compare methods")
    planner.button("Compare all methods").click()
    # A table that is drawn anew after it was scrolled to may be out of view, and then has no text.
    planner.page.get_by_test_id("stDataFrame").wait_for()
    planner.wait_for_the_result()
    expect(planner.cells("Exact model (MILP)")).to_have_count(1)
    expect(planner.cells("5")).to_have_count(3)


def test_a_day_with_no_move_says_why(planner):
    planner.upload(Day(REQUESTS[:3]).files())
    planner.sees("There are only pickups")


def test_a_city_with_trips_opens_on_the_schedules_front_and_a_point_becomes_the_plan(
    visitor, address
):
    page = visitor.page
    page.goto(f"{address}/trade-offs")
    visitor.headline.wait_for()
    roster = "id,earliest,latest,paid_anyway\nAnn,07:00,10:00,yes\n"
    visitor.upload(electric_town(roster=roster).files(), "Electric")
    visitor.sees("Scheduling the day for one crew after another.")
    visitor.wait_for_the_result()
    visitor.set_date(datetime.date.today() + datetime.timedelta(2))
    visitor.unfold("Advanced")
    visitor.enter("Time for all crews (s)", 1)
    visitor.button("Find the trade-offs").click()
    visitor.wait_for_the_result()
    visitor.sees("9 of 9 crews")
    expect(visitor.headline).to_contain_text("1 worker on a shift of 3 h is expected to serve")
    assert not re.search("request|knee", page.get_by_test_id("stMain").inner_text(), re.IGNORECASE)

    chart = page.locator(".clickable-chart")
    page.wait_for_function(SCENE_IS_DRAWN)
    dots = chart.evaluate("chart => chart.data.find(trace => trace.marker?.colorbar)")
    at = dots["customdata"].index([2, 240])
    click_at(page, *chart.evaluate(ON_SCREEN, [dots[axis][at] for axis in "xyz"]))
    expect(visitor.headline).to_contain_text("2 workers on shifts of 4 h")
    figures = page.locator(".point-figures b")
    cash = str(round(dots["marker"]["color"][at])).replace("-", ".")
    expect(figures.nth(1)).to_have_text(re.compile(f"^{cash} EUR"))
    wages = figures.nth(2).inner_text()

    visitor.button("Use this schedule").click()
    expect(visitor.button("In use")).to_be_disabled()
    expect(page.get_by_text("out of date")).to_have_count(0)
    visitor.go_to("Plan")
    visitor.wait_for_the_result()
    plan = core.load_plan(visitor.hand_over("Plan file"))
    # An hour of Ann's overtime at one and a half times 60 for three, and four hours of another.
    sent_out = [route.worker for route in plan.routes if route.tasks]
    assert (sent_out, wages) in ((["Ann"], "30 EUR"), (["Ann", "extra 1"], "110 EUR"))
    assert plan.settings["relocate"]["extra_minutes"] == 60
    expect(page.get_by_text("out of date")).to_have_count(0)
    visitor.go_to("Trade-offs")
    visitor.enter("Rental revenue (EUR/min)", 1)
    visitor.sees("This is out of date")
    expect(visitor.button("Use this schedule")).to_be_disabled()
