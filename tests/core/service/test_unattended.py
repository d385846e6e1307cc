"""Backups, the watched folder, names that go, and what a viewer may do."""

import contextlib
import datetime
import inspect
import sqlite3
import zlib

import pytest

from core.common.errors import InputError
from core.operations import events
from core.service import Service, StoreError, ViewerError
from core.service.calls import Calls
from core.store import days, scenarios
from core.store.database import connect
from tests.support.operations import DATE, service_on
from tests.support.phones import ANN, BOB, FILES, Phone, Town


@pytest.fixture
def town(tmp_path, monkeypatch):
    town = Town(tmp_path / "data", monkeypatch)
    town.path = tmp_path / "data" / "plans.sqlite"
    town.publish(a=ANN, b=BOB)
    return town


def dump(path):
    with contextlib.closing(sqlite3.connect(path)) as database:
        return list(database.iterdump())


def forget():
    days.forget_days()
    scenarios._recent.clear()


def test_a_commit_is_on_disk(town):
    with contextlib.closing(connect(town.path)) as database:
        assert database.execute("PRAGMA synchronous").fetchone() == (3,)


def test_a_backup_is_restored_whole_and_no_changed_byte_of_its_content_gets_in(town, tmp_path):
    backup = tmp_path / "backup.sqlite"
    town.service.backups.write(backup)
    elsewhere = tmp_path / "new" / "plans.sqlite"
    content = backup.read_bytes()
    at = content.index(b"Pat")
    (tmp_path / "bad").write_bytes(content[:at] + b"R" + content[at + 1 :])
    (tmp_path / "short").write_bytes(content[: len(content) // 2])
    for name in ("bad", "short"):
        with pytest.raises(InputError, match=r"is damaged.*Nothing has changed"):
            service_on(elsewhere).backups.restore(tmp_path / name)
        assert not elsewhere.exists()
    service_on(elsewhere).backups.restore(backup)
    assert dump(elsewhere) == dump(town.path)


def test_a_flipped_byte_is_one_message_with_the_way_out_and_phones_keep_their_reports(town):
    phone = Phone(town.link("a"))
    daily = town.service.backups.keep_daily()
    with contextlib.closing(sqlite3.connect(town.path)) as database, database:
        (content,) = database.execute("SELECT content FROM events").fetchone()
        database.execute(
            "UPDATE events SET content = ?", [content[:9] + b"\xff\xfe" + content[11:]]
        )
    forget()
    with pytest.raises(StoreError, match=f"is damaged.*evrelo restore {daily} --replace"):
        town.stored()
    assert phone.get().status_code == 503
    town.at("08:00", DATE + datetime.timedelta(1))
    with pytest.raises(StoreError, match="is damaged"):
        town.service.backups.keep_daily()
    town.service.backups.restore(daily, replaces=True)
    assert town.day.version("schedule") == 1


def test_a_file_waits_while_it_grows_and_a_bad_one_and_a_silence_are_told(town, tmp_path):
    routines = town.service.routines
    inbox = tmp_path / "inbox"
    inbox.mkdir()
    routines.change("Town", folder=str(inbox))

    def after(seconds):
        town.seconds += seconds
        for _, work in routines.due():
            work()
        return {car.id: car.battery for car in town.stored().as_last_seen.cars.values()}

    before = after(0)
    cars = FILES["cars.csv"].replace(",12\n", ",13\n")
    (inbox / "cars.csv").write_text(cars[: cars.index("full1")])
    assert after(0) == after(50) == before
    (inbox / "cars.csv").write_text(cars)
    assert after(50) == after(50) == before
    assert after(50) == before | {"low1": 13}
    (inbox / "cars 2.csv").write_text("id,lat,lon,battery\nlow1,north,9.2,50\n")
    assert after(0) == after(61) == before | {"low1": 13}
    (trouble,) = routines.troubles("Town")
    assert (trouble.subject, "row 2" in trouble.cause) == ("cars 2.csv", True)
    assert sorted(path.name for path in inbox.iterdir()) == ["cars.csv", "set-aside"]
    routines.note_troubles("Town")
    assert routines.troubles("Town") == []
    town.seconds += 31 * 3600
    assert [trouble[:2] for trouble in routines.troubles("Town")] == [("overdue", "cars")]


def test_names_leave_old_reports_and_what_was_done_stays(town):
    first, second, *_ = town.day.open_moves("a")
    Phone(town.link("a")).send({"kind": "done", "move": first.move.id})
    town.report(events.Failed(worker="a", move=second.move.id, reason="other", note="Ann is ill"))
    done = {key: (each.status, each.ended_at) for key, each in town.day.moves.items()}
    town.service.routines.change("Town", names_days=30)
    for later, has_names in ((30, True), (31, False)):
        town.at("08:00", DATE + datetime.timedelta(later)).service.routines.remove_old_names("Town")
        with contextlib.closing(sqlite3.connect(town.path)) as database:
            rows = database.execute("SELECT content, plan FROM events").fetchall()
        logged = b"".join(zlib.decompress(blob) for row in rows for blob in row if blob)
        assert (b"Ann" in logged, b'"a"' in logged, "a" in town.day.people) == (has_names,) * 3
        assert {key: (each.status, each.ended_at) for key, each in town.day.moves.items()} == done


def test_a_viewer_reads_all_and_every_shared_write_is_refused(town):
    viewer = Service(events.Actor(events.Role.VIEWER), town.path)
    link = town.link("a")
    before = dump(town.path)
    stored = viewer.days.open("Town", DATE)
    assert stored.day.version("schedule") == 1
    for attempt in (
        lambda: viewer.cities.delete("Town"),
        lambda: viewer.cities.set_rates(stored, {"relocate.km_cost": 1}),
        lambda: viewer.links.of_crew("Town", DATE),
        lambda: viewer.links.withdraw(link),
        lambda: viewer.feeds.follow(stored, "http://127.0.0.1/gbfs.json", 2),
        lambda: viewer.routines.change("Town", names_days=2),
        lambda: viewer.backups.write(town.path.with_name("copy")),
        lambda: viewer.tables.apply(viewer.tables.propose_edit(stored, stored.facts)),
    ):
        with pytest.raises(ViewerError):
            attempt()
    assert dump(town.path) == before
    unguarded = [
        name
        for name, calls in vars(viewer).items()
        if isinstance(calls, Calls)
        and any(way in inspect.getsource(type(calls)) for way in ("_writing_own", "transaction("))
    ]
    assert unguarded == ["drafts"]
