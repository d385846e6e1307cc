"""Edits, re-plans, saved plans and studies, on a day that is small enough to know by heart."""

import pytest
from playwright.sync_api import expect

import core
from tests.support.browser import Visitor, free_port, served
from tests.support.days import three_cars
from tests.support.odd import ODD


def arrive(visitor, address):
    visitor.page.goto(f"{address}/relocations")
    visitor.sees("This is the best possible.")
    visitor.wait_for_the_result()
    return visitor


@pytest.fixture
def planner(visitor, address):
    return arrive(visitor, address)


def drop_the_first_move(planner):
    planner.bar("P1").click()
    planner.button("Drop").click()
    planner.sees("The move from A to B is dropped. Profit falls by 41.00 EUR. 1 move changes")
    planner.wait_for_the_page()


def test_edits_show_their_price_at_once_and_are_undone(planner):
    drop_the_first_move(planner)
    planner.button("Force in").click()
    planner.sees("The pickup at A is forced in. Profit rises by 41.00 EUR.")
    planner.wait_for_the_page()
    planner.bar("P1").drag_to(planner.page.locator(".route-board .row").nth(1))
    planner.sees("The move from A to B goes to Worker 2. Profit falls by 10.00 EUR.")
    expect(planner.cells("Other worker")).to_be_attached()
    for profit in ("116 EUR", "75.00 EUR", "116 EUR"):
        planner.button("Undo").click()
        expect(planner.figure("Profit")).to_have_text(profit)
        planner.wait_for_the_page()
    expect(planner.button("Undo")).to_be_disabled()


def test_one_choice_holds_for_map_timeline_and_table_and_the_keys_do_what_the_mouse_does(planner):
    page, card = planner.page, planner.page.locator(".card")
    planner.click_on_the_map(45.47, 9.2)
    expect(card).to_have_text("B. 0 cars taken, 3 brought, 0 requests unserved.")
    expect(page.locator(".route-board .chosen")).to_have_count(3)
    planner.cells("P2")
    page.get_by_test_id("stDataFrame").click(position={"x": 300, "y": 33 * 3.6})
    expect(planner.bar("P2")).to_have_attribute("aria-pressed", "true")
    planner.wait_for_the_page()
    planner.bar("P2").focus()
    for key in ("ArrowRight", "Shift+ArrowDown", "Enter"):
        page.keyboard.press(key)
    planner.sees("The move from A to B goes to Worker 2. Profit falls by 10.00 EUR.")
    expect(card).to_contain_text("Worker 2 takes the car at 10:00")
    planner.wait_for_the_page()
    page.keyboard.press("Control+z")
    expect(planner.figure("Profit")).to_have_text("116 EUR")
    planner.wait_for_the_page()
    planner.choose("Give to", "Worker 2")
    expect(planner.figure("Profit")).to_have_text("106 EUR")


def test_a_replan_keeps_the_past_and_hands_on_a_dropouts_moves(planner):
    planner.button("Re-plan").click()
    planner.set_clock("It is now", "08:30")
    planner.pick("Cancelled requests", "D2")
    planner.pick("Workers who drop out", "Worker 1")
    planner.button("Re-plan from then").click()
    planner.sees(
        "at 08:30: the delivery at B is cancelled, Worker 1 drops out. Profit falls by 52.00"
    )
    planner.wait_for_the_result()
    plan = core.load_plan(planner.hand_over("Plan file"))
    assert {key: [m.pickup for m in r.moves] for key, r in plan.by_worker.items()} == {
        "1": ["P1"],
        "2": ["P3"],
    }
    planner.button("Undo").click()
    expect(planner.figure("Served")).to_have_text("6 of 6")


def test_plans_are_saved_compared_renamed_exported_deleted_imported_and_reopened(planner):
    planner.save("Whole")
    drop_the_first_move(planner)
    planner.save(ODD)
    planner.go_to("Saved plans")
    names = planner.page.locator(".entry b")
    expect(names).to_have_text([ODD, "Whole"])
    for at in (0, 1):
        planner.page.get_by_text("Compare", exact=True).nth(at).click()
        planner.wait_for_the_page()
    planner.sees("The same crew serves 2 fewer requests and loses 41 EUR")
    planner.button("Rename").last.click()
    planner.page.get_by_role("textbox", name="New name").fill("Monday")
    planner.button("Keep this name").click()
    expect(names).to_have_text([ODD, "Monday"])
    with planner.page.expect_download() as exported:
        planner.button("Export").first.click()
    planner.button("Delete").first.click()
    planner.button("Delete it for good").click()
    expect(names).to_have_text(["Monday"])
    file = {
        "name": "x.zip",
        "mimeType": "application/zip",
        "buffer": exported.value.path().read_bytes(),
    }
    planner.page.locator("input[type=file]").set_input_files(file)
    expect(names).to_have_text([ODD, "Monday"])
    planner.button("Open").last.click()
    expect(planner.figure("Profit")).to_have_text("116 EUR")


def test_unsaved_work_outlives_a_reload_and_a_restart_and_no_other_browser_sees_it(
    visitor, browser, tmp_path
):
    ann, bob, port = visitor, Visitor(browser), free_port()
    folder = three_cars(traffic="ignore").write(tmp_path / "three")
    with served(folder, port=port, EVRELO_DATA_DIR=str(tmp_path)) as address:
        drop_the_first_move(arrive(ann, address))
        ann.enter("Workers", 7)
        ann.page.reload()
        expect(ann.figure("Profit")).to_have_text("75.00 EUR")
        expect(arrive(bob, address).figure("Profit")).to_have_text("116 EUR")
        for each in (ann, bob):
            each.page.goto("about:blank")
    with served(folder, port=port, EVRELO_DATA_DIR=str(tmp_path)) as address:
        ann.page.goto(f"{address}/relocations")
        ann.sees("A to B is dropped.")
        expect(ann.page.get_by_role("spinbutton", name="Workers")).to_have_value("7")
        ann.button("Undo").click()
        expect(ann.figure("Profit")).to_have_text("116 EUR")
    bob.context.close()


def test_a_stopped_study_keeps_what_was_asked_after_a_reload(planner):
    planner.go_to("What if")
    planner.choose("Question", "How many workers should relocate?")
    values = planner.page.get_by_role("textbox", name="Workers")
    values.fill("1, 2, 3, 9")
    planner.enter("Searches for each case", 100)
    planner.button("Run the study").click()
    planner.button("Stop").click()
    expect(planner.button("Stop")).to_have_count(0)
    planner.page.reload()
    expect(values).to_have_value("1, 2, 3, 9")
    expect(planner.page.get_by_role("spinbutton", name="Searches for each")).to_have_value("100")
    expect(planner.page.get_by_text("This is out of date")).to_have_count(0)


def test_a_study_answers_in_a_sentence_and_goes_into_the_report(planner):
    planner.go_to("What if")
    planner.choose("Question", "How many workers should relocate?")
    planner.button("Start").click()
    expect(planner.headline).to_contain_text("116 EUR with 1 worker, much as with 2 workers today")
    planner.wait_for_the_result()
    values = planner.page.get_by_role("textbox", name="Workers")
    values.fill("0, 1")
    values.press("Enter")
    planner.sees("This is out of date")
    planner.button("Run the study").click()
    expect(planner.headline).to_contain_text("Profit rises to 116 EUR with 1 worker, from 0.00 EUR")
    planner.choose("Question", "Does charging early help?")
    planner.sees("cars.csv is missing")
    planner.go_to("Relocations")
    report = planner.hand_over("Report for managers").read_text("utf-8")
    assert ("Profit rises to 116 EUR" in report, "On this day, send 1 of your" in report) == (
        True,
        True,
    )
