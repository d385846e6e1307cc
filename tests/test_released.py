"""What commit d949438 offered and wrote, which every later release must keep."""

import contextlib
import inspect
import json
import sqlite3

import pytest
import typer

import core
from core.briefing import briefing_of
from core.intake.formats.files import File
from core.scenario.settings import DECLARATIONS
from core.store.bundle import read_bundle
from core.store.drafts import Drafts
from core.store.saved_plans import SavedPlans
from core.store.scenarios import tables_digest
from dashboard.cli.commands import app
from dashboard.session.autosave import Autosave
from dashboard.session.state import BrowserState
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
    assert briefing_of(scenario, plan).headline() == SURFACE["headlines"][kind]
    core.save_plan(plan, tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_text()) == json.loads(
        (RELEASED / f"{kind}.json").read_text()
    )
    if kind in SURFACE["evaluations"]:
        found = core.evaluate(scenario, plan)
        assert (found.violations, lacking(found, SURFACE["evaluations"][kind])) == ((), [])


def test_saved_plans_and_an_export_open(store):
    saved = SavedPlans(store)
    assert {entry.name: saved.open(entry.id).headline() for entry in saved.entries()} == SURFACE[
        "headlines"
    ]
    name, brief = read_bundle(File("x.zip", (RELEASED / "export.zip").read_bytes()))
    assert (name, brief.headline()) == ("Round", SURFACE["headlines"]["charge"])


def test_unsaved_work_opens(store):
    state, autosave = BrowserState({}), Autosave(Drafts("ann", store))
    autosave.restore(state)
    workspace = state.workspace
    tasks = [
        workspace.plan,
        workspace.front,
        workspace.round,
        workspace.dispatch,
        workspace.simulation,
        workspace.studies[workspace.question],
    ]
    assert (autosave.error, state.chosen) == ("", "Town (imported)")
    assert [task.result.headline() for task in tasks] == list(SURFACE["headlines"].values())
    assert (
        [r.what for r in workspace.revisions],
        len(workspace.exploring.pinned),
        workspace.live.now,
    ) == (
        ["Planned again."],
        1,
        360,
    )


def test_unsaved_work_on_a_sample_still_has_its_owner():
    assert tables_digest(core.load_scenario("milan")) == SURFACE["milan_digest"]
