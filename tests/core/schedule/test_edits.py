"""When a schedule is out of date, what the next one keeps, and that others are left alone."""

from dataclasses import replace

import pytest

import core
from core.results.briefing import briefing_of
from core.results.inputs import changes_between, changes_in_words, inputs_of
from core.scenario.scenario import Table
from core.scenario.settings import ONLY_FOR_SCHEDULES
from core.schedule.edits import has_edits, in_force, with_lock, without_edits, without_task
from tests.support.electric import TUESDAY, ElectricTown


@pytest.fixture(scope="module")
def brief():
    city = ElectricTown().scenario().with_settings({"schedule.date": TUESDAY})
    return briefing_of(city, core.solve(city, "schedule", iterations=200))


def what_changed(before, after, kind="schedule"):
    return changes_in_words(changes_between(inputs_of(before, kind), inputs_of(after, kind)))


def test_only_what_a_schedule_reads_puts_it_out_of_date(brief):
    city = brief.scenario
    idle = {"relocate.goal": "served", "charge.vans": 1, "relocate.traffic": "expect"}
    targets = Table.of([replace(row, target=9) for row in city.stations.values()])
    assert what_changed(city, replace(city, stations=targets).with_settings(idle)) == ""
    assert what_changed(city, ElectricTown().scenario()) == "the date"
    assert what_changed(city, city.with_settings({"fleet.walk_metres": 300})) == "“Walk”"
    flat = Table.of([replace(car, battery=5) for car in city.cars.values()])
    assert what_changed(city, replace(city, cars=flat)) == "the cars"


def test_what_only_a_schedule_reads_puts_no_other_plan_out_of_date(brief):
    city = brief.scenario
    other = city.with_settings(dict.fromkeys(ONLY_FOR_SCHEDULES, 7))
    shorter = other.with_settings({"fleet.range_km": 7})
    for kind in ("relocate", "front", "charge", "dispatch"):
        assert not what_changed(city, other, kind)
        assert what_changed(city, shorter, kind)


def test_locks_and_drops_outlast_a_clock_that_is_set_back_but_not_the_date(brief):
    worker = brief.plan.routes[0].worker
    edited = with_lock(without_task(brief.plan, worker, 0), brief.plan.routes[1].worker, 0)
    later = edited.model_copy(update={"now": 300.0, "begun": ("T1",)})
    assert in_force(later, brief.scenario.with_settings({"schedule.now": "06:00"})) is later
    assert in_force(later, brief.scenario.with_settings({"schedule.date": "2024-03-27"})) is None
    kept = in_force(later, brief.scenario)
    assert (kept.begun, kept.dropped) == ((), edited.dropped)
    anew = core.solve(brief.scenario, "schedule", iterations=200, start=kept)
    assert sum(bool(task.locked) for route in anew.routes for task in route.tasks) == 1
    assert has_edits(anew)
    assert not has_edits(without_edits(anew))
