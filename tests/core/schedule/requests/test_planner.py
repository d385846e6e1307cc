import datetime
import re
from dataclasses import replace

import numpy as np
import pytest

import core
from core.fleet.morning import morning_fleet
from core.fleet.network import network_of
from core.forecast.days import real_day
from core.intake.write import scenario_files
from core.playback.relocations import play
from core.relocate.briefing import RelocateBriefing
from core.relocate.replanning.edits import Editor
from core.schedule.requests import staffing
from core.schedule.requests.briefing import with_expectation
from core.schedule.requests.moves import moves_of
from core.schedule.requests.planner import plan_date
from core.schedule.requests.problem import problem_for
from core.schedule.requests.solution import DaySolution
from core.search.run import Run
from tests.support.commands import referee
from tests.support.days import needs_shared
from tests.support.histories import STATIONS, Town, date, drawn_trips

STEPS, TUESDAY = 2_000, date(22)
REQUESTS = "id,kind,station,earliest,latest,battery,revenue,basis\n"


def planned(town, day=TUESDAY, **settings):
    scenario = town.scenario().with_settings(
        {key.replace("__", "."): x for key, x in settings.items()}
    )
    made = core.plan_day(scenario, day, iterations=STEPS)
    assert core.evaluate(made.scenario, made.plan).violations == ()
    return made


@pytest.fixture(scope="module")
def tuesday():
    return planned(Town())


def test_the_foretold_gain_and_its_range_hold_on_fresh_days_from_the_true_rates():
    future = Town(drawn_trips(210, seed=50)).scenario()
    trips, foretold, gained, within = future.trips.between(future.stations), [], [], []
    # Three weeks of so small a town put one plan's foretold gain off by a fifth, either way.
    for seed in range(6):
        made = planned(Town(drawn_trips(21, seed)))
        scenario, expected = made.scenario, made.plan.expected
        found, network = core.evaluate(scenario, made.plan), network_of(scenario)
        fleet, moves = morning_fleet(scenario, network), moves_of(scenario, found.shifts)
        workdays = [
            real_day(trips, day, network) for at, day in enumerate(trips.days) if at % 7 < 5
        ]
        gains = np.array([
            play(scenario, network, fleet, day, moves).takings[0] - play(scenario, network, fleet, day).takings[0] - found.staff_cost
            for day in workdays
        ])  # fmt: skip
        foretold.append(expected.gain)
        gained.append(gains.mean())
        within.append(((expected.low <= gains) & (gains <= expected.high)).mean())
        assert expected.with_plan.lost < expected.without_plan.lost
        assert expected.moves_without_a_car < 0.2 * len(moves)
    assert np.mean(gained) > 80
    assert np.mean(foretold) == pytest.approx(np.mean(gained), rel=0.15)
    assert np.mean(within) == pytest.approx(0.8, abs=0.08)


def test_each_request_has_its_revenue_and_reason_and_together_they_are_the_gain(tuesday):
    requests, plan = tuesday.scenario.requests.values(), tuesday.plan
    assert all(r.revenue is not None and r.reason and r.earliest < r.latest for r in requests)
    dawn = [r for r in requests if r.kind == "delivery" and r.latest < 9 * 60]
    assert {r.station for r in dawn} <= {"A", "B", "C"}
    assert any(
        re.fullmatch(r"\d+ in 10 such mornings, a customer finds no car here\.", r.reason)
        for r in dawn
    )
    assert plan.objective == pytest.approx(plan.expected.gain + plan.expected.later_gain, rel=0.15)
    assert sum(station.target for station in tuesday.scenario.stations.values()) == 18
    assert min(tuesday.scenario.stations[key].target for key in "ABC") > 3


def test_the_trips_of_the_date_and_later_change_nothing(tuesday):
    later = [(*trip[:2], "F", "A") for trip in drawn_trips(9, seed=3, first=TUESDAY)]
    other = planned(Town(later + drawn_trips(21)))
    assert other.plan == tuesday.plan
    assert scenario_files(replace(other.scenario, trips=None)) == scenario_files(
        replace(tuesday.scenario, trips=None)
    )
    assert planned(Town(drawn_trips(21)[:-60])).plan != tuesday.plan


@needs_shared
@pytest.mark.parametrize("source", ["town", "milan"])
def test_the_referee_accepts_the_days_folder(source, tuesday, tmp_path):
    made = (
        tuesday
        if source == "town"
        else core.plan_day(core.load_scenario(source), TUESDAY, iterations=STEPS)
    )
    core.save_day(made, tmp_path / "day")
    assert referee(tmp_path / "day", tmp_path / "day/plan.json")["objective"] == pytest.approx(
        made.plan.objective
    )
    again = core.load_scenario(tmp_path / "day")
    assert (again.date, again.trips, again.requests) == (TUESDAY, None, made.scenario.requests)
    assert core.load_plan(tmp_path / "day/plan.json") == made.plan
    if source == "milan":
        assert sum(row.departures for row in again.demand) == pytest.approx(
            made.plan.expected.without_plan.served + made.plan.expected.without_plan.lost, rel=0.05
        )
        assert sum(zone.target for zone in again.zones.values()) == 167 - 24


def test_a_day_is_never_written_over_its_own_history(tuesday, tmp_path):
    folder = Town().write(tmp_path / "town")
    with pytest.raises(core.InputError, match="no planned day"):
        core.save_day(tuesday, folder)
    assert not (folder / "requests.csv").exists()


def test_bookings_are_kept_and_served_and_a_replay_is_not():
    rows = "P1,delivery,F,12:00,12:30,50,90,\nold,delivery,F,12:00,12:30,50,90,replay\n"
    made = planned(Town(requests=REQUESTS + rows))
    assert made.scenario.requests["P1"] == Town(requests=REQUESTS + rows).scenario().requests["P1"]
    assert "old" not in made.scenario.requests
    assert "P1" in core.evaluate(made.scenario, made.plan).served
    assert made.plan.expected.bookings == 90
    assert made.plan.expected.gain > 60


@pytest.mark.parametrize(
    "roster", ["", "id,earliest,latest,break_minutes\nAnn,06:00,11:00,30\nBob,15:00,20:00,20\n"]
)
def test_the_forecasts_moves_go_around_the_bookings(roster, monkeypatch):
    monkeypatch.setattr(
        "core.schedule.requests.planner.plan_relocations", None
    )  # nothing needs mending
    rows = "b1,delivery,F,07:00,07:30,50,,\nb2,pickup,A,09:00,09:10,80,,\nb3,delivery,B,18:00,19:00,50,,\n"
    made = planned(Town(requests=REQUESTS + rows, **({"roster": roster} if roster else {})))
    found = core.evaluate(made.scenario, made.plan)
    assert {"b1", "b2", "b3"} <= found.served
    assert len(found.served) > 30


@pytest.mark.parametrize(("pause", "share"), [("", 0.7), ("30", 0.55)])
def test_the_roster_is_honoured(pause, share, tuesday, monkeypatch):
    monkeypatch.setattr(
        "core.schedule.requests.planner.plan_relocations", None
    )  # nothing needs mending
    roster = f"id,earliest,latest,start_station,start_lat,start_lon,break_minutes\nAnn,06:30,10:30,B,,,{pause}\nBob,15:00,19:00,,45.47,9.21,{pause}\nCy,01:00,02:00,,,,\n"
    made = planned(Town(roster=roster))
    assert {route.worker for route in made.plan.routes} in ({"Ann"}, {"Ann", "Bob"})
    # Two fixed shifts of four hours, against two of five at the best times of day.
    assert made.plan.expected.gain > share * tuesday.plan.expected.gain > 40


def test_workers_keep_to_the_hours_for_moves():
    made = planned(Town(), forecast__start="07:30", forecast__end="09:00")
    shifts = core.evaluate(made.scenario, made.plan).shifts
    assert shifts
    assert all(shift.depart >= 450 - 1e-3 and shift.back <= 540 + 1e-3 for shift in shifts)


def test_no_route_runs_a_car_flat():
    cars = "id,lat,lon,battery\n" + "\n".join(
        f"c{n},{45.46 + 0.004 * (n % 3)},{9.19 + 0.019 * (n % 2)},{20 + n}" for n in range(18)
    )
    town = Town()
    town.tables["cars"] = cars
    made = planned(town, fleet__range_km=25, fleet__full_charge_minutes=3000)
    assert max(r.battery for r in made.scenario.requests.values()) < 100


@pytest.mark.parametrize(
    ("settings", "note"),
    [
        ({"relocate__workers": 0}, "no workers"),
        ({"relocate__worker_cost": 5000}, "no route that is expected to gain"),
    ],
)
def test_nobody_goes_out_where_nobody_can_or_it_does_not_pay(settings, note):
    plan = planned(Town(), **settings).plan
    assert (plan.routes, plan.expected.gain, plan.expected.low, plan.expected.high) == ((), 0, 0, 0)
    assert note in plan.note


@pytest.mark.parametrize(
    "town",
    [
        Town(capacity=""),
        Town(cars=[9, 0, 0, 3, 3, 3]),
        Town(cars=[3, 3, 3, 3, 3, 0], capacity=[6, 6, 6, 6, 6, 0]),
        Town(drawn_trips(3)),
    ],
    ids=["no capacity", "overfull", "no places", "three days"],
)
def test_odd_towns_get_a_plan(town):
    made = planned(town)
    assert made.plan.expected.gain > 0
    assert ("more cars than places at A (9 for 6)" in " ".join(made.warnings)) == (
        town.cars == [9, 0, 0, 3, 3, 3]
    )
    closed = [key for key, station in made.scenario.stations.items() if station.capacity == 0]
    assert not [
        r for r in made.scenario.requests.values() if r.station in closed and r.kind == "delivery"
    ]


def test_one_station_and_free_workers_end():
    assert (
        planned(
            Town([(*t[:2], "A", "A") for t in drawn_trips(15)], stations=STATIONS[:1])
        ).plan.routes
        == ()
    )
    assert planned(Town(), relocate__worker_cost=0).plan.expected.gain > 100


@pytest.mark.parametrize("day", ["2024-03-31", "2024-04-01", "2024-10-27", "2024-10-28"])
def test_the_days_when_the_clocks_change(day):
    sunday = datetime.date.fromisoformat(day) - datetime.timedelta(day[-2:] in ("01", "28"))
    night = datetime.datetime.combine(sunday, datetime.time(2, 50))
    backwards = (night, night - datetime.timedelta(minutes=45), "A", "B")
    made = planned(Town([*drawn_trips(21, first=sunday - datetime.timedelta(20)), backwards]), day)
    assert (made.plan.date.isoformat(), made.warnings) == (day, ())


@pytest.mark.parametrize(
    ("town", "day", "message"),
    [
        (Town([]), TUESDAY, r"trips\.csv: has a header, but no trips"),
        (
            Town([(*t[:2], "X", "Y") for t in drawn_trips(1)]),
            TUESDAY,
            "no trips between the stations.*'X', 'Y'",
        ),
        (Town(), date(0), "none starts before 2024-03-04.*runs from 2024-03-04 to 2024-03-24"),
        (Town(), "tomorrow", "must be a date such as"),
        (Town(), "9999-12-31", "must be a date such as"),
        (Town(cars=7), TUESDAY, "more cars than places: 42 cars for 36"),
        (Town(cars=""), TUESDAY, "has no fleet"),
    ],
)
def test_what_cannot_be_planned_says_why(town, day, message):
    with pytest.raises(core.InputError, match=message):
        core.plan_day(town.scenario(), day, iterations=10)


def test_an_edited_plan_gets_its_own_expected_gain(tuesday):
    unstamped = tuesday.plan.model_copy(update={"expected": None})
    assert (
        with_expectation(RelocateBriefing(tuesday.scenario, unstamped)).plan.expected.gain
        == tuesday.plan.expected.gain
    )
    moves = [move for route in tuesday.plan.routes for move in route.moves]
    best = max(moves, key=lambda move: tuesday.scenario.requests[move.delivery].revenue)
    edited = Editor(tuesday.scenario, tuesday.plan).drop(best.pickup)
    assert edited.expected is None
    assert (
        with_expectation(RelocateBriefing(tuesday.scenario, edited)).plan.expected.gain
        < tuesday.plan.expected.gain
    )


def test_stop_keeps_the_best_plan_so_far(tuesday):
    class StopsAtAGoodOffer(Run):
        def offer(self, outcome):
            super().offer(outcome)
            if not self.stopped and self.incumbent.plan().plan.expected.gain > good:
                self.shown = self.incumbent.plan()
                self.stop()

    good = 0.7 * tuesday.plan.expected.gain
    run = StopsAtAGoodOffer(iterations=STEPS)
    made = plan_date(Town().scenario(), TUESDAY, run)
    assert made.plan == run.shown.plan != tuesday.plan


def test_workers_stop_being_added_once_the_sampled_days_say_that_they_lose(monkeypatch):
    # With no least gain the chains send out everybody, as they do in a city of a thousand stations.
    monkeypatch.setattr(staffing, "LEAST_GAIN", 0)
    monkeypatch.setattr(staffing, "WORKERS_A_CHECK", 1)
    scenario = Town().scenario().with_settings({"relocate.workers": 12})
    problem = problem_for(scenario, TUESDAY)
    problem.prepare()
    checked = staffing.staffed(DaySolution(problem), Run(iterations=STEPS))
    monkeypatch.setattr(staffing, "WORKERS_A_CHECK", 100)
    unchecked = staffing.staffed(DaySolution(problem), Run(iterations=STEPS))
    assert 0 < len(checked.out) < len(unchecked.out)
    assert checked.worth() > max(unchecked.worth(), DaySolution(problem).worth())
