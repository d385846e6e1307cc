"""What commit d949438 offered and wrote, which every later release must keep."""

import contextlib
import inspect
import json
import sqlite3

import pytest
import typer

import core
from core.briefs import brief_of
from core.intake.files import File
from core.scenario.settings import DECLARATIONS
from core.store.bundle import read_bundle
from core.store.drafts import Drafts
from core.store.scenarios import tables_digest
from core.store.shelf import Shelf
from dashboard.cli.commands import app
from dashboard.desk import Desk
from dashboard.keeper import Keeper
from dashboard.titles import TITLES, slug
from tests.support.commands import ROOT

RELEASED = ROOT / "tests" / "released"
SURFACE = json.loads((RELEASED / "surface.json").read_text("utf-8"))


def lacking(thing, names):
    return [name for name in names if not hasattr(thing, name)]


@pytest.fixture
def store(tmp_path):
    with contextlib.closing(sqlite3.connect(tmp_path / "plans.sqlite")) as connection:
        connection.executescript((RELEASED / "store.sql").read_text("utf-8"))
    return tmp_path / "plans.sqlite"


@pytest.mark.parametrize(("name", "flags"), SURFACE["commands"].items())
def test_commands_keep_their_flags(name, flags):
    parameters = typer.main.get_command(app).commands[name].params
    assert set(flags) <= {flag for parameter in parameters for flag in parameter.opts}


def test_pages_keep_their_addresses_and_settings_their_names():
    assert set(SURFACE["pages"]) <= set(map(slug, TITLES))
    assert set(SURFACE["settings"]) <= set(DECLARATIONS)


@pytest.mark.parametrize(("name", "parameters"), SURFACE["api"].items())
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
    assert brief_of(scenario, plan).headline() == SURFACE["headlines"][kind]
    core.save_plan(plan, tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_text()) == json.loads(
        (RELEASED / f"{kind}.json").read_text()
    )
    if kind in SURFACE["evaluations"]:
        found = core.evaluate(scenario, plan)
        assert (found.violations, lacking(found, SURFACE["evaluations"][kind])) == ((), [])


def test_saved_plans_and_an_export_open(store):
    saved = Shelf(store)
    assert {entry.name: saved.open(entry.id).headline() for entry in saved.entries()} == SURFACE[
        "headlines"
    ]
    name, brief = read_bundle(File("x.zip", (RELEASED / "export.zip").read_bytes()))
    assert (name, brief.headline()) == ("Round", SURFACE["headlines"]["charge"])


def test_unsaved_work_opens(store):
    desk, keeper = Desk({}), Keeper(Drafts("ann", store))
    keeper.restore(desk)
    day = desk.day
    tasks = [
        day.plan,
        day.front,
        day.round,
        day.dispatch,
        day.simulation,
        day.studies[day.question],
    ]
    assert (keeper.error, desk.chosen) == ("", "Town (imported)")
    assert [task.result.headline() for task in tasks] == list(SURFACE["headlines"].values())
    assert ([r.what for r in day.revisions], len(day.exploring.pinned), day.live.now) == (
        ["Planned again."],
        1,
        360,
    )


def test_unsaved_work_on_a_sample_still_has_its_owner():
    assert tables_digest(core.load_scenario("milan")) == SURFACE["milan_digest"]
