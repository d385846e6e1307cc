"""Changes by hand, and a schedule's day hour by hour."""

import random

import numpy as np
import pytest

import core
from core.common.errors import InputError
from core.schedule.as_given import problem_behind
from core.schedule.by_hour import hours_ahead
from core.schedule.editor import ADDED, ScheduleEditor, TaskAt
from tests.support.electric import TUESDAY, ElectricTown
from tests.support.histories import Town


def scheduled(city, **settings):
    city = city.with_settings({"schedule.date": TUESDAY, **settings})
    return city, core.solve(city, "schedule", iterations=200)


@pytest.fixture(scope="module")
def town():
    return scheduled(ElectricTown().scenario())


def work(plan):
    tasks = ((route.worker, task) for route in plan.routes for task in route.tasks)
    return {TaskAt(worker, task.start): task for worker, task in tasks if task.kind != "break"}


def first(plan, kind):
    return min((at for at, t in work(plan).items() if t.kind == kind), key=lambda at: at.start)


def test_a_task_goes_to_another_worker_and_time_and_the_next_search_keeps_it(town):
    city, plan = town
    at = first(plan, "charge")
    other = "R1" if at.worker == "R0" else "R0"
    edit = ScheduleEditor(city, plan).move(at, other, at.start + 20)
    task = work(edit.plan)[edit.task]
    old = work(plan)[at]
    assert (edit.task.worker, task.car, task.why) == (other, old.car, old.why)
    assert task.start >= at.start + 20
    assert len(work(edit.plan)) == len(work(plan)) - edit.fallen
    anew = core.solve(city, "schedule", iterations=200, start=edit.plan)
    assert [(at, t.car) for at, t in work(anew).items() if t.locked] == [(edit.task, task.car)]


def test_dropping_every_task_loses_customers_and_one_can_be_added_again(town):
    city, plan = town
    car = work(plan)[first(plan, "charge")].car
    edit = ScheduleEditor(city, plan).drop(work(plan))
    assert (work(edit.plan), edit.fallen) == ({}, 0)
    assert edit.effect.served.mean < -edit.effect.served.margin
    assert edit.plan.expected.gain == pytest.approx(
        plan.expected.gain + edit.effect.gain.mean, 0.01
    )
    assert {left.task: left.why for left in edit.plan.left_out}["T1"] == "You dropped it."

    again = ScheduleEditor(city, edit.plan).add_charge(car, 0).plan
    (task,) = work(again).values()
    assert (task.kind, task.car, task.why, task.locked) == ("charge", car, ADDED, True)
    assert city.stations[task.to].plugs
    assert ("charge", car) not in {(t.kind, t.car) for t in again.dropped}
    served = ScheduleEditor(city, again).add_service("T1", 0).plan
    assert first(served, "service").start >= 630
    assert [left.task for left in served.left_out] == ["T2"]


def test_a_task_that_stays_where_it_is_changes_no_figure(town):
    city, plan = town
    at = first(plan, "charge")
    edit = ScheduleEditor(city, plan).move(at, at.worker)
    assert list(work(edit.plan)) == list(work(plan))
    assert (edit.effect.gain, edit.plan.expected) == ((0, 0), plan.expected)


def test_what_cannot_be_done_is_refused_with_its_reason(town):
    city, plan = town
    editor = ScheduleEditor(city, plan)
    at = first(plan, "charge")
    for change, reason in (
        (lambda: editor.move(at, at.worker, 13 * 60), "hours, 06:00 to 12:00"),
        (lambda: editor.move(first(plan, "service"), "R0", 8 * 60), "not start before 10:30"),
        (lambda: editor.add_charge("C90", 0), "is charged already"),
        (lambda: editor.add_charge("C15", 0, to="B"), "has no plug"),
        (lambda: editor.add_service("T2", 0), "rented out"),
        (lambda: ScheduleEditor(city, plan, at.start + 1).drop([at]), "counts as begun"),
    ):
        with pytest.raises(InputError, match=reason):
            change()


@pytest.mark.parametrize("city", [ElectricTown, Town])
def test_any_run_of_changes_keeps_every_rule_and_every_lock(city):
    equal = {"relocate.roster": "ignore", "relocate.workers": 3, "relocate.worker_cost": 5}
    city, plan = scheduled(city().scenario(), **equal)
    rng = random.Random(1)
    made = 0
    for _ in range(25):
        editor = ScheduleEditor(city, plan)
        tasks = work(plan)
        at = rng.choice(list(tasks))
        start = at.start + rng.uniform(-60, 60)
        locks = sum(bool(task.locked) for key, task in tasks.items() if key != at)
        what = rng.choice(list(city.cars or city.stations))
        changes = (
            (editor.move, at, rng.choice("123"), start),
            (editor.add_move, what, rng.choice(list(city.stations)), start),
            (editor.drop, [at]),
        )
        change, *arguments = rng.choices(changes, (3, 2, 1))[0]
        try:
            plan = change(*arguments).plan
        except InputError:
            continue
        made += 1
        assert core.evaluate(city, plan).violations == ()
        assert sum(bool(task.locked) for task in work(plan).values()) >= locks
    assert made >= 12


def test_the_hours_begin_with_the_fleet_and_add_up_to_the_expected_customers(town):
    city, plan = town
    hours = hours_ahead(problem_behind(city, plan))
    assert hours.minutes.tolist() == list(range(0, 1441, 60))
    for day in (hours.scheduled, hours.usual, hours.idle):
        assert (day.low[0], day.available[0], day.charging[0]) == (6, 6, 0)
    assert hours.idle.charging.max() == 0
    assert 0 < hours.scheduled.charging.max() <= 4
    assert np.array_equal(hours.scheduled.lost[:6], hours.idle.lost[:6])
    expected = plan.expected
    assert hours.scheduled.lost.sum() == pytest.approx(expected.with_schedule.lost, 0.15)
    assert hours.usual.lost.sum() == pytest.approx(expected.with_baseline.lost, 0.15)
