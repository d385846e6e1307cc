import pytest

import core
from core.relocate.plan import RelocationPlan
from tests.support.commands import referee
from tests.support.days import Day, needs_shared

# Rides take 20 minutes, and moves 12 with 5% of the battery. A car gains 0.5% a minute.
REQUESTS = [
    ("P1", "A", 480, 540, 50, 20),
    ("D1", "B", 500, 560, 60, 25),
    ("P2", "C", 500, 600, 2, 7),
    ("D2", "A", 500, 700, 0, 8),
]
FIRST, SECOND = ("P1", "D1", 490, 502), ("P2", "D2", 525, 540)


def plan_of(*routes, **fields):
    keys = "pickup", "delivery", "pickup_time", "delivery_time"
    return RelocationPlan(
        routes=[
            {"depart": depart, "moves": [dict(zip(keys, move, strict=True)) for move in moves]}
            for depart, *moves in routes
        ],
        **fields,
    )


def test_a_day_worked_out_on_paper():
    found = core.evaluate(Day(REQUESTS).scenario(), plan_of((470, FIRST, SECOND), objective=50))
    assert found.feasible
    assert (found.revenue, found.staff_cost, found.profit) == (60, 10, 50)
    assert (found.workers, found.served) == (1, {"P1", "D1", "P2", "D2"})
    assert (found.longest, found.car_km, found.bike_km) == (90, 10, 15)
    (shift,) = found.shifts
    assert (shift.back, shift.riding, shift.driving, shift.waiting) == (560, 60, 24, 6)
    trip = shift.trips[0]
    assert (trip.battery_at_pickup, trip.battery_at_delivery, trip.battery_when_due) == (55, 50, 79)


def test_active_workload_leaves_waiting_out():
    plan = plan_of((470, FIRST, SECOND), settings={"relocate": {"workload": "active"}})
    assert core.evaluate(Day(REQUESTS).scenario(), plan).longest == 84


def setting(section, **values):
    return {"settings": {section: values}}


BROKEN = [
    ("workers", plan_of((470, FIRST), (505, SECOND), **setting("relocate", workers=1))),
    ("empty", plan_of((470,))),
    ("request", plan_of((470, ("P1", "D9", 490, 502)))),
    ("request", plan_of((470, ("P1", "P2", 490, 502)))),
    ("repeat", plan_of((470, FIRST), (470, ("P1", "D2", 490, 502)))),
    ("window", plan_of((450, ("P1", "D1", 479, 502)))),
    ("window", plan_of((460, ("P1", "D1", 485, 499)))),
    ("window", plan_of((470, ("P1", "D2", 541, 560)))),
    ("window", plan_of((470, ("P1", "D2", 490, 701)))),
    ("ride", plan_of((470.01, FIRST))),
    ("ride", plan_of((470, FIRST, ("P2", "D2", 521.9, 540)))),
    ("drive", plan_of((470, ("P1", "D1", 490, 501.99)))),
    ("range", plan_of((470, ("P2", "D2", 505.9, 540)))),
    ("battery", plan_of((470, ("P1", "D1", 490, 540.1)))),
    ("shift", plan_of((470, FIRST, SECOND), **setting("relocate", shift_minutes=89.99))),
    ("objective", plan_of((470, FIRST), objective=35.02)),
]
JUST_KEPT = [
    plan_of(),
    plan_of((470, FIRST, ("P2", "D2", 522, 540))),
    plan_of((470, ("P2", "D2", 506, 540))),
    plan_of((470, ("P1", "D1", 490, 540))),
    plan_of((470, ("P1", "D2", 540, 700))),
    plan_of((470, FIRST, SECOND), **setting("relocate", shift_minutes=90)),
]


@pytest.mark.parametrize(("rule", "plan"), BROKEN)
def test_each_rule_is_named_alone(rule, plan):
    (violation,) = core.evaluate(Day(REQUESTS).scenario(), plan).violations
    assert violation.rule == rule
    assert violation.sentence.endswith(".")
    assert all(key in violation.sentence for key in violation.ids[-1:] if rule != "range")


@pytest.mark.parametrize("plan", JUST_KEPT)
def test_a_rule_that_is_just_kept_is_not_broken(plan):
    assert core.evaluate(Day(REQUESTS).scenario(), plan).violations == ()


def test_a_battery_stops_at_full():
    day = Day([("P1", "A", 0, 600, 100, 9), ("D1", "B", 0, 520, 100, 9)])
    late = core.evaluate(day.scenario(), plan_of((470, ("P1", "D1", 499, 511))))
    assert [violation.rule for violation in late.violations] == ["battery"]
    assert core.evaluate(day.scenario(), plan_of((470, ("P1", "D1", 498, 510)))).feasible


def test_a_bound_below_the_plans_own_profit_is_false():
    found = core.evaluate(Day(REQUESTS).scenario(), plan_of((470, FIRST), bound=30))
    assert [violation.rule for violation in found.violations] == ["bound"]


@needs_shared
def test_the_referee_agrees_on_every_case(tmp_path):
    folder = Day(REQUESTS).write(tmp_path / "day")
    for plan in [*JUST_KEPT, *(plan for _, plan in BROKEN)]:
        core.save_plan(plan, tmp_path / "plan.json")
        accepted = referee(folder, tmp_path / "plan.json") is not None
        assert accepted == (plan in JUST_KEPT), plan
