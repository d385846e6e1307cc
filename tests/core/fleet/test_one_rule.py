"""The same drives and charges through each model of the fleet, against figures worked on paper.

A km takes 1% and a minute on a plug gives 0.5%. E has one plug, on which Old has 30% at midnight.
Low, with 25%, is driven from A to E and plugged in at 02:00. Old has 90% by then, and makes way.
At 04:30 Low has gained 75%, and is driven back.
"""

from dataclasses import replace

import numpy as np
import pytest

import core
from core.fleet.morning import morning_fleet
from core.fleet.network import network_of
from core.fleet.seen import seen_fleet
from core.fleet.state import batteries_at
from core.forecast.days import real_day
from core.forecast.trip import DayTrip
from core.operations.events import PublishedMove, Refreshed, Stop
from core.operations.fleet import LiveFleet
from core.playback.crew import PlayedShift
from core.playback.relocations import play
from core.relocate.evaluation.timetable import shifts_of
from core.relocate.plan import Move, Route
from core.scenario.rows import Request
from core.scenario.scenario import Table
from core.scenario.trips import day_number
from core.schedule.plan import Schedule
from core.schedule.shifts import NO_BREAK
from core.simulate.fleet import SimulatedFleet, State
from tests.support.fleets import at_moment, electric_town, working_days
from tests.support.histories import STATIONS, date

KM, DRIVE = 4, 10
PLUGGED_IN, TAKEN_BACK = 120, 270
ON_THE_PLUG, WHEN_TAKEN, BACK_HOME, OLD = 21, 96, 92, 90
A, E = STATIONS.index("A"), STATIONS.index("E")
SETTINGS = """[fleet]\nrange_km = 100\nfull_charge_minutes = 200\nplug_minutes = 0
[relocate]\nload_minutes = 0\npark_minutes = 0\n"""
TRAVEL = f"from,to,car_km,car_minutes\nA,E,{KM},{DRIVE}\nE,A,{KM},{DRIVE}\n"
TASKS = [
    {"kind": kind, "car": "Low", "from": a, "to": b, "start": at, "end": at + DRIVE, "earliest": at}
    for kind, a, b, at in (("charge", "A", "E", PLUGGED_IN - DRIVE), ("move", "E", "A", TAKEN_BACK))
]


@pytest.fixture(scope="module")
def town():
    midnight = np.datetime64(date(0), "s").item()
    return electric_town(
        {"Low": ("A", 25), "Old": ("E", 30, "yes")},
        plugs={"E": 1},
        roster="id,earliest,latest\nAnn,00:00,08:00\n",
        trips=[(midnight, midnight, "C", "C")],
        settings=SETTINGS,
        travel=TRAVEL,
    ).scenario()


def schedule_of(tasks):
    return Schedule(date=date(0), now=0, routes=[{"worker": "Ann", "tasks": tasks}])


def published(town, task):
    origin = Stop.at(town.stations[task["from"]], task["start"], station=task["from"])
    goal = Stop.at(town.stations[task["to"]], task["end"], station=task["to"])
    return PublishedMove(id="", origin=origin, destination=goal.reached("car", KM), drive=DRIVE)


def charged_live(town):
    fleet = LiveFleet.of(town)
    fleet.park(published(town, TASKS[0]), "Low", PLUGGED_IN, True)
    return fleet


def test_the_playback(town):
    city = working_days(town, 1)
    depot = len(town.stations)
    city.put_on_duty(0, [PlayedShift(depot, depot, 0, 480, *NO_BREAK)])
    city.follow(0, schedule_of(TASKS))
    fleet = city.state.fleet
    for minute, low, is_plugged in ((180, 51, True), (300, BACK_HOME, False)):
        city.play_until(0, minute)
        assert batteries_at(fleet, minute).tolist() == pytest.approx([low, OLD])
        assert fleet.cars["is_plugged"].tolist() == [is_plugged, False]


def test_the_live_fleet(town):
    assert (LiveFleet.of(town).battery("Old", 60), LiveFleet.of(town).plugs["E"]) == (60, 0)
    fleet = charged_live(town)
    seen = seen_fleet(fleet.laid_over(town, 180), 180)
    assert [(car.battery, car.is_plugged) for car in seen.cars] == [(51, True), (OLD, False)]
    assert (fleet.plugs["E"], seen.plugs[E]) == (0, 1)
    fleet.park(published(town, TASKS[1]), "Low", TAKEN_BACK + DRIVE, False)
    assert [fleet.battery(key, 300) for key in town.cars] == [BACK_HOME, OLD]
    assert (fleet.plugs["E"], fleet.charging) == (1, {})


def test_the_schedules_evaluator(town):
    onward = TASKS[0] | {"kind": "move", "start": 300, "end": 310, "earliest": None}
    found = core.evaluate(at_moment(town, day=date(0)), schedule_of([*TASKS, onward]))
    assert found.violations == ()
    assert list(found.batteries.values()) == pytest.approx([25, WHEN_TAKEN, BACK_HOME])


def test_no_model_lets_a_car_make_way_before_it_is_charged(town):
    """At 01:30 Old has 75%."""
    early = TASKS[0] | {"start": 80, "end": 90, "earliest": 80}
    found = core.evaluate(at_moment(town, day=date(0)), schedule_of([early]))
    assert [violation.rule for violation in found.violations] == ["plug"]
    city = working_days(town, 1)
    city.put_on_duty(0, [PlayedShift(len(STATIONS), len(STATIONS), 0, 480, *NO_BREAK)])
    city.follow(0, schedule_of([early]))
    city.play_until(0, 100)
    assert city.state.fleet.cars["is_plugged"].tolist() == [False, True]
    live = LiveFleet.of(town)
    live.park(published(town, early), "Low", 90, True)
    assert live.battery("Old", 100) == batteries_at(city.state.fleet, 100)[1] == 80


def test_the_simulation(town):
    """By its paper no car makes way, so the plug is a free one."""
    stations = Table.of([replace(row, free_plugs=1) for row in town.stations.values()])
    fleet = SimulatedFleet(replace(town, stations=stations))
    car = fleet.cars["Low"]
    fleet.park(car, 0)
    fleet.drive(car, State.DRIVEN, (110, PLUGGED_IN), (town.stations["E"].place, ""), KM)
    fleet.reserve(car, "E")
    fleet.plug_in(car, PLUGGED_IN)
    assert (fleet.battery_of(car, 180), fleet.free_plugs["E"]) == (51, 0)
    fleet.park(car, TAKEN_BACK)
    fleet.drive(car, State.DRIVEN, (TAKEN_BACK, 280), (town.stations["A"].place, ""), KM)
    assert (car.battery, fleet.free_plugs["E"]) == (BACK_HOME, 1)


def test_the_relocations_differ_only_in_that_every_parked_car_charges(town):
    """Low stands at E from 02:00 as on a plug, and at A goes on charging: 2% in four minutes."""
    pickup = Request(id="P", kind="pickup", station="E", earliest=120, latest=300, battery=21)
    delivery = Request(id="D", kind="delivery", station="A", earliest=0, latest=284, battery=0)
    move = Move(pickup="P", delivery="D", pickup_time=TAKEN_BACK, delivery_time=280)
    day = replace(town, requests=Table.of([pickup, delivery]))
    (trip,) = shifts_of(day, [Route(depart=0, moves=(move,))])[0].trips
    levels = trip.battery_at_pickup, trip.battery_at_delivery, trip.battery_when_due
    assert levels == (WHEN_TAKEN, BACK_HOME, BACK_HOME + 2)

    # The same stay and drive, ending four minutes before midnight, after a day that used 79%.
    alone = replace(town, cars=Table.of([town.cars["Low"]]))
    network = network_of(alone)
    moves = np.array([(A, E, 1266, 1276, 100 - ON_THE_PLUG), (E, A, 1426, 1436, KM)], DayTrip.dtype)
    days = real_day(alone.trips.between(alone.stations), day_number(date(0)), network)
    after = play(alone, network, morning_fleet(alone, network), days, moves).next_morning
    assert (after.station.tolist(), after.battery.tolist()) == ([A], [BACK_HOME + 2])


@pytest.mark.parametrize(("full_charge", "is_plugged"), [(200, False), (4000, True)])
def test_the_night_is_that_of_the_playback(town, full_charge, is_plugged):
    town = town.with_settings({"fleet.full_charge_minutes": full_charge})
    city = working_days(town, 1)
    city.play_until(1, 360)
    tomorrow = LiveFleet.of(LiveFleet.of(town).next_morning(town))
    at_six = min(100, 30 + 100 * 1800 / full_charge)
    assert tomorrow.battery("Old", 360) == batteries_at(city.state.fleet, 1800)[1] == at_six
    assert ("Old" in tomorrow.charging, tomorrow.plugs["E"]) == (is_plugged, not is_plugged)


def test_a_plugged_car_charges_from_when_it_was_seen(town):
    late = at_moment(town, "09:00")
    assert LiveFleet.of(late).battery("Old", 560) == 40
    assert LiveFleet.of(town, seen_at=540).battery("Old", 560) == 40
    assert LiveFleet.of(late).charging == {
        car.id: car.since for car in seen_fleet(late, 540).cars if car.is_plugged
    }


@pytest.mark.parametrize(("plugged", "later"), [(True, 60), (None, 60), (False, 50)])
def test_a_feed_has_the_last_word_on_a_plug_unless_it_is_silent(town, plugged, later):
    fleet = charged_live(town)
    car = replace(fleet.cars["Low"], battery=50, plugged=plugged)
    fleet.refresh(Refreshed(source="feed", cars=(car,)), 200, {})
    assert fleet.battery("Low", 220) == later


def test_no_model_charges_a_car_where_there_is_no_plug(town):
    town = replace(town, cars=Table.of([replace(town.cars["Low"], plugged=True)]))
    assert not seen_fleet(town, 0).cars[0].is_plugged
    assert LiveFleet.of(town).battery("Low", 600) == 25
