import json

import pytest

import core
from core.schedule.plan import Schedule
from tests.support.fleets import DATE, at_moment, electric_town

CARS = {
    "Low": ("A", 15),
    "Flat": ("B", 0.1),
    "Full": ("B", 90),
    "Charging": ("E", 30, "yes"),
    "Coming": ("C", 70, "no", "09:00"),
    "Spare": ("D", 20),
}
ROSTER = (
    "id,earliest,latest,break_minutes,break_earliest,break_latest\nAnn,06:00,14:00,30,10:00,11:00\n"
)
TASKS = "id,car,kind,minutes,to,date,earliest,latest\nT1,Full,cleaning,20,,,07:00,08:00\nT2,Low,repair,5,F,,,\nT3,Low,check,5,,2024-01-01,,\n"
SCENARIO = at_moment(
    electric_town(CARS, {"A": 1, "E": 1}, ROSTER, tasks=TASKS, settings="[relocate]\nkm_cost = 2")
)


def task(kind, car, origin, to, start, minutes=20, **more):
    return {
        "kind": kind,
        "car": car,
        "from": origin,
        "to": to,
        "start": start,
        "end": start + minutes,
        **more,
    }


def plan_of(*tasks, worker="Ann", now=0, **route):
    return Schedule(date=DATE, now=now, routes=[{"worker": worker, "tasks": tasks, **route}])


def test_a_sound_schedule_has_its_timetable_and_its_costs():
    """A to B is 0.004 degrees north: 0.578 km by road, or 2.3 minutes by bike."""
    plan = plan_of(
        task("charge", "Low", "A", "A", 365, 5),
        task("service", "Full", "B", "A", 420, 23.4, task="T1"),
        {"kind": "break", "start": 600, "end": 630},
        task("move", "Charging", "E", "D", 640),
    )
    found = core.evaluate(SCENARIO, plan)
    (day,) = found.workdays
    assert (found.violations, found.charges, found.moves, found.services) == ((), 1, 1, 1)
    assert [timed.minutes for timed in day.tasks] == pytest.approx([5, 23.388, 30, 3.388], abs=1e-3)
    assert day.tasks[1].ride.minutes == pytest.approx(2.313, abs=1e-3)
    assert (found.driving_cost, found.wages, found.service_value) == pytest.approx(
        (2.313, 60, 30), abs=1e-3
    )
    assert found.batteries["Ann", 640] == 100


@pytest.mark.parametrize(
    ("rule", "words", "plan"),
    [
        ("roster", "'Zed' is none of the workers", plan_of(worker="Zed")),
        ("station", "'Q', which is no station", plan_of(task("move", "Full", "B", "Q", 400))),
        ("ride", "before they can be at B", plan_of(task("move", "Full", "B", "A", 361))),
        ("ride", "before they can be at B", plan_of(task("move", "Full", "B", "A", 421), now=420)),
        ("duration", "takes 3.4 minutes, but is given 3.0", plan_of(task("move", "Full", "B", "A", 400, 3))),
        ("earliest", "may not start before 07:00", plan_of(task("move", "Full", "B", "A", 400, earliest=420))),
        ("move", "ends where it starts", plan_of(task("move", "Full", "B", "B", 400))),
        ("hours", "must be by 14:00", plan_of(task("move", "Full", "B", "A", 819))),
        ("break", "no break between 10:00 and 11:00", plan_of(task("move", "Full", "B", "A", 500, 200))),
        ("car", "names no car", plan_of(task("move", None, "B", "A", 400))),
        ("car", "'Gone', which is no listed car", plan_of(task("move", "Gone", "B", "A", 400))),
        ("car", "stands at B", plan_of(task("move", "Full", "C", "A", 400))),
        ("ready", "not free before 09:00", plan_of(task("move", "Coming", "C", "A", 400))),
        ("range", "has 0.1% for a drive of 0.4%", plan_of(task("charge", "Flat", "B", "A", 400))),
        ("charging", "still charging", plan_of(task("move", "Charging", "E", "A", 400), now=360)),
        ("charged", "is charged already", plan_of(task("charge", "Full", "B", "A", 400))),
        ("plug", "which has no plug", plan_of(task("charge", "Low", "A", "B", 400))),
        ("plug", "no free plug then", plan_of(task("charge", "Spare", "D", "E", 400), now=360)),
        ("plug", "no free plug then", plan_of(task("charge", "Low", "A", "A", 400), task("charge", "Spare", "D", "A", 500))),
        ("task", "none of the tasks", plan_of(task("service", "Low", "A", "A", 400, task="T3"))),
        ("task", "must be for car 'Full'", plan_of(task("service", "Low", "A", "A", 430, task="T1"))),
        ("task", "must end at 'F'", plan_of(task("service", "Low", "A", "A", 400, task="T2"))),
        ("window", "may not start before 07:00", plan_of(task("service", "Full", "B", "B", 400, task="T1"))),
        ("window", "must be done by 08:00", plan_of(task("service", "Full", "B", "B", 470, task="T1"))),
        ("once", "done 2 times", plan_of(*(task("service", "Full", "B", "B", x, task="T1") for x in (420, 450)))),
    ],
)  # fmt: skip
def test_each_broken_rule_is_named(rule, words, plan):
    (violation,) = core.evaluate(SCENARIO, plan).violations
    assert (violation.rule, words in violation.sentence) == (rule, True), violation


def test_a_charged_car_gives_its_plug_up():
    """From 30% at 06:00, it has 80% at 08:00."""
    early, late = (plan_of(task("charge", "Spare", "D", "E", x), now=360) for x in (459, 461))
    assert [core.evaluate(SCENARIO, plan).feasible for plan in (early, late)] == [False, True]


def test_the_plan_file_has_the_contracts_fields(tmp_path):
    plan = plan_of(task("move", "Full", "B", "A", 400, earliest=390))
    core.save_plan(plan, tmp_path / "plan.json")
    saved = json.loads((tmp_path / "plan.json").read_text())
    (written,) = saved["routes"][0]["tasks"]
    assert (saved["format"], saved["kind"], saved["date"]) == (1, "schedule", str(DATE))
    assert written == task("move", "Full", "B", "A", 400, earliest=390, why="")
    assert core.load_plan(tmp_path / "plan.json") == plan
