"""The workers' page in Chromium, served under a path as a proxy would."""

import json
import re

import pytest
from playwright.sync_api import expect
from starlette.applications import Starlette
from starlette.routing import Mount

from core.operations.tracked import Status
from dashboard.crew import routes
from tests.support.browser import Visitor
from tests.support.phones import ANN, FILES, TOMORROW, Town, served_routes, task

SIZE = {"width": 360, "height": 640}
CHARGE = "charge low1@A>B:1"


def behind_a_proxy():
    """The routes do not know the path under which phones reach them."""
    return Starlette(routes=[Mount("/fleet", routes=routes.routes(""))])


@pytest.fixture(scope="module")
def server():
    with served_routes(behind_a_proxy()) as address:
        yield address


@pytest.fixture
def opened(browser, server):
    phones = []

    def open_link(link, address=server, before="", **device):
        phone = Visitor(browser, viewport=SIZE, has_touch=True, **{"locale": "en-GB", **device})
        phones.append(phone)
        phone.context.add_init_script(before)
        phone.page.goto(f"{address}/fleet/crew/{link.token}")
        expect(phone.page.locator("body")).not_to_have_attribute("data-date", "")
        return phone.page

    yield open_link
    for phone in phones:
        phone.context.close()
        assert (phone.errors, phone.outside) == ([], set())


def tap(page, *selectors):
    for selector in selectors:
        page.locator(selector).click()


def poll(page):
    page.evaluate("dispatchEvent(new Event('online'))")


def has_sent_all(page):
    expect(page.locator("body")).to_have_attribute("data-queued", "0")


def test_an_undo_with_no_signal_brings_the_step_back(town, opened):
    page = opened(town.link("a"))
    tap(page, "[data-spare=low3]")
    expect(page.locator("#where")).to_have_text("Mill Lane")
    expect(page.locator("#navigate")).to_have_attribute("href", re.compile(r"45\.464000"))
    tap(page, "#done", "#done")
    has_sent_all(page)
    page.context.set_offline(True)
    tap(page, "#undo")
    expect(page.locator("#action")).to_have_text("08:25 Park and plug in")
    expect(page.locator("#car")).to_have_text("Car MI-103")
    expect(page.locator("#signal")).to_contain_text("No signal. 1 report will be sent")
    page.context.set_offline(False)
    has_sent_all(page)
    driven = [t.car for t in town.day.open_moves() if t.status == Status.STARTED]
    assert (driven, page.locator("#next").get_attribute("data-move")) == (["low3"], CHARGE)
    expect(page.locator("#changes")).to_be_hidden()


def test_a_car_that_leaves_the_feed_as_the_worker_unlocks_it_can_still_be_reported(town, opened):
    page = opened(town.link("a"))
    town.refresh("low1")
    poll(page)
    expect(page.locator("#action mark")).to_have_text("Other car")
    expect(page.locator("#car")).to_have_text("Car MI-102")
    tap(page, "[data-spare=low1]", "#done")
    has_sent_all(page)
    expect(page.locator("#car")).to_have_text("Car MI-101")
    assert town.day.moves[CHARGE].car == "low1"


def test_it_opens_with_the_server_gone_and_two_tabs_keep_each_others_reports(town, opened):
    link = town.link("a")
    with served_routes(behind_a_proxy()) as address:
        first = opened(link, address)
        first.evaluate("navigator.serviceWorker.ready.then(() => null)")
        cached = "caches.keys().then(async ([n]) => [n, ...(await (await caches.open(n)).keys()).map(r => r.url)])"
        assert link.token not in " ".join(first.evaluate(cached))
        manifest = first.context.new_cdp_session(first).send("Page.getAppManifest")
        assert (manifest["errors"], manifest["manifest"]["startUrl"]) == ([], first.url)
    second = first.context.new_page()
    second.goto(first.url)
    tap(first, "#done")
    expect(second.locator("#action")).to_contain_text("Park and plug in")
    tap(second, "#done")
    tap(first, "#done")
    expect(second.locator("#first")).to_contain_text("Take your break")
    first.close()
    second.reload()
    expect(second.locator("#signal")).to_contain_text("3 reports will be sent")
    town.at("07:00", TOMORROW).publish(TOMORROW, a=ANN)
    with served_routes(behind_a_proxy(), int(address.rpartition(":")[2])):
        poll(second)
        expect(second.locator("#day")).to_have_text("Town, Tuesday 7 May")
        has_sent_all(second)
    assert [entry.event.kind for entry in town.reports()] == ["started", "done", "done"]
    assert town.reports(TOMORROW) == []


def test_with_no_service_worker_and_no_storage_a_double_tap_is_one_report(town, opened):
    bare = "delete Navigator.prototype.serviceWorker; Storage.prototype.setItem = () => { throw new Error(); };"
    page = opened(town.link("a"), before=bare)
    tap(page, "[data-opens=delays]")
    page.locator("[data-minutes='20']").dblclick()
    expect(page.locator("#last")).to_contain_text("You reported: 20 minutes late.")
    page.locator("[data-opens=reasons]").dblclick()
    tap(page, "[data-reason=dirty]")
    has_sent_all(page)
    late, failed = (entry.event for entry in town.reports())
    assert (late.minutes, failed.reason, failed.car) == (20, "dirty", "low1")


def test_a_withdrawn_link_hands_its_reports_over_and_falls_silent(town, opened):
    page = opened(town.link("a"))
    page.context.set_offline(True)
    tap(page, "#done")
    town.service.links.withdraw(town.link("a"))
    page.context.set_offline(False)
    expect(page.locator("[data-fate=held]")).to_contain_text("Car taken, Market Street.")
    expect(page.locator("#ended")).to_be_visible()
    assert "MI-101" not in page.locator("body").inner_text()
    assert [report.event.move for report in town.service.links.held_reports("Town")] == [CHARGE]
    asked = "async () => { let n = 0; fetch = () => { n += 1; throw new Error(); }; await sync(); return n; }"
    assert page.evaluate(asked) == 0


def test_a_new_link_sends_what_the_old_page_kept_and_tells_what_did_not_count(town, opened):
    old = town.link("a")
    town.service.links.renew(old)
    queue = [
        {"id": "unreadable", "kind": "late", "minutes": 1e9, "at": 0},
        {"id": "not-her-own", "kind": "done", "move": "another", "at": 0},
        {"id": "was-unsent", "kind": "started", "move": CHARGE, "at": 0},
    ]
    kept = json.dumps({"queue": queue})
    before = f"localStorage.setItem('/fleet/crew/{old.token}/tasks', {kept!r})"
    page = opened(town.link("a"), before=before)
    fates = page.locator("#not-counted li")
    expect(fates).to_contain_text(["Tell the planner", "Tell the planner", "The planner has it"])
    tap(page, "#noted")
    expect(fates).to_have_count(0)
    assert len(town.service.links.held_reports("Town")) == 1


def test_after_a_large_change_the_next_task_is_still_at_the_top(tmp_path, monkeypatch, opened):
    more = "".join(f"\nx{n},<b>{n}</b>,45.490,9.190,80" for n in range(24))
    town = Town(tmp_path, monkeypatch, cars=FILES["cars.csv"] + more)
    tasks = [task("move", f"x{n}", "FC", f"{9 + n % 12 // 3}:{n % 3 * 2}0") for n in range(24)]
    town.publish(a=tasks[:12])
    page = opened(town.link("a"))
    before = page.locator("#done").bounding_box()
    town.publish(a=tasks[12:])
    poll(page)
    expect(page.locator("#changes li").last).to_have_text("and 9 more tasks")
    expect(page.locator("#car")).to_have_text("Car <b>12</b>")
    expect(page.locator("#done")).to_be_in_viewport(ratio=1)
    assert page.locator("#done").bounding_box()["y"] == pytest.approx(before["y"], abs=5)


@pytest.mark.parametrize(
    ("locale", "day", "action", "detail"),
    [
        ("de-AT", "Montag, 6. Mai", "01:30 Auto abholen", "1,2 km mit dem Rad"),
        ("no", "mandag 6. mai", "01:30 Hent bilen", "Batteri 85 %"),
        ("pl-PL", "Monday 6 May", "01:30 Pick up the car", "1.2 km by bike"),
    ],
)
def test_it_speaks_the_phones_language_on_the_citys_clock(
    town, opened, locale, day, action, detail
):
    town.at("21:00").publish(n=[task("move", "full2", "AC", "25:30")])
    page = opened(town.link("n"), locale=locale, timezone_id="Asia/Tokyo")
    expect(page.locator("#day")).to_have_text(f"Town, {day}")
    expect(page.locator("#action")).to_have_text(action)
    expect(page.locator("#detail")).to_contain_text(detail)
    assert page.locator("#translated").is_visible() == (locale != "pl-PL")
    assert page.evaluate("document.documentElement.scrollWidth") <= SIZE["width"]
