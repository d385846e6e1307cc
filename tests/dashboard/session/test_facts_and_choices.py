"""What a planner does in one browser must not cost the city a fact, nor the planner a choice."""

from dataclasses import replace

import pytest

import core
from core.common.errors import InputError
from core.operations.mornings import is_same_city
from core.relocate.briefing import RelocateBriefing
from core.results.inputs import changes_in_words
from core.scenario.scenario import Table
from core.search.run import Run
from dashboard.session import changing
from dashboard.session.state import BrowserState
from dashboard.session.visitors import welcome
from tests.support.histories import Town, date, drawn_trips
from tests.support.operations import imported_into, service_on

TUESDAY = date(22)
TRIPS = drawn_trips(21)
BUSIER = "50% at A from 18:00 until 19:00"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return Town(TRIPS).write(tmp_path_factory.mktemp("city") / "town")


@pytest.fixture
def arrive(folder, tmp_path):
    """A planner who opens the stored town on the Tuesday."""
    imported_into(service_on(tmp_path / "plans.sqlite"), Town(TRIPS).scenario(), date(20))

    def planner(name="Pat"):
        visitor = welcome(service_on(tmp_path / "plans.sqlite", name), name, str(folder), "UTC")
        visitor.state.autosave = visitor.autosave
        return on(visitor.state, TUESDAY)

    return planner


def on(state, day):
    state.choose_date(day)
    state.follow()
    return state


def stored(state, day=TUESDAY):
    return state.service.days.open("Town", day).facts


def trips_in(scenario):
    return len(scenario.trips.between(scenario.stations))


def with_capacity(scenario, places):
    rows = [
        replace(row, capacity=places) if row.id == "A" else row
        for row in scenario.stations.values()
    ]
    return replace(scenario, stations=Table.of(rows))


def planned(workspace):
    made = core.plan_day(workspace.scenario, workspace.copy.date, iterations=500)
    return workspace.take_forecast(RelocateBriefing(made.scenario, made.plan), workspace.copy)


def test_an_edit_of_a_saved_plans_tables_leaves_the_city_alone(arrive):
    state = arrive()
    older = Town(TRIPS[:200]).scenario().with_settings({"relocate.workers": 2})
    workspace = state.adopt(older, "Town (saved)", date(10))
    changing.take_edit(state, workspace, with_capacity(workspace.copy.editable, 9))
    assert workspace.scenario.stations["A"].capacity == 9
    for day in (date(10), TUESDAY):
        city = stored(state, day)
        assert (trips_in(city), city.stations["A"].capacity) == (len(TRIPS), 6)
        assert city.settings.relocate.workers != 2


def test_a_shorter_history_asks_first_and_can_be_taken_back_whole(arrive):
    state = arrive()
    assert changing.city_to_add_to(state, "Town")[1], "adding is the default"
    yesterday = Town(TRIPS[-30:], settings="[relocate]\nworkers = 2").scenario()
    changing.take_import(state, yesterday, "imported")
    (loss,) = state.proposal.losses
    assert loss == ("trips", len(TRIPS), 30, len(TRIPS) - 30)
    with pytest.raises(InputError, match="nobody confirmed"):
        state.service.tables.apply(state.proposal)
    before = stored(state)
    assert trips_in(before) == len(TRIPS)

    workspace = changing.take(state, state.proposal, is_confirmed=True)
    assert (trips_in(stored(state)), stored(state).settings.relocate.workers) == (30, 2)
    state.service.tables.take_back(workspace.copy.stored)
    assert (trips_in(stored(state)), stored(state).settings) == (len(TRIPS), before.settings)


def test_an_edit_shares_the_cell_from_that_date_and_none_of_the_editors_settings(arrive):
    pat = arrive()
    usual = pat.workspace.scenario.settings
    pat.workspace.set({"relocate.fixed_revenue": 99})
    changing.take_edit(pat, pat.workspace, with_capacity(pat.workspace.copy.editable, 9))
    sam = arrive("Sam")
    assert (sam.workspace.scenario.stations["A"].capacity, sam.workspace.scenario.settings) == (
        9,
        usual,
    )
    assert stored(sam, date(21)).stations["A"].capacity == 6
    assert pat.workspace.scenario.settings.relocate.fixed_revenue == 99


@pytest.mark.parametrize("kind", ["relocate", "front"])
def test_a_changed_forecast_outdates_all_that_was_planned_on_it_until_it_is_made_anew(arrive, kind):
    workspace = arrive().workspace
    planned(workspace)
    made_from = workspace.copy.made_from(kind)
    assert workspace.copy.changes_since(made_from) == []
    workspace.set({"forecast.treat_as": "sunday"})
    assert "Treat the day as" in changes_in_words(workspace.copy.changes_since(made_from))
    # A search on the old requests does not clear the mark.
    assert workspace.copy.changes_since(workspace.copy.made_from(kind))
    planned(workspace)
    assert workspace.copy.changes_since(made_from) == ["requests"]
    assert workspace.copy.changes_since(workspace.copy.made_from(kind)) == []


def test_a_plan_that_is_out_of_date_cannot_be_published(arrive):
    state = arrive()
    briefing = planned(state.workspace)
    state.workspace.set({"relocate.worker_cost": 500})
    task = state.workspace.results.relocate
    with pytest.raises(InputError, match="out of date"):
        state.service.days.publish(state.workspace.copy, briefing, task.made_from)
    assert state.service.days.open("Town", TUESDAY).day.log == ()


def test_another_date_has_its_own_results_and_choices_and_erases_none(arrive):
    state = arrive()
    workspace = state.workspace
    workspace.set({"forecast.treat_as": "sunday", "forecast.busier": BUSIER})
    tuesday = planned(workspace)
    workspace.results.front.adopt("the front", workspace.copy.made_from("front"))
    workspace.backtest.adopt("the record", workspace.copy.made_from("backtest"))
    chosen = workspace.scenario.settings.forecast

    on(state, date(23))
    assert workspace.scenario.settings.forecast == stored(state).settings.forecast != chosen
    assert (workspace.results.relocate.result, workspace.results.front.result) == (None, None)
    assert (workspace.backtest.result, workspace.changes(workspace.backtest)) == ("the record", [])
    assert is_same_city(planned(workspace).scenario, tuesday.scenario)

    on(state, TUESDAY)
    assert workspace.scenario.settings.forecast == chosen
    assert workspace.results.relocate.result is tuesday
    assert workspace.changes(workspace.results.front) == []


def test_a_replan_keeps_a_simulation_and_a_new_study_a_running_one(arrive):
    workspace = arrive().workspace
    workspace.results.simulate.adopt("the simulation", None)
    running = workspace.studies["crew"]
    running.start(lambda run: run.signals.stop.wait(60), None, run=Run())
    planned(workspace)
    workspace.studies["revenue"].adopt("another", None)
    assert workspace.results.simulate.result == "the simulation"
    assert not running.work.run.stopped
    workspace.close()


def test_neither_a_saved_plan_nor_a_past_date_holds_back_the_next_mornings_import(
    arrive, monkeypatch
):
    monkeypatch.setattr(BrowserState, "today", lambda _: TUESDAY)
    state = on(arrive(), date(21))
    state.adopt(Town(TRIPS).scenario(), "Town (saved)", date(10))
    monkeypatch.setattr(BrowserState, "today", lambda _: date(23))
    assert changing.propose_import(state, Town(TRIPS, cars=2).scenario(), "imported").date == date(
        23
    )


def test_choices_and_results_outlive_a_restart(arrive):
    state = arrive()
    state.workspace.set({"forecast.treat_as": "sunday", "relocate.workers": 3})
    before = planned(state.workspace)
    state.workspace.set({"relocate.worker_cost": 7})
    on(state, date(23))
    state.autosave.keep(state)
    state.autosave.wait()
    again = arrive().workspace
    assert again.scenario.settings.forecast.treat_as == "sunday"
    assert again.results.relocate.result.plan == before.plan
    assert again.changes(again.results.relocate) == ["relocate.worker_cost"]
