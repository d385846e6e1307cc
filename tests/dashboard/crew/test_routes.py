"""Links, and where their reports land."""

import contextlib
import datetime
import json
import sqlite3
from urllib.parse import urljoin

from core.common import wall_clock
from core.operations.tracked import Status
from dashboard.crew import routes
from tests.support.commands import ROOT
from tests.support.operations import DATE, service_on
from tests.support.phones import ANN, TOMORROW, Phone, task

NIGHT = (task("charge", "low2", "AB", "23:50"), task("move", "full2", "AC", "25:30"))


def test_a_tap_counts_once_at_its_own_time_and_can_be_undone(town):
    bob = Phone(town.at("08:30").link("b"))
    move = bob.next["move"]
    tap = {"id": "0123456789", "kind": "done", "move": move, "ago": 300}
    assert [bob.send(tap).json()["done"] for _ in range(2)] == [1, 1]
    assert [(entry.minute, entry.by.name) for entry in town.reports()] == [(505, "b")]
    bob.send({"kind": "undo", "undoes": tap["id"]})
    assert town.day.moves[move].status == Status.PLANNED


def test_a_link_opens_only_its_workers_tasks_and_days(town):
    ann, bob = Phone(town.link("a")), Phone(town.link("b"))
    assert bob.next["move"] not in ann.get().text
    bob.send({"id": "bobs-own-tap", "kind": "late"})
    others = [
        {"kind": "done", "move": bob.next["move"]},
        {"kind": "undo", "undoes": "bobs-own-tap"},
        *({"kind": "late", "date": date} for date in (str(TOMORROW), "9999-12-31", "0001-01-01")),
    ]
    assert len(ann.send(*others).json()["refused"]) == 5
    assert (len(town.reports()), town.service.days.dates_run("Town")) == (1, [DATE])


def test_one_link_shows_each_shift_in_turn_and_the_name_between_them(town):
    ann = Phone(town.link("a"))
    town.publish(TOMORROW, a=ANN[:1])

    def shown(clock, date=DATE):
        town.at(clock, date)
        tasks = ann.tasks
        return tasks["name"], tasks["date"], tasks["days_ahead"], bool(tasks["steps"])

    later = DATE + datetime.timedelta(40)
    assert shown("15:00") == ("Ann", str(DATE), 0, True)
    assert shown("20:00") == ("Ann", str(TOMORROW), 1, True)
    assert shown("08:00", TOMORROW) == ("Ann", str(TOMORROW), 0, True)
    assert shown("08:00", later) == ("Ann", str(later), 0, False)
    assert town.service.links.of_crew("Town", later)["a"] == ann.link
    assert Phone(town.link("n")).tasks["name"] == "Nia"


def test_a_night_shift_outlasts_midnight_and_a_queued_tap_lands_on_its_own_day(town):
    town.at("21:00").publish(n=NIGHT)
    town.publish(TOMORROW, n=NIGHT)
    nia = Phone(town.at("01:00", TOMORROW).link("n"))
    assert (nia.tasks["date"], Phone(town.link("a")).tasks["date"]) == (str(DATE), str(TOMORROW))
    move = nia.next["move"]
    # The next night has a task of the same id.
    town.at("22:00", TOMORROW)
    assert (nia.tasks["date"], nia.next["move"]) == (str(TOMORROW), move)
    nia.send({"kind": "done", "move": move, "date": str(DATE), "ago": 21 * 3600})
    assert ([entry.minute for entry in town.reports()], town.reports(TOMORROW)) == ([25 * 60], [])


def test_a_withdrawn_links_reports_wait_for_the_planner(town):
    links = town.service.links
    ann = Phone(town.at("08:30").link("a"))
    move = ann.next["move"]
    arrived = {"id": "had-arrived", "kind": "started", "move": move}
    ann.send(arrived)
    links.withdraw(ann.link)
    queue = [
        arrived,
        {"id": "was-unsent", "kind": "done", "move": move, "ago": 120},
        {"id": "was-a-slip", "kind": "late"},
        {"kind": "undo", "undoes": "was-a-slip"},
        {"id": "not-her-own", "kind": "done", "move": "another"},
    ]
    for _ in range(2):
        answer = ann.send(*queue)
        assert (answer.status_code, "steps" in answer.json()) == (404, False)
        assert answer.json()["held"] == ["was-unsent", "was-a-slip"]
        assert answer.json()["refused"] == ["not-her-own"]
    held = links.held_reports("Town")
    assert ([report.event.kind for report in held], len(town.reports())) == (["done"], 1)
    for _ in range(2):
        links.settle(held, they_count=True)
    assert (town.day.moves[move].ended_at, len(town.reports())) == (508, 2)
    ann.send({"kind": "late"})
    links.settle(links.held_reports("Town"), they_count=False)
    assert (links.held_reports("Town"), len(town.reports())) == ([], 2)


def test_two_planners_who_renew_a_link_make_one(town):
    old = town.link("a")
    town.service.links.withdraw(old)
    assert town.link("a").withdrawn_at
    town.service.links.renew(old)
    new = town.link("a")
    town.service.links.renew(old)
    assert (Phone(old).get().status_code, Phone(new).get().status_code) == (404, 200)


def test_a_released_link_serves_the_released_page_for_its_day(tmp_path, monkeypatch):
    released = ROOT / "tests" / "released"
    with contextlib.closing(sqlite3.connect(tmp_path / "plans.sqlite")) as database:
        database.executescript((released / "store-3.sql").read_text("utf-8"))
    monkeypatch.setenv("EVRELO_DATA_DIR", str(tmp_path))
    noon = datetime.datetime(2030, 5, 6, 10, tzinfo=datetime.UTC).timestamp()
    monkeypatch.setattr(wall_clock, "source", lambda: noon)
    links = service_on(tmp_path / "plans.sqlite").links
    lasting = links.of_crew("Riverside", DATE)["Ann"]
    token = json.loads((released / "surface-3.json").read_text("utf-8"))["token"]
    old = Phone(lasting._replace(token=token))
    assert old.tasks["day"] == "Riverside, Monday 6 May 2030"
    assert all(old.next[field] for field in ("time", "action", "where", "detail", "directions"))
    move = old.next["move"]
    answer = old.send({"kind": "failed", "move": move, "reason": "car won't start"}).json()
    assert (answer["refused"], move in answer["closed"]) == ([], True)
    monkeypatch.setattr(wall_clock, "source", lambda: noon + 86_400)
    assert (old.get().status_code, Phone(lasting).get().status_code) == (404, 200)
    monkeypatch.setattr(wall_clock, "source", lambda: noon)
    links.withdraw(lasting)
    assert old.get().status_code == 404


def test_requests_are_capped_in_size_and_rate_and_strangers_do_not_use_up_a_workers_share(
    town, monkeypatch
):
    monkeypatch.setattr(routes, "A_SECOND", 0)
    ann = Phone(town.link("a"))
    assert ann.get().status_code == 200
    assert ann.client.post(ann.address, content=b" " * 40_000).status_code == 413
    assert ann.send({"kind": "late", "minutes": 1e9}).status_code == 400
    wrong = [ann.client.get(f"/crew/{n}/tasks").status_code for n in range(routes.BURST + 1)]
    assert (wrong[0], wrong[-1], ann.get().status_code) == (404, 429, 200)
    assert [ann.get().status_code for _ in range(routes.BURST)][-1] == 429


def test_a_page_that_polls_on_after_its_end_shuts_out_no_good_link(town, monkeypatch):
    monkeypatch.setattr(routes, "A_SECOND", 0)
    ended = Phone(town.link("a"))
    town.service.links.withdraw(ended.link)
    assert [ended.get().status_code for _ in range(routes.BURST + 2)][-1] == 429
    assert Phone(town.link("b")).get().status_code == 200


def test_the_manifest_leads_back_to_the_link_under_any_path(town):
    ann = Phone(town.link("a"))
    path = f"/crew/{ann.link.token}"
    answer = ann.client.get(f"{path}/manifest.json")
    outside = "https://example.org/fleet"
    start = urljoin(f"{outside}{path}/manifest.json", answer.json()["start_url"])
    assert (start, answer.headers["Cache-Control"]) == (outside + path, "no-store")
    for icon in answer.json()["icons"]:
        png = ann.client.get(urljoin(f"{path}/manifest.json", icon["src"])).content
        assert icon["sizes"] == f"{int.from_bytes(png[16:20])}x{int.from_bytes(png[20:24])}"
    assert ann.client.get(path).text == ann.client.get("/crew/page").text
