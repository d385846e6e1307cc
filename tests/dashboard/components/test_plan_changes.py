"""What the Relocations page says and offers around a change by hand."""

import pytest

import core
from core.intake.load import load_uploads
from core.relocate.briefing import RelocateBriefing
from core.relocate.replanning.edits import Editor
from core.relocate.replanning.replan import resumed
from dashboard.components.plan_changes import act
from dashboard.components.route_board import crew_rows
from dashboard.export.pages import as_report
from dashboard.session.visitors import welcome
from tests.core.relocate.replanning.test_crew import solve
from tests.support.days import Day, three_cars
from tests.support.operations import service_on

TWO_AT_ONCE = [
    ("P1", "A", 480, 481, 90, 30),
    ("P2", "A", 480, 481, 90, 20),
    ("D1", "B", 480, 500, 0, 30),
]


@pytest.fixture
def workspace_of(tmp_path):
    def opened(day):
        service = service_on(tmp_path / "plans.sqlite")
        workspace = welcome(service, "Pat", str(day.write(tmp_path / "day")), "UTC").state.workspace
        briefing = RelocateBriefing(workspace.scenario, solve(workspace.scenario))
        workspace.results.relocate.adopt(briefing, workspace.copy.made_from("relocate"))
        return workspace

    return opened


def test_force_in_names_what_it_pushes_out(workspace_of):
    workspace = workspace_of(Day(TWO_AT_ONCE, traffic="ignore"))
    act(workspace, "force", "P2")
    assert workspace.results.revisions[-1].what == (
        "The pickup at A is forced in, and pushes out the pickup at A (08:00 to 08:01)."
    )


def test_what_fits_nowhere_goes_to_the_first_idle_worker():
    roster = "id,earliest,latest\n" + "".join(f"{name},09:00,14:00\n" for name in "XYZ")
    files = Day([("P1", "A", 480, 481, 90, 30), ("D1", "B", 480, 610, 0, 30)]).files()
    scenario = load_uploads(files | {"roster.csv": roster.encode()})
    forced = Editor(scenario, solve(scenario)).force("P1")
    assert (list(forced.by_worker), core.evaluate(scenario, forced).feasible) == (["X"], False)


def test_a_plan_that_breaks_a_rule_keeps_its_unserved_requests_and_names_no_id():
    requests = [*TWO_AT_ONCE, ("D2", "B", 480, 500, 0, 30), ("D3", "B", 100, 110, 0, 30)]
    scenario = Day(requests, worker_cost=1).scenario()
    plan = solve(scenario)
    broken = Editor(scenario, plan).give(plan.by_worker["1"].moves[0].pickup, "2")
    briefing = RelocateBriefing(scenario, broken)
    assert not briefing.evaluation.feasible
    assert list(briefing.reasons) == ["D3"]
    assert b"Worker 2 serves the pickup at A at " in as_report(briefing)


def test_only_those_who_have_a_move_or_can_be_given_one_have_a_row():
    files = three_cars().files() | {"roster.csv": b"id\nAnn\nBob\nCy\n"}
    scenario = load_uploads(files)
    plan = solve(scenario, resumed(scenario, solve(scenario), 0, ["Bob"]))
    assert crew_rows(RelocateBriefing(scenario, plan)) == ["Ann", "Cy"]

    scenario = three_cars(workers=2).scenario()
    plan = Editor(scenario, solve(scenario)).give("P1", "2")
    plan = Editor(scenario, Editor(scenario, plan).give("P2", "2")).give("P3", "2")
    alone = scenario.with_settings({"relocate.workers": 1})
    assert crew_rows(RelocateBriefing(alone, plan)) == ["2"]


def test_a_failed_search_leaves_nothing_to_undo(workspace_of):
    workspace = workspace_of(three_cars(traffic="ignore"))
    act(workspace, "drop", "P1")
    workspace.revise("Planned again.")
    workspace.results.relocate.error = "It could not run."
    for _ in range(2):
        workspace.forget_failed_revision()
    assert [r.what for r in workspace.results.revisions] == ["The move from A to B is dropped."]


def test_undo_leaves_a_setting_that_the_change_did_not_plan_for(workspace_of):
    workspace = workspace_of(three_cars(traffic="ignore"))
    act(workspace, "drop", "P1")
    workspace.set({"relocate.workers": 7})
    workspace.undo()
    assert workspace.scenario.settings.relocate.workers == 7
