from dataclasses import replace

import pytest

import core
from core.common.words import clock
from core.dispatch.briefing import DispatchBriefing
from core.dispatch.on_duty import on_duty
from core.dispatch.replanning.progress import after, done_up_to, first_free, under_way
from core.intake.load import load_uploads
from core.intake.write import scenario_zip
from tests.support.commands import referee
from tests.support.days import needs_shared
from tests.support.streets import TOWN, Streets, plan_of

BROKEN = [
    ("worker", plan_of(Nobody="Low>S")),
    ("car", plan_of(W="Ghost>S")),
    ("destination", plan_of(W="Low>B")),
    ("destination", plan_of(W="Y>S")),
    ("repeat", plan_of(W="Low>S Low>Far")),
    ("range", plan_of(W="Flat>Far")),
    ("plugs", plan_of(W="Low>S Flat>S")),
    ("surplus", plan_of(W="Y>B X>D")),
    ("shortage", plan_of(W="Y>B", V="Z>B")),
    ("period", plan_of(V="Low>S")),
    ("objective", plan_of(objective=1, W="Low>S")),
]


def test_a_dispatch_worked_out_on_paper():
    found = core.evaluate(TOWN.scenario(), plan_of(W="Low>S X>B", V="Z>D"))
    # W: 12 by transit, 10 + 5 to the plug; 12 back, waits for X until 45, then 10 + 4. V: from 30.
    assert [(t.starts - 360, t.ends - 360) for t in found.tasks] == [(12, 27), (45, 59), (30, 44)]
    assert [task.by_transit for task in found.tasks] == [True, True, False]
    assert found.parts == pytest.approx((30, 3.3, 20, -0.2 * 43, -0.01 * (59 + 44), 0))
    assert (found.feasible, found.before.short, found.after.short) == (True, 2, 0)


def test_overtime_costs_and_earns_no_early_reward():
    town = TOWN.scenario().with_settings({"dispatch.period_minutes": 20})
    # V does nothing, and is free only 10 minutes past the period.
    assert core.evaluate(town, plan_of(W="Low>S")).parts == pytest.approx(
        (30, 0, 0, -3, -0.57, -8.5)
    )


@pytest.mark.parametrize(("rule", "plan"), BROKEN)
def test_each_rule_is_named_alone(rule, plan):
    assert [v.rule for v in core.evaluate(TOWN.scenario(), plan).violations] == [rule]


@needs_shared
def test_the_referee_agrees(tmp_path):
    folder, file = TOWN.write(tmp_path / "town"), tmp_path / "plan.json"
    for plan in (plan for rule, plan in BROKEN if rule != "car"):  # it cannot read unknown cars
        core.save_plan(plan, file)
        assert referee(folder, file) is None
    core.save_plan(plan := plan_of(W="Low>S X>B", V="Z>D"), file)
    assert referee(folder, file)["objective"] == pytest.approx(
        core.evaluate(TOWN.scenario(), plan).value
    )


def test_a_station_and_a_zone_may_share_an_id():
    town = Streets(
        {"1": 0, "2": 1}, {"2": ("1", 1)}, {"L": ("1", 9, 0), "F": ("1", 90, 0)}, {"W": ("1", 0)}
    )
    found = core.evaluate(town.scenario(), plan_of(W="L>2 F>2"))
    assert (found.feasible, [task.ends - 360 for task in found.tasks]) == (True, [5, 19])


@pytest.mark.parametrize(
    ("start", "targets"),
    [
        ("06:00", [0, 1, 0, 2]),
        ("06:30", [1, 1, 0, 1]),
        ("07:00", [3, 0, 0, 0]),
        ("12:00", [2, 0, 1, 0]),
    ],
)
def test_targets_share_the_charged_cars_by_the_next_periods_departures(start, targets):
    demand = [("B", 7, 2, 0), ("D", 7, 4, 0), ("A", 8, 3, 0), ("C", 6, 9, 0)]
    town = Streets(
        TOWN.zones,
        TOWN.stations,
        TOWN.cars,
        TOWN.workers,
        demand=demand,
        targets="demand",
        start=start,
    )
    assert list(core.evaluate(town.scenario(), plan_of()).before.targets.values()) == targets


def test_the_rest_of_a_plan_keeps_its_times_once_its_first_moves_are_done():
    files = TOWN.files()
    files["stations.csv"] = b"id,lat,lon,free_plugs\nS,45.01,9.01,1"
    files["travel.csv"] += b"\nS,A,1,1,23,\nA,S,1,2,3,"
    town = load_uploads(files)
    whole = core.evaluate(town, plan_of(W="Low>S Y>B", V="Z>D"))
    done = done_up_to(whole.duties, {"Low", "Z"})
    now = load_uploads({"now.zip": scenario_zip(after(town, done))})
    rest = core.evaluate(now, plan_of(W="Y>B"))
    assert (rest.feasible, rest.tasks[0].ends, first_free(done)) == (True, whole.tasks[1].ends, 379)
    assert (now.stations["S"].free_plugs, now.cars["Z"].zone, now.cars["Z"].battery) == (0, "D", 85)
    assert "Low" not in now.cars
    assert [move.car for move in done_up_to(whole.duties, {"Y"})] == ["Low", "Y"]


@pytest.mark.parametrize("driving", [False, True])
def test_a_ride_or_drive_under_way_ends_when_it_would_have(driving):
    town = TOWN.scenario()
    first = core.evaluate(town, plan_of(W="Z>D"))
    (task,) = first.tasks
    now = int(task.starts + 1 if driving else task.sets_out + 1)
    drives, rides = under_way(first.duties, [], now)
    later = after(town, drives, rides).with_settings({"dispatch.start": clock(now)})
    if driving:
        assert (on_duty(later)["W"].hours[0], later.cars["Z"].zone) == (task.ends, "D")
    else:
        assert core.evaluate(later, plan_of(W="Z>D")).tasks[0].ends == task.ends


@pytest.mark.parametrize("name", ["milan", "town"])
def test_a_car_outside_every_zone_is_named(name):
    city = core.load_scenario("milan") if name == "milan" else TOWN.scenario()
    assert "outside" not in DispatchBriefing(city, plan_of()).assumptions()
    stray = replace(next(iter(city.cars.values())), id="Stray", lat=44.0, at_centre=False)
    strayed = replace(city, cars={**city.cars, "Stray": stray})
    assert "1 car (Stray) stands outside" in DispatchBriefing(strayed, plan_of()).assumptions()
