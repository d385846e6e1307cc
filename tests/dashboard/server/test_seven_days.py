"""A script with no browser runs a city for a week beside a server. Both are killed at random."""

import datetime
import json
import random
import secrets
import subprocess
import time

import httpx
import pytest

from core.common import wall_clock
from core.store import days
from tests.support import nightly, stepped_server
from tests.support.commands import ROOT, status_and_words
from tests.support.histories import date
from tests.support.operations import service_on
from tests.support.stepped_server import SteppedServer

WEEK = [date(7 * nightly.WEEKS + n) for n in range(7)]


class Operator:
    def __init__(self, folder, monkeypatch):
        self.folder = folder
        self.data = folder / "data"
        self.inbox = folder / "inbox"
        self.inbox.mkdir()
        self.town = nightly.town(folder / "town")
        self.service = service_on(self.data / "plans.sqlite")
        self.rng = random.Random(7)
        self.at(WEEK[0], 0)
        monkeypatch.setattr(wall_clock, "source", lambda: self.seconds)

    def at(self, day, hour):
        midnight = datetime.datetime.combine(day, datetime.time(), datetime.UTC)
        self.seconds = midnight.timestamp() + 3600 * hour

    def runs(self, *words):
        return status_and_words(*words, "--data-dir", self.data)

    def does(self, *words):
        status, said = self.runs(*words)
        assert status == 0, said
        return said

    def is_killed_in(self, *words):
        """As soon as it begins to write, or a little later."""
        command, environment = stepped_server.at(self.seconds)
        command += map(str, (*words, "--data-dir", self.data))
        with subprocess.Popen(command, cwd=ROOT, env=environment) as process:
            while process.poll() is None and not (self.data / "plans.sqlite-journal").exists():
                time.sleep(0.0002)
            time.sleep(self.rng.uniform(0, 0.002))
            process.kill()

    def start(self):
        self.server = SteppedServer(self.data, self.seconds, 20)

    def waits_for_the_server(self):
        for _ in range(2):
            self.seconds += 61
            self.server.step(self.seconds, "look")

    def stored(self, day):
        days.forget_days()
        return self.service.days.open("Ely", day)

    def trips(self, day):
        facts = self.stored(day).facts
        return len(facts.trips.between(facts.stations))

    def reports_a_task(self, day):
        self.server.step(self.seconds)
        link = self.service.links.of_crew("Ely", day)[self.stored(day).day.open_moves()[0].worker]
        address = f"{self.server.address}/crew/{link.token}/tasks"
        move = next(x["move"] for x in httpx.get(address, timeout=60).json()["steps"] if x["move"])
        tap = {"id": secrets.token_hex(8), "kind": "done", "move": move, "date": str(day)}
        assert httpx.post(address, json=[tap], timeout=60).json()["refused"] == []
        return move

    def tasks(self, day):
        self.does("city", "tasks", "Ely", "--date", day, "--out", self.folder / "tasks.json")
        routes = json.loads((self.folder / "tasks.json").read_text())["routes"]
        return {task["id"]: task["status"] for route in routes for task in route["tasks"]}

    def loses_the_store(self, backup):
        assert "is in use by a server" in self.runs("restore", backup, "--replace")[1]
        self.server.kill()
        with (self.data / "plans.sqlite").open("r+b") as store:
            store.seek(200)
            store.write(bytes(40_000))
        days.forget_days()
        status, said = self.runs("city", "list")
        assert (status, "is damaged" in said, "evrelo restore" in said) == (2, True, True)
        assert "add --replace" in self.runs("restore", backup)[1]
        self.does("restore", backup, "--replace")
        self.start()


@pytest.fixture
def operator(tmp_path, monkeypatch):
    operator = Operator(tmp_path, monkeypatch)
    operator.does("city", "add", "Ely", operator.town, "--timezone", "UTC")
    operator.start()
    yield operator
    operator.server.kill()


def test_nothing_that_was_acknowledged_is_lost(operator):
    inbox = operator.inbox
    backup = operator.folder / "backup.sqlite"
    operator.does("city", "set", "Ely", "--watch", inbox, "--draft-at", "05:00")
    (inbox / "roster.csv").write_text(nightly.roster_file(WEEK[0], 7))
    trips = operator.trips(WEEK[0])
    exported = {}
    mishaps = ["server", "server", "add", "plan", "store", "bad file"]
    operator.rng.shuffle(mishaps)
    for number, (day, mishap) in enumerate(zip(WEEK, ["", *mishaps], strict=True)):
        operator.at(day, 3)
        cars = operator.folder / "cars.csv"
        cars.write_text(nightly.cars_file(operator.town, 5 + number))
        if mishap == "add":
            operator.is_killed_in("city", "add", "Ely", "--cars", cars)
        operator.does("city", "add", "Ely", "--cars", cars)
        if number:
            (inbox / f"trips-{day}.csv").write_text(nightly.trips_file(WEEK[number - 1]))
            trips += len(nightly.trips_of(WEEK[number - 1]))
        if mishap == "bad file":
            (inbox / "cars.csv").write_text("id,lat,lon,battery\nA15,north,9.2,50\n")
        if mishap == "server":
            operator.server.step(operator.seconds, "look")
            operator.server.step(operator.seconds + 61, "look", waits=False)
            time.sleep(operator.rng.uniform(0, 0.2))
            operator.server.kill()
            operator.start()
        operator.waits_for_the_server()
        if mishap == "store":
            operator.loses_the_store(backup)
            assert "now has" in operator.does("city", "add", "Ely", "--cars", cars)
        operator.at(day, 5)
        operator.waits_for_the_server()
        stored = operator.stored(day)
        assert operator.trips(day) == trips
        assert min(car.battery for car in stored.facts.cars.values()) == 5 + number
        assert operator.service.city_drafts.waiting(stored).briefing.plan.routes

        publishing = "city", "plan", "Ely", "--iterations", 20, "--publish"
        if mishap == "plan":
            operator.is_killed_in(*publishing)
        assert "is published" in operator.does(*publishing)
        operator.at(day, 7)
        done = operator.reports_a_task(day)
        if mishap == "server":
            operator.server.kill()
            operator.start()
        exported[day] = operator.tasks(day)
        assert [key for key, status in exported[day].items() if status == "done"] == [done]
        operator.does("backup", "--out", backup)
    assert {day: operator.tasks(day) for day in WEEK} == exported
    assert len(list((operator.data / "backups").glob("daily-*"))) == 7
    log = (operator.data / "server.log").read_text()
    for line in ("Ely: added trips-", "Ely: published version 1", "Ely: drafted", "Ely: re-planned", "Ely: set aside cars.csv"):  # fmt: skip
        assert line in log
    assert "Traceback" not in log
