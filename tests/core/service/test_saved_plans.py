import contextlib
import json
import signal
import sqlite3
import subprocess
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from io import BytesIO

import pytest

import core
from core.intake.formats.files import File
from core.intake.write import scenario_files, zipped
from core.results.briefing import briefing_of
from core.results.bundle import bundle_of, read_bundle
from core.scenario.trips import TripTable
from core.service import Draft
from core.store import database, histories, scenarios
from core.store.migrations.draft_owners import tables_digest
from tests.support.commands import ROOT
from tests.support.days import three_cars
from tests.support.operations import service_on

RELEASED = ROOT / "tests" / "released"
ODD = "=1+1 <b> {{7*7}} ${x} '); DROP TABLE plans; --"


@pytest.fixture
def saved(tmp_path):
    return service_on(tmp_path / "plans.sqlite").saved_plans


@pytest.fixture(scope="module")
def brief():
    scenario = three_cars().scenario()
    return briefing_of(scenario, core.solve(scenario))


@pytest.fixture(scope="module")
def milan():
    scenario = core.load_scenario("milan")
    return briefing_of(scenario, core.solve(scenario, method="nearest"))


def sql(saved, statement):
    with contextlib.closing(sqlite3.connect(saved.path, isolation_level=None)) as connection:
        return connection.execute(statement).fetchall()


@pytest.mark.parametrize(
    ("job", "method"),
    [("relocate", "nearest"), ("front", "auto"), ("charge", "auto"), ("dispatch", "greedy"), ("simulate", "none")],
)  # fmt: skip
def test_a_plan_of_every_job_comes_back_whole_from_the_shelf_and_from_an_export(saved, job, method):
    city = core.load_scenario("montreal").with_settings({"relocate.workers": 2, "charge.seats": 2})
    plan = core.solve(city, job, method=method, iterations=200, seed=7)
    number = saved.save(ODD, briefing_of(city, plan))
    scenarios._recent.clear()
    (entry,), opened = saved.entries(), service_on(saved.path).saved_plans.open(number)
    assert (entry.name, entry.kind, entry.method, entry.seed) == (ODD, job, method, 7)
    name, imported = read_bundle(File("x.zip", bundle_of(ODD, opened)))
    for back in (opened, imported):
        assert (name, back.plan, back.headline()) == (ODD, plan, entry.headline)
    assert scenario_files(opened.scenario) == scenario_files(city)
    assert scenario_files(imported.scenario) == scenario_files(replace(city, trips=None))


def test_plans_and_drafts_share_one_history_even_as_it_grows(saved, milan):
    def stored():
        return sql(saved, "SELECT coalesce(sum(size), 0) FROM trip_pieces")[0][0]

    content = scenario_files(milan.scenario)["trips.csv"]
    longer = TripTable("trips.csv", content + b"2025-10-27 08:00:00,2025-10-27 08:09:00,S1,S2\n")
    numbers = [saved.save("Monday", milan)]
    assert stored() == len(content)
    renamed = replace(milan.scenario, name="Other")
    service_on(saved.path).drafts.change("ann", {("Milan", "day"): Draft(renamed, b"")})
    numbers.append(saved.save("Tuesday", briefing_of(renamed, milan.plan)))
    assert stored() == len(content)
    numbers.append(saved.save("Wednesday", briefing_of(replace(renamed, trips=longer), milan.plan)))
    assert len(content) < stored() <= len(content) + histories.PIECE_BYTES
    scenarios._recent.clear()
    first, last = (saved.open(number).scenario for number in numbers[::2])
    assert (first.trips.repeats, last.trips.repeats) == (True, False)
    assert len(last.trips.between(last.stations)) == len(first.trips.between(first.stations)) + 1
    service_on(saved.path).drafts.change("ann", {}, [("Milan", "day")])
    for number in numbers:
        saved.delete(number)
    assert stored() == 0


def test_plans_share_their_tables_until_the_last_is_deleted(saved, brief):
    cheaper = brief.repriced(brief.scenario.with_settings({"relocate.worker_cost": 1}))
    first, second = saved.save("One", brief), saved.save("Two", cheaper)
    saved.rename(first, "  Monday\n plan ")
    assert [entry.name for entry in saved.entries()] == ["Two", "Monday plan"]
    assert sql(saved, "SELECT count(*) FROM scenarios") == [(1,)]
    saved.delete(first)
    assert saved.open(second).evaluation.profit == 125
    with pytest.raises(core.InputError, match="deleted"):
        saved.open(first)
    with pytest.raises(core.InputError, match="from 1 to 120"):
        saved.rename(second, " ")
    saved.delete(second)
    assert sql(saved, "SELECT count(*) FROM scenarios") == [(0,)]


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("PRAGMA user_version = 99", "has format 99"),
        ("PRAGMA application_id = 7", "another program"),
    ],
)
def test_a_newer_or_foreign_file_is_refused_untouched(saved, brief, statement, cause):
    saved.save("One", brief)
    sql(saved, statement)
    before = saved.path.read_bytes()
    for attempt in (saved.entries, lambda: saved.save("Two", brief), lambda: saved.delete(1)):
        with pytest.raises(core.InputError, match=cause):
            attempt()
    assert saved.path.read_bytes() == before


def test_a_damaged_file_is_named_and_left(saved):
    saved.path.write_bytes(b"no database" * 100)
    with pytest.raises(core.InputError, match=r"plans\.sqlite: is damaged.*evrelo restore"):
        saved.entries()
    assert saved.path.read_bytes() == b"no database" * 100


def test_a_migration_keeps_the_plans_and_one_that_fails_changes_nothing(saved, brief, monkeypatch):
    saved.save("One", brief)
    before, version = saved.path.read_bytes(), len(database.MIGRATIONS)
    step = ["ALTER TABLE plans ADD tag TEXT DEFAULT 'old'"]
    monkeypatch.setattr(database, "MIGRATIONS", [*database.MIGRATIONS, [*step, "NONSENSE"]])
    with pytest.raises(core.InputError):
        saved.entries()
    assert saved.path.read_bytes() == before
    database.MIGRATIONS[-1] = step
    assert saved.open(1).plan == brief.plan
    assert sql(saved, "SELECT tag, user_version FROM plans, pragma_user_version") == [
        ("old", version + 1)
    ]


def test_the_released_formats_open(saved):
    with contextlib.closing(sqlite3.connect(saved.path)) as connection:
        connection.executescript((RELEASED / "plans-1.sql").read_text())
    scenarios._recent.clear()
    name, imported = read_bundle(File("x.zip", (RELEASED / "export-1.zip").read_bytes()))
    assert name == saved.entries()[0].name == "Three cars"
    assert saved.open(1).evaluation.profit == imported.evaluation.profit == 116


KILLED = """
import os, signal, sys, core
from pathlib import Path
from core.results.briefing import briefing_of
from core.store import database
from tests.support.operations import service_on

connect = database.connect
def doomed(path):
    connection = connect(path)
    connection.execute("PRAGMA cache_size = 1")  # so that half-written pages reach the file
    connection.set_trace_callback(lambda sql: sql == "COMMIT" and os.kill(os.getpid(), signal.SIGKILL))
    return connection
database.connect = doomed
city = core.load_scenario("milan")
service_on(Path(sys.argv[1])).saved_plans.save("Never", briefing_of(city, core.solve(city, method="nearest")))
"""


def test_a_process_killed_in_the_middle_of_a_save_loses_nothing(saved, brief):
    saved.save("One", brief)
    before = saved.path.read_bytes()
    killed = subprocess.run([sys.executable, "-c", KILLED, saved.path], cwd=ROOT, check=False)
    assert killed.returncode == -signal.SIGKILL
    assert saved.path.read_bytes() != before
    assert [entry.name for entry in saved.entries()] == ["One"]
    assert saved.open(1).plan == brief.plan
    assert sql(saved, "PRAGMA integrity_check") == [("ok",)]


def test_a_full_disk_says_so_and_loses_nothing(saved, brief, milan, monkeypatch):
    saved.save("One", brief)
    connect, before = database.connect, saved.path.read_bytes()

    def full(path):
        connection = connect(path)
        connection.execute("PRAGMA max_page_count = 1")  # which means: no larger than now
        return connection

    with monkeypatch.context() as patch:
        patch.setattr(database, "connect", full)
        with pytest.raises(core.InputError, match="disk is full"):
            saved.save("Two", milan)
    assert saved.path.read_bytes() == before
    assert saved.open(saved.save("Two", milan)).plan == milan.plan


def test_many_at_once_on_a_new_file_all_save(saved, brief):
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda n: service_on(saved.path).saved_plans.save(str(n), brief), range(24)))
    assert sorted(int(entry.name) for entry in saved.entries()) == list(range(24))


def test_drafts_belong_to_their_owner_and_lapse(saved, brief):
    drafts = service_on(saved.path).drafts
    key = ("Milan", "relocate")
    drafts.change("ann", {key: Draft(brief.scenario, b"hers")})
    assert (drafts.keys("bob"), drafts.get("bob", key)) == ([], None)
    assert drafts.get("ann", key).content == b"hers"
    sql(saved, "UPDATE drafts SET touched_at = 0")
    drafts.change("bob", {key: Draft(None, b"his")})
    assert (drafts.keys("ann"), drafts.get("bob", key)) == ([], (None, b"his"))
    assert sql(saved, "SELECT count(*) FROM scenarios") == [(0,)]


@pytest.mark.parametrize(
    ("name", "change", "cause"),
    [
        ("saved-plan.json", {"format": 2}, "has format 2.*upgrade"),
        ("plan.json", {"objective": 999}, "does not hold"),
        ("plan.json", None, "is no exported plan"),
    ],
)
def test_a_bad_export_is_refused(brief, name, change, cause):
    with zipfile.ZipFile(BytesIO(bundle_of("One", brief))) as archive:
        members = {member: archive.read(member) for member in archive.namelist()}
    content = json.loads(members.pop(name))
    if change:
        members[name] = json.dumps(content | change).encode()
    with pytest.raises(core.InputError, match=cause):
        read_bundle(File("x.zip", zipped(members)))


def test_unsaved_work_on_a_sample_is_still_found_by_its_released_digest():
    assert tables_digest(core.load_scenario("milan")).startswith("91521d2666530792")
