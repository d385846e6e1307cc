"""A period's figures, against those worked out by hand."""

import datetime

import pytest

from core.backtest.schedules import schedule_backtest
from core.operations import events
from core.period.parked import parked_on
from core.period.task_times import measured_settings
from core.results.inputs import TRACK_RECORD
from core.scenario.trips import day_number
from core.search.run import Run
from core.service import WorkingCopy
from tests.support import histories
from tests.support.commands import status_and_words
from tests.support.histories import as_recorded, date, drawn_trips
from tests.support.operations import DATE, imported_into, service_on
from tests.support.phones import ANN, BOB, TOMORROW, Phone, Town, task
from tests.support.short_cities import ShortTown


def test_trips_revenue_utilisation_and_parked_cars_of_a_week_and_the_one_before(tmp_path):
    trips = as_recorded(drawn_trips(21), cars=4)
    city = histories.Town(trips, cars=4).scenario()
    service = service_on(tmp_path / "plans.sqlite")
    copy = WorkingCopy(imported_into(service, city, date(30)))
    assert service.periods.last_day(copy) == date(20)
    results = service.periods.results(copy, date(20), 7)
    for period, first in zip(results, (14, 7), strict=True):
        own = [trip for trip in trips if date(first) <= trip[0].date() < date(first + 7)]
        minutes = sum((end - start).total_seconds() / 60 for start, end, *_ in own)
        assert period.figures["Trips a day"].value == len(own) / 7
        assert period.figures["Revenue a day"].value == pytest.approx(0.29 * minutes / 7)
        cars = len({trip[4] for trip in own})
        assert period.figures["Utilisation"].value == pytest.approx(minutes / (cars * 7 * 1440))
    assert results.now.figures["Plugs in use"][:2] == (None, "Needs a feed, or files of the cars.")

    parked = parked_on(
        city.trips.between(city.stations), range(day_number(date(8)), day_number(date(9))), 6
    )
    for hour in (3, 9, 18):
        now = datetime.datetime.combine(date(8), datetime.time(hour))
        last = {trip[4]: trip for trip in trips if trip[0] <= now}
        standing = [trip for trip in last.values() if trip[1] <= now]
        assert parked.cars[hour].tolist() == [
            sum(x[3] == key for x in standing) for key in city.stations
        ]
        assert parked.idle[hour] == sum(now - x[1] >= datetime.timedelta(1) for x in standing)


def test_the_logs_give_the_fleet_by_hour_the_tasks_and_why_they_failed(tmp_path, monkeypatch):
    town = Town(tmp_path, monkeypatch)
    town.publish(a=ANN, b=BOB)
    town.at("08:50").refresh("full2")
    first, second, _ = town.day.open_moves("a")
    town.at("09:10").report(events.Done(worker="a", move=first.move.id))
    town.report(events.Failed(worker="a", move=second.move.id, reason="blocked"))
    town.at("08:00", TOMORROW)
    period = town.service.periods.results(WorkingCopy(town.stored(TOMORROW)), DATE, 1).now
    assert period.available_by_hour() == {0: 3, 9: 2}
    assert period.availability_by_station() == {"A": 1, "B": 1, "C": 0, "F": 0}
    assert period.figures["Cars low"].value == 5
    assert period.figures["Tasks a person and hour"].value == 1 / 12
    assert (period.failures, period.figures["Tasks that failed"].value) == ({"blocked": 1}, 0.5)
    assert period.figures["Trips a day"][:2] == (None, "Needs trips of these days.")


def test_measured_handling_times_are_offered_once(tmp_path, monkeypatch):
    town = Town(tmp_path, monkeypatch)
    starts = [8 * 60 + 30 * n for n in range(10)]
    town.publish(
        b=[
            task("move", "full1", "FA" if n % 2 else "AF", f"{x // 60}:{x % 60:02}")
            for n, x in enumerate(starts)
        ]
    )
    phone = Phone(town.link("b"))
    for tracked in town.day.open_moves():
        for kind, minute in (("started", 0), ("done", tracked.move.drive + 4)):
            town.at("00:00").seconds += 60 * (tracked.move.origin.time + minute)
            phone.send({"kind": kind, "move": tracked.move.id})

    def offered():
        stored = town.at("08:00", TOMORROW).stored(TOMORROW)
        period = town.service.periods.results(WorkingCopy(stored), DATE, 1).now
        return measured_settings(period.timings, stored.facts.settings)

    assert offered() == {"relocate.park_minutes": 1 + 4}
    town.service.cities.set_rates(town.stored(TOMORROW), offered())
    assert offered() == {}


def test_the_track_record_stays_with_the_city_and_grows_by_the_new_days(tmp_path):
    service = service_on(tmp_path / "plans.sqlite")
    stored = imported_into(service, ShortTown(days=12).scenario(), date(12))
    copy = WorkingCopy(stored)
    record = schedule_backtest(copy.scenario, 2, Run(iterations=10))
    trial = copy.with_settings({"relocate.km_cost": 1})
    assert not service.kept_results.keep(stored, record, trial.made_from(TRACK_RECORD))
    assert service.kept_results.keep(stored, record, copy.made_from(TRACK_RECORD))

    stored = imported_into(service, ShortTown(days=14, cars=47).scenario(), date(14))
    kept = service.kept_results.of(stored, TRACK_RECORD)
    grown = service.kept_results.grown(stored, kept, Run(iterations=10))
    assert [day.date for day in grown.days] == [date(n) for n in range(10, 14)]
    assert grown.days[:2] == record.days

    stored = imported_into(service, ShortTown(days=14, cars=30).scenario(), date(15))
    assert service.kept_results.new_days(stored, kept) == 0
    assert (
        "before a change to the size of the fleet"
        in service.kept_results.answers(stored).track_record()
    )
    out = tmp_path / "report.html"
    assert status_and_words("city", "report", "Town", "--out", out, "--data-dir", tmp_path)[0] == 0
    assert "before a change to the size of the fleet" in out.read_text()
