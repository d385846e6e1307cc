import time

import pytest

import core
from core.operations import events
from core.search.run import Run
from core.service import offers
from tests.support.days import three_cars
from tests.support.electric import TUESDAY, ElectricTown
from tests.support.operations import DATE, Running, service_on, with_crew


def offered(running):
    """As the server's timer finds it, and any planner then sees it."""
    while (found := service_on(running.path, "Sam").offers.look(running.stored)).is_searching:
        time.sleep(0.02)
    return found.offer


def test_the_timer_finds_a_better_plan_with_no_browser_open(tmp_path, monkeypatch):
    monkeypatch.setattr(offers, "SECONDS", 0.2)
    running = Running(
        tmp_path / "plans.sqlite", with_crew(three_cars().scenario(), "Ann", "Bob"), 400
    )
    monkeypatch.setattr("core.store.cities.all_cities", lambda _: [running.stored.city])
    monkeypatch.setattr("core.store.cities.City.today", lambda _: running.day.date)
    (duty,) = running.publish(running.relocations()).duties
    running.report(events.Out(worker=duty.worker, name=duty.name))
    running.service.offers.look_everywhere()
    assert [key for key in offers._searches if key[0] == running.path]
    running.service.days.accept(running.stored, offered(running))
    assert {tracked.worker for tracked in running.day.open_moves()} == {"Ann", "Bob"} - {
        duty.worker
    }
    assert offered(running) is None


@pytest.mark.parametrize("by_itself", [False, True])
def test_a_new_schedule_is_offered_or_goes_out_as_the_city_has_chosen(
    tmp_path, monkeypatch, by_itself
):
    monkeypatch.setattr(offers, "SECONDS", 0.2)
    running = Running(tmp_path / "plans.sqlite", ElectricTown().scenario(), 350, TUESDAY)
    running.service.cities.let_publish(running.name, by_itself)
    duty = running.publish(running.schedule()).duties[0]
    running.report(events.Out(worker=duty.worker, name=duty.name))
    assert (offered(running) is None) == by_itself
    assert bool(running.day.open_moves(duty.worker)) != by_itself
    assert (running.day.log[-1].by.role == "server") == by_itself


def test_the_demo_runs_the_schedules_loop_on_simulated_customers(tmp_path):
    service = service_on(tmp_path / "plans.sqlite")
    name = service.demos.start(core.load_scenario("montreal"), DATE, "UTC", Run(iterations=200))
    for _ in range(8):
        service.demos.tick(name, DATE)
    day = service.days.open(name, DATE).day
    assert {"published", "done", "refreshed"} <= {entry.event.kind for entry in day.log}
    moved = {key for key, car in day.fleet.cars.items() if car.place != day.morning.cars[key].place}
    assert moved > {
        tracked.car
        for tracked in day.moves.values()
        if tracked.ended_at and not tracked.reason and not tracked.move.is_in_place
    }
    assert service.cities.all() == []
