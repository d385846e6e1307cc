"""What a phone is told of each task, and what its answers do to the fleet."""

import re
from dataclasses import replace
from urllib.parse import parse_qs, urlsplit

import pytest

import core
from core.operations import events
from core.operations.fleet import LiveFleet
from core.operations.live_schedule import schedule_start
from core.results.briefing import briefing_of
from dashboard.crew.phrases import languages
from dashboard.crew.steps import itineraries, published_itineraries
from dashboard.export.pages import as_day_sheets
from tests.support.days import Day
from tests.support.operations import DATE, Running, with_cars, with_crew
from tests.support.phones import ANN, BOB, Phone, task
from tests.support.rounds import Round

PAIRS = [
    (f"{kind}{n}", station, 480, 520, 50, 30) for n in (1, 2) for kind, station in ("PA", "DB")
]


def goal(shown):
    return parse_qs(urlsplit(shown["directions"]).query)["destination"][0]


def spares(step):
    return [(car["plate"], car["battery"], car["where"], car["metres"]) for car in step["spares"]]


def test_a_task_names_its_car_and_two_others_and_leads_to_the_car_itself(town):
    ann = Phone(town.at("08:09").link("a"))
    assert ann.codes == ["pick_up", "park_and_plug_in", "plug_in", "break", "cleaning", "finish"]
    step = ann.next
    assert step["vehicle"] == {"id": "low1", "plate": "MI-101", "battery": 12}
    assert (step["where"], goal(step)) == ("Market Street", "45.461000,9.190000")
    assert step["finding"] == [{"code": "note.near", "metres": 110, "place": "Market Street"}]
    assert spares(step) == [("MI-102", 31, "Market Street", 110), ("MI-103", 25, "Mill Lane", 330)]
    assert goal(step["spares"][1]) == "45.464000,9.190000"
    # A move needs a charged car.
    assert spares(Phone(town.link("b")).next) == [("MI-202", 85, "Market Street", 0)]


def test_a_task_follows_the_fleet_and_offers_no_car_that_is_far_or_a_colleagues(town):
    ann = Phone(town.link("a"))
    town.refresh("low1")
    assert (ann.next["car"], spares(ann.next)) == ("MI-102", [("MI-103", 25, "Mill Lane", 440)])
    town.refresh("low2")
    assert (ann.next["vehicle"], ann.next["finding"]) == (None, [{"code": "note.gone"}])
    assert "Battery" not in ann.next["detail"]
    town.publish(b=[task("charge", "low3", "CB", "09:00")], a=ANN)
    assert spares(ann.next) == []


def test_no_battery_is_told_of_a_car_that_is_made_up_or_yet_to_be_brought(town):
    town.publish(a=ANN[:1], b=[task("move", "low1", "BA", "13:00")])
    bob = Phone(town.link("b"))
    assert bob.next["vehicle"] == {"id": "low1", "plate": "MI-101", "battery": None}
    assert goal(bob.next) == "45.460000,9.220000"
    made_up = tuple(replace(car, basis="assumed") for car in town.day.fleet.cars.values())
    town.report(events.Refreshed(cars=made_up))
    step = Phone(town.link("a")).next
    assert (step["car"], step["vehicle"]["battery"], step["spares"]) == ("", None, [])
    assert goal(step) == "45.460000,9.190000"


def test_the_car_that_the_worker_took_is_the_one_that_moves(town):
    ann = Phone(town.link("a"))
    ann.tap(car="low3")
    assert (ann.next["car"], ann.next["under_way"]) == ("MI-103", True)
    ann.tap()
    fleet = town.day.fleet
    assert (fleet.nearest["low3"], fleet.nearest["low1"], [*fleet.charging]) == ("B", "A", ["low3"])
    ann.tap()
    assert "low5" in town.day.fleet.charging


@pytest.mark.parametrize(
    ("reason", "is_listed", "is_back", "services"),
    [
        ("rented", False, True, []),
        ("damaged", False, False, []),
        ("dirty", True, True, ["cleaning"]),
    ],
)
def test_what_is_wrong_with_a_car_reaches_the_next_schedule(
    town, reason, is_listed, is_back, services
):
    def next_from():
        return schedule_start(town.day, town.day.morning, 480).scenario

    ann = Phone(town.link("a"))
    assert reason in ann.next["reasons"]
    ann.tap(kind="failed", reason=reason, car="low2")
    assert ("low2" in next_from().cars, "low1" in next_from().cars) == (is_listed, True)
    assert [t.kind for t in next_from().tasks.values() if t.car == "low2"] == services
    town.refresh()
    assert ("low2" in next_from().cars) == is_back


def test_a_blocked_charger_leaves_the_car_there_unplugged_and_a_plug_fewer(town):
    ann = Phone(town.link("a"))
    ann.tap()
    assert "blocked" in ann.next["reasons"]
    ann.tap(kind="failed", reason="blocked")
    fleet = town.day.fleet
    assert (fleet.nearest["low1"], fleet.charging) == ("B", {})
    assert schedule_start(town.day, town.day.morning, 480).scenario.stations["B"].plugs == 2


def test_a_break_shows_in_full_to_one_who_is_behind_and_outlasts_a_new_plan(town):
    ann = Phone(town.at("09:10").link("a"))
    for _ in range(3):
        ann.tap()
    first = ann.tasks["steps"][0]
    assert (first["minute"], first["notes"]) == (550, [{"code": "note.until", "time": 580}])
    town.at("09:20").publish(a=ANN[3:], b=BOB)
    assert ann.codes == ["break", "cleaning", "finish"]
    town.at("09:41")
    assert ann.codes == ["cleaning", "finish"]
    ann.tap()
    assert ann.codes == ["finish"]


def test_sheets_have_the_phones_steps_and_the_days_date_and_version(town):
    planned = itineraries(town.service.days.published(town.day, "schedule"))
    live = published_itineraries(town.day, 0)
    told = [[(s.time, s.action, s.where, s.car) for s in x[0].steps] for x in (planned, live)]
    assert told[0][1:] == told[1][-6:]
    assert told[0][3] == (510, "Plug in the car", "Harbour", "MI-105")
    sheets = as_day_sheets(town.day, 400).decode()
    assert (sheets.count("Monday 6 May 2030"), sheets.count("Plan version 1.")) == (2, 2)
    assert "If it is gone: MI-102, MI-103." in sheets


@pytest.mark.parametrize(("plugs", "plugged"), [(None, 0), (1, 1), (5, 2)])
def test_a_sheet_says_plug_in_only_where_a_free_plug_is_known(plugs, plugged):
    scenario = with_crew(with_cars(Day(PAIRS).scenario(), "A", K1=90), "Ann", "Bob")
    fleet = LiveFleet.of(scenario)
    fleet.plugs = {"B": plugs} if plugs else {}
    briefing = briefing_of(fleet.laid_over(scenario, 0), core.solve(scenario, iterations=300))
    steps = [step for itinerary in itineraries(briefing) for step in itinerary.steps]
    assert sum("plug in" in step.action for step in steps) == plugged
    cars = sorted((s.car, "Battery" in s.detail) for s in steps if s.report == "started")
    assert cars == [("", False), ("K1", True)]


@pytest.fixture
def round_of_one(tmp_path, monkeypatch):
    monkeypatch.setenv("EVRELO_DATA_DIR", str(tmp_path))
    scenario = Round({"C": (5, 30)}, {"S": (9, 1, 0, 1)}, vans=1).scenario()
    run = Running(tmp_path / "plans.sqlite", scenario, 350)
    plan = core.solve(run.day.morning, "charge", method="milp", seconds=30)
    duties = run.publish(briefing_of(run.day.morning, plan)).duties
    links = run.service.links.of_crew(run.name, DATE)
    return run.at(366), *(Phone(links[duty.worker]) for duty in duties)


def test_a_rider_keeps_the_van_until_the_round_is_called_off(round_of_one):
    run, driver, rider = round_of_one
    assert driver.codes == ["collect", "drop", "collect", "finish"]
    rider.tap()
    rider.tap()
    van = rider.tasks["steps"][0]
    assert (van["action"], van["where"]) == ("Van 1 collects you", "S")
    assert not rider.tasks["called_off"]
    run.service.days.call_off_the_round(run.stored)
    assert (rider.codes, rider.tasks["called_off"], driver.tasks["called_off"]) == ([], True, True)
    run.report(events.Corrected(number=len(run.day.log)))
    assert (rider.codes, rider.tasks["called_off"]) == (["van", "finish"], False)


def test_a_rider_who_is_driving_when_the_round_is_taken_back_keeps_the_car(round_of_one):
    run, _, rider = round_of_one
    rider.tap()
    run.report(events.Corrected(number=run.day.plans["charge"].number))
    assert (rider.codes, rider.tasks["called_off"]) == (["park_and_plug_in"], True)


def test_each_language_has_every_phrase_with_the_same_values():
    def shape(words):
        forms = {code: x if isinstance(x, dict) else {"other": x} for code, x in words.items()}
        return {
            code: (set(each), set(re.findall(r"\{\w*\}?", each["other"])))
            for code, each in forms.items()
            if not code.startswith("sheet.")
        }

    assert set(languages()) == {"en", "de", "it", "fr", "es", "nb"}
    assert all(shape(words) == shape(languages()["en"]) for words in languages().values())
    assert {f"reason.{reason}" for reason in events.Reason} <= set(languages()["en"])
