import datetime

import pytest
from starlette.applications import Starlette
from starlette.testclient import TestClient

from core.operations.day import Status
from core.operations.fleet import LiveFleet
from core.service import Link
from dashboard.crew import routes
from dashboard.crew.steps import itineraries
from dashboard.export.pages import as_day_sheets
from tests.support.days import Day
from tests.support.operations import DATE, Running, with_cars, with_crew

PAIRS = [
    (f"{kind}{n}", station, 480, 520, 50, 30) for n in (1, 2) for kind, station in ("PA", "DB")
]


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.setenv("EVRELO_DATA_DIR", str(tmp_path))
    monkeypatch.setattr(routes, "_strangers", {})
    scenario = with_crew(with_cars(Day(PAIRS).scenario(), "A", K1=90), "Ann", "Bob")
    running = Running(tmp_path / "plans.sqlite", scenario, 490)
    running.publish(running.relocations())
    return running


def token_of(run, worker):
    return run.service.links.tokens(run.name, DATE, [worker])[worker]


class Phone:
    def __init__(self, run, worker):
        self.link, self.client = (
            Link(run.name, DATE, worker),
            TestClient(Starlette(routes=routes.routes(""))),
        )
        self.address = f"/crew/{token_of(run, worker)}/tasks"

    def get(self):
        return self.client.get(self.address)

    def send(self, *taps):
        return self.client.post(self.address, json=list(taps))

    @property
    def move(self):
        return next(step["move"] for step in self.get().json()["steps"] if step["move"])


def test_a_tap_counts_once_at_its_own_time_and_can_be_undone(run):
    ann = Phone(run, "Ann")
    move = ann.move
    tap = {"id": "0123456789", "kind": "done", "move": move, "ago": 300}
    assert [ann.send(tap).json()["done"] for _ in range(2)] == [1, 1]
    assert [(entry.minute, entry.by) for entry in run.day.log[1:]] == [(485, ("worker", "Ann"))]
    ann.send({"id": "9876543210", "kind": "undo", "undoes": tap["id"]})
    assert run.day.moves[move].status == Status.PLANNED


def test_a_link_opens_only_its_workers_tasks_and_only_while_it_lasts(run):
    ann, bob = Phone(run, "Ann"), Phone(run, "Bob")
    assert bob.move not in ann.get().text
    bob.send({"id": "bobs-own-tap", "kind": "late"})
    others = (
        {"id": "0123456789", "kind": "done", "move": bob.move},
        {"id": "9876543210", "kind": "undo", "undoes": "bobs-own-tap"},
    )
    assert (len(ann.send(*others).json()["refused"]), len(run.day.log)) == (2, 2)
    run.service.links.withdraw(ann.link)
    assert (ann.get().status_code, token_of(run, "Ann")) == (404, None)
    run.service.links.renew(ann.link)
    assert (ann.get().status_code, Phone(run, "Ann").get().status_code) == (404, 200)
    run.at(datetime.timedelta(hours=31).total_seconds() / 60)
    assert bob.get().status_code == 404


def test_requests_are_capped_in_size_and_rate_and_strangers_do_not_use_up_a_workers_share(
    run, monkeypatch
):
    monkeypatch.setattr(routes, "A_SECOND", 0)
    ann = Phone(run, "Ann")
    assert ann.get().status_code == 200
    assert ann.client.post(ann.address, content=b" " * 40_000).status_code == 413
    assert ann.send({"id": "0123456789", "kind": "late", "minutes": 1e9}).status_code == 400
    wrong = [ann.client.get(f"/crew/{n}/tasks").status_code for n in range(routes.BURST + 1)]
    assert (wrong[0], wrong[-1], ann.get().status_code) == (404, 429, 200)
    assert [ann.get().status_code for _ in range(routes.BURST)][-1] == 429


@pytest.mark.parametrize(("plugs", "plugged"), [(None, 0), (1, 1), (5, 2)])
def test_a_sheet_says_plug_in_only_where_a_free_plug_is_known(run, plugs, plugged):
    briefing = run.service.days.published(run.day, "relocate")
    fleet = LiveFleet.of(briefing.scenario)
    fleet.plugs = {"B": plugs} if plugs else {}
    briefing = type(briefing)(fleet.laid_over(briefing.scenario, 0), briefing.plan)
    steps = [step for itinerary in itineraries(briefing) for step in itinerary.steps]
    assert sum("plug in" in step.action for step in steps) == plugged
    assert sorted(step.car for step in steps if step.report == "started") == ["", "K1"]


def test_the_days_sheets_carry_its_date_and_the_version(run):
    sheets = as_day_sheets(run.day, 400).decode()
    assert (sheets.count("Monday 6 May 2030"), sheets.count("Plan version 1.")) == (2, 2)
