import re

import pytest
from playwright.sync_api import expect

import core
from core.common.words import chance
from core.relocate.baseline import nearest_first
from core.relocate.briefing import RelocateBriefing
from tests.support.days import Day

ODD = "<b>{{7*7}} ${x} {% if `a` %} *b* :smile: \\n \"'</script> map_1"


@pytest.fixture
def planner(visitor, address):
    visitor.page.goto(f"{address}/relocations")
    visitor.sees("This is the best possible.")
    return visitor


@pytest.fixture
def in_milan(planner):
    planner.choose("Scenario", "Milan")
    planner.sees("no plan earns more")
    planner.wait_for_the_result()
    return planner


def shown_plan(planner):
    plan = core.load_plan(planner.hand_over("Plan file"))
    amount = f"{plan.in_traffic.profit:,.0f}" if plan.in_traffic else f"{plan.objective:,.2f}"
    expect(planner.headline).to_contain_text(amount)
    return plan


def test_a_sample_is_planned_drawn_offline_and_searched_on_until_stop(in_milan):
    planner = in_milan
    milan, plan = core.load_scenario("milan").expecting_traffic(), shown_plan(planner)
    found, nearest = core.evaluate(milan, plan), nearest_first(milan)
    assert (found.feasible, plan.method) == (True, "auto")
    expect(planner.figure("Served")).to_have_text(f"{len(found.served)} of 148")
    expect(planner.figure("Over nearest-first")).to_have_text(
        f"+{found.likely_profit - nearest.in_traffic.profit:,.0f} EUR"
    )
    expect(planner.map.locator(".has-flows canvas")).to_be_visible()
    planner.sees("This is a sample")
    expect(planner.figure("On time")).to_have_text(chance(found.in_traffic.on_time))

    planner.page.get_by_role("button", name="Worker 2", exact=True).click()
    expect(
        planner.map.locator(f"[data-legs='{2 * len(found.shifts[1].trips) + 1}']")
    ).to_be_visible()
    assert sum(len(text.split(",")) for text in planner.map.locator(".stop").all_inner_texts()) <= 8
    expect(planner.cells(found.shifts[1].trips[0].origin.label).first).to_be_attached()
    planner.page.get_by_role("slider", name="Time of day").fill("660")
    at_work = sum(
        shift.depart <= 660 < shift.back for shift in RelocateBriefing(milan, plan).shifts
    )
    expect(planner.map.locator(".worker")).to_have_count(at_work)
    planner.button("Play").click()
    planner.sees(re.compile("^12:.. ✕"))
    planner.button("✕").click()
    planner.button("Close").click()

    planner.open_tab("Unserved requests")
    unserved = min(
        milan.requests.keys() - found.served, key=lambda key: milan.requests[key].earliest
    )
    expect(
        planner.cells(milan.stations[milan.requests[unserved].station].label).first
    ).to_be_attached()
    planner.open_tab("Workload and service")
    planner.sees("When the window opens")

    planner.unfold("Advanced")
    planner.enter("Search time (s)", 900)
    planner.button("Plan the day").click()
    planner.button("Stop").wait_for()
    planner.open_tab("Unserved requests")
    planner.button("Stop").click()
    planner.sees("Stopped early")
    assert shown_plan(planner).in_traffic.profit >= 0.995 * plan.in_traffic.profit


def test_a_small_day_follows_its_settings_and_undo_brings_both_back(planner):
    planner.enter("Workers", 1)
    expect(planner.figure("Workers")).to_have_text("1 of 1")
    planner.wait_for_the_result()
    assert shown_plan(planner).settings["relocate"]["workers"] == 1
    planner.button("Undo").click()
    expect(planner.figure("Workers")).to_contain_text("of 2")
    expect(planner.page.get_by_role("spinbutton", name="Workers", exact=True)).to_have_value("2")
    expect(planner.page.get_by_text("out of date")).to_have_count(0)


def test_a_map_that_is_partly_in_view_takes_the_first_click(planner):
    planner.wait_for_the_result()
    frame = planner.map.locator(".leaflet-container")
    at = frame.evaluate("frame => frame.leaflet.latLngToContainerPoint([45.47, 9.2])")
    box = frame.bounding_box()
    planner.page.set_viewport_size({"width": 1366, "height": round(box["y"] + at["y"]) + 30})
    planner.wait_for_the_page()
    planner.page.mouse.click(box["x"] + at["x"], box["y"] + at["y"], delay=200)
    expect(planner.page.locator(".card b")).to_have_text("B.")


def test_another_city_brings_its_own_currency(planner):
    planner.choose("Scenario", "Montreal")
    expect(planner.headline).to_contain_text("CAD")
    planner.sees("Worker cost (CAD)")


def test_a_bad_upload_names_its_faults_and_loses_nothing(planner):
    before = planner.headline.inner_text()
    files = Day([("P1", "A", 480, 540, 150, 20), ("D1", "B", 900, 800, 0, 20)]).files()
    planner.upload(files)
    planner.sees("requests.csv, row 2: battery is '150'")
    planner.sees("requests.csv, row 3: the window 15:00 to 13:20 closes before it opens")
    expect(planner.headline).to_have_text(before)


def test_an_upload_is_planned_and_compared_and_its_names_stay_text(planner):
    files = Day([("P1", "A", 480, 540, 50, 20), ("D1", "A", 480, 560, 0, 25)]).files()
    cell = ODD.replace('"', '""')
    files["stations.csv"] = f'id,name,lat,lon\nA,"{cell}",45.46,9.19'.encode()
    files["settings.toml"] = b'currency = "$*x*$"\n' + files["settings.toml"]
    planner.upload(files)
    expect(planner.headline).to_have_text(
        "1 worker serves 2 of 2 requests, for an expected profit of 35.00 $*x*$ in traffic."
    )
    planner.wait_for_the_result()
    expect(planner.figure("Profit in traffic")).to_have_text("35.00 $*x*$")
    stop = planner.map.locator(".stop").bounding_box()
    planner.page.mouse.move(stop["x"], stop["y"] + 1)
    expect(planner.map.locator(".leaflet-tooltip div div").first).to_have_text(ODD)
    planner.bar("P1").click()
    expect(planner.page.locator(".card b")).to_have_text(f"{ODD} to {ODD}.")

    planner.open_tab("Compare methods")
    planner.button("Compare all methods").click()
    expect(planner.cells("This is the best possible at mean travel times.")).to_have_count(
        1
    )  # milp
    expect(planner.cells("35")).to_have_count(6)


def test_a_name_like_an_address_is_no_link(planner):
    files = Day([("P1", "A", 480, 540, 50, 20), ("D1", "A", 480, 560, 0, 25)]).files()
    name = "www.example.org ann@example.org http://example.org"
    files["stations.csv"] = f"id,name,lat,lon\nA,{name},45.46,9.19".encode()
    planner.upload(files, "Links")
    planner.sees("2 of 2 requests")
    planner.wait_for_the_result()
    planner.bar("P1").click()
    planner.button("Drop").click()
    notice = planner.page.get_by_test_id("stAlert").filter(has_text="is dropped")
    assert name in notice.inner_text().replace("\u2060", "")
    assert notice.locator("a").count() == 0


def test_a_scenario_without_requests_is_told_what_the_page_needs(planner):
    planner.upload({"stations.csv": b"id,lat,lon\nA,45,9"})
    planner.sees("This page needs requests.csv")
    template = planner.download("Download the sample as a template")
    assert len(core.load_scenario(template).requests) == 148
    planner.button("Open the Milan sample").click()
    expect(planner.headline).to_contain_text("of 148 requests")


def test_an_empty_plan_says_why(planner):
    planner.upload(Day([("P1", "A", 480, 540, 50, 20)]).files(), "Pickups")
    expect(planner.headline).to_contain_text("There are only pickups")
    planner.wait_for_the_result()
    for tab in ("Unserved requests", "Workload and service"):
        planner.open_tab(tab)
        planner.check_all_is_well()
