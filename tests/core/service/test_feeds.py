"""When a feed is asked, and what becomes of one that fails."""

import contextlib
import datetime
import email.utils
import sqlite3
import zoneinfo
from dataclasses import replace

import pytest

import core
from core.common import wall_clock
from core.common.fetching import all_allowed
from core.intake.gbfs.discovery import download_feed
from core.intake.report import ImportReport
from core.service import City, feeds
from tests.support.days import three_cars
from tests.support.intake import imported, web_server
from tests.support.mock_feed import MockFeed
from tests.support.operations import DATE, imported_into, service_on, with_cars
from tests.support.polling import polled

SECRET = "Bearer s3cret"


@pytest.fixture
def start(tmp_path):
    town = with_cars(three_cars().scenario(), "A", **{f"K{n}": 10 * n for n in range(1, 9)})
    with contextlib.ExitStack() as stack:

        def started(header=None, **options):
            feed = MockFeed(header=header and ("Authorization", SECRET), **options)
            running = polled(tmp_path / "plans.sqlite", town, feed, 480, header=header)
            return stack.enter_context(running)

        yield started


def test_each_file_is_asked_as_its_own_ttl_allows(start):
    run = start(ttls={"gbfs": 3600, "vehicle_types": 600, "vehicle_status": 200})
    run.poll(480)
    run.feed.rent("K1")
    assert ["K1" in run.poll().cars for _ in range(2)] == [True, False]
    for _ in range(4):
        run.poll()
    names = ("gbfs", "vehicle_types", "vehicle_status")
    assert [run.feed.asked.count(name) for name in names] == [1, 2, 4]


def test_a_feed_with_no_news_is_logged_only_now_and_then(start):
    run = start()
    for _ in range(10):
        run.poll()
    assert [entry.minute for entry in run.day.log] == [482, 498]


def test_while_a_feed_is_down_or_old_its_last_state_stays(start):
    run = start()
    run.service.feeds.follow(run.stored, f"{run.address}?key=s3cret", 2)
    run.poll()
    run.feed.rent("K1")
    for status in (503, 404):
        run.feed.failures["vehicle_status"] = status
        assert "K1" in run.poll().cars
        assert (
            run.city.feed_error == f"vehicle_status.json: the server answers with status {status}"
        )
    run.feed.failures.clear()
    run.feed.admits_lag = True
    run.feed.lag_minutes = 90
    assert "K1" in run.poll().cars
    assert ("last updated" in run.city.feed_error, "s3cret" in run.city.feed_error) == (True, False)
    run.feed.lag_minutes = 0
    assert ("K1" in run.poll().cars, run.city.feed_error) == (False, "")


@pytest.mark.parametrize("name", ["system_information", "vehicle_types", "station_status"])
def test_an_optional_file_that_is_not_found_is_no_error(start, name):
    run = start(stations=list(three_cars().scenario().stations.values()), failures={name: 404})
    run.feed.rent("K1")
    assert (len(run.poll().cars), run.city.feed_error) == (7, "")
    files = download_feed(run.address, all_allowed, ImportReport())
    assert len(imported({file.name: file.content() for file in files}).cars) == 7


@pytest.mark.parametrize("as_date", [False, True])
def test_a_server_that_asks_for_time_gets_it(start, as_date):
    run = start()
    until = email.utils.formatdate(wall_clock.now() + 600, usegmt=True)
    run.feed.failures["vehicle_status"] = 429, until if as_date else 600
    run.poll(480)
    run.feed.failures.clear()
    run.feed.asked.clear()
    run.poll(489)
    run.service.feeds.refresh(run.city, all_allowed)
    assert (run.feed.asked, "status 429" in run.city.feed_error) == ([], True)
    run.poll(490)
    assert (run.city.feed_error, len(run.day.log)) == ("", 1)


def test_an_empty_list_is_valid_but_is_taken_only_when_a_planner_says_so(start):
    run = start()
    run.poll()
    run.feed.show({})
    assert (len(run.poll().cars), run.city.feed_drops_most) == (8, True)
    assert "has only 0 of the 8 cars last seen" in run.city.feed_error
    run.service.feeds.refresh(run.city, all_allowed, is_confirmed=True)
    assert (run.poll().cars, run.city.feed_error, run.city.feed_drops_most) == ({}, "", False)


def test_a_header_goes_only_to_its_server_and_is_kept_nowhere_else(start, caplog):
    run = start(header=SECRET)
    assert (run.poll().refreshed_at, run.city.feed_error) == (482, "")
    run.service.feeds.follow(run.stored, run.address, 2)
    run.poll()
    assert (run.city.feed_read_at, run.city.feed_error) == (wall_clock.now(), "")
    with contextlib.closing(sqlite3.connect(run.path)) as database:
        holders = [line.split('"')[1] for line in database.iterdump() if "s3cret" in line]
    assert holders == ["feed_headers"]
    assert "s3cret" not in f"{run.stored} {run.day.log} {feeds._downloaders} {caplog.text}"

    with web_server(lambda _: run.address) as (redirecting, _):
        with pytest.raises(core.InputError, match="status 401"):
            download_feed(redirecting, all_allowed, ImportReport(), SECRET)
        run.service.feeds.follow(run.stored, redirecting, 2)
    assert not run.service.feeds.has_header(run.name)
    with pytest.raises(core.InputError) as refused:
        run.service.feeds.follow(run.stored, run.address, 2, "Key: s3cret\r\nOther: 1")
    assert "s3cret" not in str(refused.value)


def test_a_header_may_have_any_name():
    with MockFeed(header=("X-Api-Key", "a:b")).served() as address:
        assert download_feed(address, all_allowed, ImportReport(), "X-Api-Key: a:b")


def test_no_exception_ends_the_polling_of_that_city_or_another(start, monkeypatch, caplog):
    run = start()
    other = imported_into(run.service, replace(run.day.morning, name="Zeta"))
    run.service.feeds.follow(other, run.address, 2)
    reading = feeds.sighting_of_feed
    hidden = "s3cret"

    def failing(files, city, source):
        if city.name != "Zeta":
            raise KeyError(hidden)
        return reading(files, city, source)

    with monkeypatch.context() as patch:
        patch.setattr(feeds, "sighting_of_feed", failing)
        run.poll()
    assert len(run.service.days.open("Zeta", DATE).day.log) == 1
    assert ("KeyError" in run.city.feed_error, "KeyError" in caplog.text) == (True, True)
    assert hidden not in run.city.feed_error + caplog.text
    assert (run.poll().refreshed_at, run.city.feed_error) == (484, "")


def test_a_time_zone_is_the_positions_then_the_feeds_until_a_planner_chooses(start, tmp_path):
    run = start(timezone="Europe/Zurich")
    new = service_on(tmp_path / "other.sqlite").tables
    assert new.propose_import(run.day.morning, DATE).city.timezone == "Europe/Rome"
    of_feed = imported({file.name: file.content() for file in run.feed.files()})
    assert new.propose_import(of_feed, DATE).city.timezone == "Europe/Zurich"
    assert (run.poll(480).refreshed_at, run.city.timezone) == (600, "Europe/Zurich")
    run.service.cities.set_timezone(run.stored, "Europe/Lisbon")
    run.feed.rent("K1")
    assert ("K1" in run.poll().cars, run.city.timezone) == (False, "Europe/Lisbon")
    with pytest.raises(core.InputError, match="is no time zone"):
        run.service.cities.set_timezone(run.stored, "Europe/Nowhere")


@pytest.mark.parametrize("date", [datetime.date(2030, 3, 31), datetime.date(2030, 10, 27)])
def test_on_the_days_that_clocks_change_the_minute_is_theirs_and_never_runs_back(date):
    city = City("Munich", "Europe/Berlin")
    zone = zoneinfo.ZoneInfo(city.timezone)

    def at(hour):
        return datetime.datetime.combine(date, datetime.time(hour), zone).timestamp()

    assert [city.minute_at(date, at(hour)) for hour in (1, 3, 8)] == [60, 180, 480]
    assert city.minute_at(date - datetime.timedelta(1), at(4)) == 28 * 60
    minutes = [city.minute_at(date, at(0) + 60 * n) for n in range(300)]
    assert minutes == sorted(set(minutes))
