import time

from core.operations import events
from core.service import offers
from tests.support.days import three_cars
from tests.support.operations import Running, service_on, with_crew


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
