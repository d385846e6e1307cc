"""`evrelo city`, as a nightly script uses it."""

import csv
import datetime
import json
import threading

import openpyxl
import pytest

import core
from core.intake.records import rows_of
from core.operations import events
from core.service import NewEntry
from core.store import days, scenarios
from tests.support import nightly
from tests.support.commands import status_and_words
from tests.support.histories import date, trips_csv
from tests.support.operations import service_on

DAY = date(14)
NEXT = date(15)


class Script:
    def __init__(self, folder):
        self.folder = folder
        self.store = folder / "data" / "plans.sqlite"
        self.service = service_on(self.store)
        self.town = nightly.town(folder / "town")

    def run(self, *words):
        return status_and_words("city", *words, "--data-dir", self.store.parent)

    def does(self, *words):
        status, said = self.run(*words)
        assert status == 0, said
        return said

    def file(self, name, text):
        (self.folder / name).write_text(text)
        return self.folder / name

    def adds(self, table, text, *flags, on=DAY):
        file = self.file(f"{table}.csv", text)
        return self.does("add", "Ely", f"--{table}", file, "--date", on, *flags)

    def day(self, on=DAY):
        """As another process would read it."""
        days.forget_days()
        scenarios._recent.clear()
        return self.service.days.open("Ely", on)

    def publishes(self, *flags, on=DAY):
        return self.does("plan", "Ely", "--date", on, "--iterations", 20, "--publish", *flags)

    def trips(self):
        facts = self.day().facts
        return len(facts.trips.between(facts.stations))


@pytest.fixture
def script(tmp_path):
    script = Script(tmp_path)
    assert "Ely is a new city" in script.does("add", "Ely", script.town, "--date", DAY)
    script.adds("roster", nightly.roster_file(DAY, 7))
    return script


def test_the_same_file_twice_changes_nothing(script):
    before = script.trips()
    trips = script.file("monday.csv", nightly.trips_file(DAY))
    cars = script.file("fleet.csv", nightly.cars_file(script.town, 12))
    add = ("add", "Ely", "--trips", trips, "--cars", cars, "--date", NEXT)
    script.does(*add)
    script.adds("cars", nightly.cars_file(script.town, 33), "--now", "05:00", on=NEXT)
    stored = script.store.read_bytes()

    for again in (add, add[:-2], ("add", "Ely", script.town)):
        assert script.does(*again).endswith("Nothing has changed.")
    overlapping = script.file("both.csv", trips_csv(nightly.trips_of(DAY)[3:]).decode())
    assert script.does("add", "Ely", "--trips", overlapping) == "Nothing has changed."
    assert script.store.read_bytes() == stored
    assert script.trips() == before + len(nightly.trips_of(DAY))
    assert script.day(NEXT).as_last_seen.cars["A15"].battery == 33
    assert (script.day().city.timezone, script.day(NEXT).day.fleet.refreshed_at) == (
        "Europe/Rome",
        300,
    )


def test_a_rental_of_days_that_the_city_holds_outlasts_an_addition(tmp_path):
    script = Script(tmp_path)
    file = script.town / "trips.csv"
    rows = list(csv.DictReader(file.read_text().splitlines()))
    rows[0]["end"] = f"{date(3)} 09:00:00"
    with file.open("w", newline="") as out:
        writer = csv.DictWriter(out, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    script.does("add", "Ely", script.town, "--date", DAY)
    script.adds("trips", nightly.trips_file(DAY))
    assert script.trips() == len(rows) + len(nightly.trips_of(DAY))


def test_shifts_tasks_and_bookings_replace_only_those_of_their_own_dates(script):
    task = "id,car,kind,minutes,date\n1,{},cleaning,20,{}\n"
    booking = "id,kind,station,earliest,latest,battery,date\n1,delivery,{},09:00,10:00,50,{}\n"
    script.adds("roster", nightly.roster_file(date(21), 7, {"w-cy": "Cy"}))
    script.adds("roster", nightly.roster_file(NEXT, 1, {"w-di": "Di"}))
    for on, car, station in ((DAY, "A90", "A"), (NEXT, "B90", "B")):
        script.adds("tasks", task.format(car, on))
        script.adds("requests", booking.format(station, on))
    script.adds("trips", nightly.trips_file(DAY))

    crews = [list(script.day(date(n)).facts.roster) for n in (14, 15, 16, 21)]
    assert crews == [["w-ann", "w-bob"], ["w-di"], ["w-ann", "w-bob"], ["w-cy"]]
    assert {t.date: t.car for t in script.day().facts.tasks.values()} == {DAY: "A90", NEXT: "B90"}
    booked = [
        [row.station for row in script.day(date(n)).facts.requests.values() if row.is_certain]
        for n in (14, 15, 16)
    ]
    assert booked == [["A"], ["B"], []]

    script.does("export", "Ely", "--date", NEXT, "--out", script.folder / "out")
    exported = core.load_scenario(script.folder / "out")
    assert (list(exported.roster), exported.requests["1"].station) == (["w-di"], "B")
    assert len(rows_of(exported, "roster")) == 2 * 6 + 1 + 7
    planned = core.plan_day(exported, str(DAY), iterations=20).scenario
    assert [row.station for row in rows_of(planned, "requests") if row.is_certain] == ["A"]


def test_a_day_that_was_published_the_evening_before_gets_what_is_added_later(script):
    script.publishes("--now", "00:00", on=NEXT)
    script.adds("roster", nightly.roster_file(NEXT, 1, {"w-di": "Di"}))
    assert list(script.day(NEXT).facts.roster) == ["w-di"]


def test_what_would_lose_rows_or_cannot_be_read_changes_nothing(script):
    stored = script.store.read_bytes()
    fewer = "\n".join((script.town / "stations.csv").read_text().splitlines()[:-1])
    stations = script.file("fewer.csv", fewer)
    refused = {
        ("add", "Ely", "--stations", stations): "rows of stations",
        ("add", "Ely", "--cars", script.file("none.csv", "id,lat,lon,battery\n"), "--date", DAY): "12 of its 12 rows of cars",
        ("add", "Ely", "--cars", script.file("bad.csv", "id,lat,lon,battery\nx,45.46,9.19,full\n")): "bad.csv, row 2",
        ("add", "Ely", "turin"): "a sample can only begin a new city",
        ("add", "Ely"): "needs something to read",
        ("plan", "Eli"): "did you mean Ely?",
        ("plan", "Ely", "--date", "tomorrow"): "--date: is 'tomorrow'",
        ("plan", "Ely", "--now", "9"): "--now: is '9'",
        ("plan", "Ely", "--date", date(40)): "has nobody on",
        ("tasks", "Ely", "--out", script.folder / "x.pdf"): "must end in .json",
        ("set", "Ely", "--watch", script.folder / "nowhere"): "cannot be read",
        ("delete", "Ely"): "add --yes",
    }  # fmt: skip
    for words, cause in refused.items():
        status, said = script.run(*words)
        assert (status, cause in said) == (2, True), said
    assert script.store.read_bytes() == stored
    script.does("add", "Ely", "--stations", stations, "--replace", "--date", DAY)
    assert "F" not in script.day().facts.stations
    assert "Ely (Europe/Rome): " in script.does("list")
    script.does("delete", "Ely", "--yes")
    assert script.does("list").startswith("No city is stored.")


def test_two_scripts_that_add_at_once_both_count(script):
    before = script.trips()
    files = [script.file(f"{n}.csv", nightly.trips_file(date(n))) for n in (14, 15, 16)]
    threads = [
        threading.Thread(target=script.run, args=("add", "Ely", "--trips", f)) for f in files
    ]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert script.trips() == before + sum(len(nightly.trips_of(date(n))) for n in (14, 15, 16))


def test_a_day_is_drafted_published_reported_on_and_fetched_and_its_moves_are_no_trips(script):
    assert "not published" in script.does("plan", "Ely", "--date", DAY, "--iterations", 20)
    assert script.service.city_drafts.waiting(script.day()).briefing.plan.routes
    assert script.day().day.plans == {}
    assert "Version 1 is published" in script.publishes()
    first = script.day().day
    done, failed = [t for t in first.open_moves() if not t.move.is_in_place][:2]
    taken, parked = done.move.origin.time, done.move.destination.time
    reports = [
        NewEntry(events.Started(worker=done.worker, move=done.move.id), taken),
        NewEntry(events.Done(worker=done.worker, move=done.move.id), parked),
        NewEntry(events.Failed(worker=failed.worker, move=failed.move.id, reason="damaged", note="=1+1"), parked),
    ]  # fmt: skip
    script.service.days.record(script.day(), reports)
    assert "Version 2 is published" in script.publishes("--now", "10:00")
    day = script.day().day
    assert (day.log[-1].minute, day.log[-1].by.name.endswith("(command)")) == (600, True)

    for ending in ("json", "csv", "xlsx"):
        script.does("tasks", "Ely", "--date", DAY, "--out", script.folder / f"tasks.{ending}")
    routes = json.loads((script.folder / "tasks.json").read_text())["routes"]
    found = {t["id"]: (r["worker"], t["car"], t["status"]) for r in routes for t in r["tasks"]}
    in_force = {m.id for duty in day.plans["schedule"].event.duties for m in duty.moves}
    assert found.keys() == in_force | {done.move.id, failed.move.id}
    assert found[done.move.id] == (done.worker, done.car, "done")
    assert found[failed.move.id] == (failed.worker, failed.car, "failed")
    assert len(core.load_plan(script.folder / "tasks.json").routes) == len(routes)
    rows = list(csv.DictReader((script.folder / "tasks.csv").open(encoding="utf-8-sig")))
    assert {row["id"]: (row["worker"], row["car"], row["status"]) for row in rows} == found
    assert [row["note"] for row in rows if row["note"]] == ["'=1+1"]
    assert openpyxl.load_workbook(script.folder / "tasks.xlsx")["Tasks"].max_row == len(found) + 1

    before = script.trips()
    midnight = datetime.datetime.combine(DAY, datetime.time())
    times = (midnight + datetime.timedelta(minutes=round(x)) for x in (taken, parked))
    drive = (*times, done.move.origin.station, done.move.destination.station)
    said = script.adds("trips", trips_csv([*nightly.trips_of(DAY), drive]).decode(), on=NEXT)
    assert "as moves of the staff" in said
    assert script.trips() == before + len(nightly.trips_of(DAY))
