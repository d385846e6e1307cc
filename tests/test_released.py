"""What commits d949438 and 51df3c7 offered and wrote, which every later release must keep."""

import contextlib
import datetime
import inspect
import json
import sqlite3

import pytest
import typer

import core
from core.intake.formats.files import File
from core.results.briefing import briefing_of
from core.results.bundle import read_bundle
from core.scenario.fingerprint import fingerprint_of
from core.scenario.settings import DECLARATIONS
from core.store.migrations.draft_owners import tables_digest
from dashboard.cli.commands import app
from dashboard.session.autosave import Autosave
from dashboard.session.state import BrowserState
from dashboard.titles import TITLES, route
from tests.support.commands import ROOT
from tests.support.operations import service_on

RELEASED = ROOT / "tests" / "released"
SURFACE = json.loads((RELEASED / "surface.json").read_text("utf-8"))
SURFACE_3 = json.loads((RELEASED / "surface-3.json").read_text("utf-8"))
"""Of commit 51df3c7, whose store has format 3."""


def lacking(thing, names):
    return [name for name in names if not hasattr(thing, name)]


def restored(dump, folder):
    with contextlib.closing(sqlite3.connect(folder / "plans.sqlite")) as connection:
        connection.executescript((RELEASED / dump).read_text("utf-8"))
    return folder / "plans.sqlite"


def unsaved_work(store):
    state = BrowserState(service_on(store), {})
    autosave = Autosave(state.service, "ann")
    autosave.restore(state)
    state.follow()
    return state, autosave


@pytest.fixture
def store(tmp_path):
    return restored("store.sql", tmp_path)


@pytest.fixture
def store_3(tmp_path):
    return restored("store-3.sql", tmp_path)


@pytest.mark.parametrize(
    ("name", "flags"), [*SURFACE["commands"].items(), *SURFACE_3["commands"].items()]
)
def test_commands_keep_their_flags(name, flags):
    parameters = typer.main.get_command(app).commands[name].params
    assert set(flags) <= {flag for parameter in parameters for flag in parameter.opts}


def test_pages_keep_their_addresses_and_settings_their_names():
    assert {*SURFACE["pages"], *SURFACE_3["pages"]} <= set(map(route, TITLES))
    assert {*SURFACE["settings"], *SURFACE_3["settings"]} <= set(DECLARATIONS)


@pytest.mark.parametrize(
    ("name", "parameters"), [*SURFACE["api"].items(), *SURFACE_3["api"].items()]
)
def test_the_api_keeps_its_names_and_arguments(name, parameters):
    assert name in core.__all__
    if parameters:
        assert (
            list(inspect.signature(getattr(core, name)).parameters)[: len(parameters)] == parameters
        )


@pytest.mark.parametrize("kind", SURFACE["plans"])
def test_a_plan_file_opens_holds_and_is_saved_as_it_was(kind, tmp_path):
    scenario, plan = (
        core.load_scenario(RELEASED / "scenario"),
        core.load_plan(RELEASED / f"{kind}.json"),
    )
    assert (
        scenario.warnings,
        lacking(scenario, SURFACE["scenario"]),
        lacking(plan, SURFACE["plans"][kind]),
    ) == ((), [], [])
    assert briefing_of(scenario, plan).headline() == SURFACE["headlines"][kind]
    core.save_plan(plan, tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_text()) == json.loads(
        (RELEASED / f"{kind}.json").read_text()
    )
    if kind in SURFACE["evaluations"]:
        found = core.evaluate(scenario, plan)
        assert (found.violations, lacking(found, SURFACE["evaluations"][kind])) == ((), [])


def test_saved_plans_and_an_export_open(store):
    saved = service_on(store).saved_plans
    assert {entry.name: saved.open(entry.id).headline() for entry in saved.entries()} == SURFACE[
        "headlines"
    ]
    name, brief = read_bundle(File("x.zip", (RELEASED / "export.zip").read_bytes()))
    assert (name, brief.headline()) == ("Round", SURFACE["headlines"]["charge"])


def test_unsaved_work_opens(store):
    state, autosave = unsaved_work(store)
    workspace = state.workspace
    results = workspace.results
    tasks = [
        results.relocate,
        results.front,
        results.charge,
        results.dispatch,
        results.simulate,
        workspace.studies[workspace.question],
    ]
    assert (autosave.error, state.chosen) == ("", "Town (imported)")
    assert [task.result.headline() for task in tasks] == list(SURFACE["headlines"].values())
    assert (
        [r.what for r in results.revisions],
        len(results.exploring.pinned),
        results.live.now,
    ) == (
        ["Planned again."],
        1,
        360,
    )


def test_unsaved_work_on_a_sample_still_has_its_owner():
    assert tables_digest(core.load_scenario("milan")) == SURFACE["milan_digest"]


@pytest.mark.parametrize("sample", SURFACE_3["digests"])
def test_a_sample_keeps_its_unsaved_work_and_its_proofs(sample):
    scenario = core.load_scenario(sample)
    assert tables_digest(scenario) == SURFACE_3["digests"][sample]
    assert fingerprint_of(scenario) == SURFACE_3["fingerprints"][sample]


def test_a_city_opens_with_its_day_its_link_and_its_next_morning(store_3):
    date = datetime.date(2030, 5, 6)
    service = service_on(store_3)
    (city,) = service.cities.all()
    day = service.days.open(city.name, date).day
    moves = [[t.worker, t.move.pickup, t.move.delivery, t.car] for t in day.open_moves()]
    tomorrow = service.days.open(city.name, date + datetime.timedelta(1)).facts
    cars = {key: [car.lat, car.lon, car.battery] for key, car in tomorrow.cars.items()}
    assert (city.name, city.timezone) == ("Riverside", "Europe/Rome")
    assert [entry.event.kind for entry in day.log] == SURFACE_3["log"]
    assert (moves, cars) == (SURFACE_3["open_moves"], SURFACE_3["tomorrow"])
    assert len(tomorrow.trips.between(tomorrow.stations)) == 9
    assert service.days.published(day, "relocate").plan.replanned_at == 541
    assert service.phones.answer(SURFACE_3["token"])[:2] == (day, "Ann")
    assert service.cities.corrections(city.name) == {"stations:id,x,y": {"columns": [["lat", "y"]]}}


def test_forecasts_track_records_and_unsaved_histories_open(store_3):
    saved = service_on(store_3).saved_plans
    headlines = {entry.name: saved.open(entry.id).headline() for entry in saved.entries()}
    assert headlines == SURFACE_3["headlines"]
    state, autosave = unsaved_work(store_3)
    town = state.sources["Town"]
    assert (autosave.error, state.chosen) == ("", "Town")
    assert len(town.trips.between(town.stations).days) == 3
