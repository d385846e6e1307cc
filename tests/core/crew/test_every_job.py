import json
from dataclasses import replace

import pytest

import core
from core.charge.planner import idle_plan
from core.intake.formats.files import File
from core.intake.write import write_scenario
from core.jobs import JOBS
from core.results.briefing import briefing_of
from core.results.bundle import read_bundle
from core.scenario.rows import Rostered
from core.scenario.scenario import Table
from core.search.run import Run
from core.simulate.planner import simulate_days
from tests.support.commands import ROOT, status_and_words
from tests.support.streets import TOWN, plan_of

UNDER_WAY = ROOT / "tests" / "released" / "under-way"
HEADLINES = json.loads((UNDER_WAY / "headlines.json").read_text("utf-8"))


def rostered(scenario, **workers):
    rows = [Rostered(id=key, **values) for key, values in workers.items()]
    return replace(scenario, roster=Table.of(rows), tables=scenario.tables | {"roster"})


def broken(scenario, plan):
    return [violation.rule for violation in core.evaluate(scenario, plan).violations]


@pytest.fixture(scope="module")
def town():
    """The first two stand and begin as the table's workers do, and one has a zone's id."""
    return rostered(
        TOWN.scenario(),
        A={"start_station": "S", "earliest": 360.0, "latest": 420.0},
        Vi={"start_station": "Far", "earliest": 390.0},
        Early={"start_station": "S", "latest": 419.0},
        Late={"start_station": "S", "earliest": 420.0},
    )


@pytest.fixture(scope="module")
def milan():
    return core.load_scenario("milan")


def test_a_dispatch_is_for_those_of_the_roster_who_are_on_duty(town):
    plan = core.solve(town, "dispatch", method="milp")
    assert plan.objective == pytest.approx(TOWN.optimum())
    assert [duty.worker.id for duty in core.evaluate(town, plan).duties] == ["A", "Vi"]
    assert JOBS["dispatch"].lacks(replace(town, workers=Table())) == []
    assert broken(town, plan_of(Early="Low>S")) == broken(town, plan_of(Late="Y>B")) == ["hours"]
    night = town.with_settings({"dispatch.start": "05:00"})
    nobody = rostered(night, A={"earliest": 360.0})
    assert "Nobody is on duty" in core.solve(nobody, "dispatch", method="greedy").note


@pytest.mark.parametrize(("setting", "crew"), [("use", {"A", "Vi"}), ("ignore", {"W", "V"})])
def test_a_command_follows_the_roster_and_its_file_says_whether_it_did(
    town, tmp_path, setting, crew
):
    folder = tmp_path / "town"
    out = tmp_path / "plan.json"
    write_scenario(town, folder)
    flags = "--method", "greedy", "--set", f"relocate.roster={setting}", "--out", out
    assert status_and_words("dispatch", folder, *flags)[0] == 0
    assert set() < {route.worker for route in core.load_plan(out).routes} <= crew
    assert status_and_words("check", folder, out)[0] == 0


def test_a_round_takes_its_drivers_and_workers_from_those_who_have_the_whole_period(milan):
    free = {key: {"name": "Sam", "earliest": 360.0, "latest": 480.0} for key in "ABC"}
    city = rostered(milan, Early={"latest": 479.0}, **free, Late={"earliest": 361.0})
    plan = core.solve(city, "charge", iterations=200)
    (van,) = plan.vans
    assert (van.driver, plan.crew) == ("Sam (A)", {f"Sam ({key})": key for key in "ABC"})
    assert (broken(city, plan), briefing_of(city, plan).van_colour(1)) == ([], 2)
    for driver, rule in (("Late", "hours"), ("B", "crew"), ("Nobody", "crew")):
        other = plan.model_copy(update={"crew": plan.crew | {"Sam (A)": driver}})
        assert broken(city, other) == [rule]
    of_equals = core.solve(milan, "charge", iterations=200)
    assert (of_equals.crew, of_equals.follows_roster, broken(city, of_equals)) == (None, None, [])
    assert set(broken(city, of_equals.model_copy(update={"follows_roster": True}))) == {
        "vans",
        "crew",
    }


def test_one_person_makes_no_round(milan):
    city = rostered(milan, A={})
    plan = core.solve(city, "charge", iterations=10)
    assert (plan.vans, plan.objective) == ((), core.evaluate(city, idle_plan(city)).cost)
    assert "no two free" in plan.note


def test_simulated_workers_keep_their_hours_and_their_break(milan):
    pause = {"break_minutes": 45, "break_earliest": 420.0, "break_latest": 460.0}
    city = rostered(
        milan.with_settings({"simulate.end": "12:00", "simulate.replan_minutes": 50}),
        Ann={"earliest": 300.0, "latest": 555.0, **pause},
        Bob={"earliest": 600.0, "latest": 900.0},
        Cy={"earliest": 720.0},
    )
    days = []
    plan = simulate_days(city, "greedy", Run(), on_first_day=days.append)
    ann, bob = (worker.legs for worker in days[0].workers.values())
    rides = [leg.start for leg in ann if not leg.driving]
    assert 495 < max(rides) < 555
    assert 600 <= bob[0].start < 650
    rests_from = max(leg.end for leg in ann if leg.start < 420 or (leg.driving and leg.start < 450))
    assert min(start for start in rides if start >= 420) >= max(420, rests_from) + 45
    assert plan.days[0].staff_minutes == (555 - 360) + (720 - 600)
    assert briefing_of(city, plan).headline().startswith("With 2 workers")


@pytest.mark.parametrize("name", HEADLINES)
def test_a_plan_whose_crew_was_written_into_its_tables_still_opens(name):
    """Until the day so far had a file, it was saved as a roster, workers or settings."""
    _, briefing = read_bundle(File("x.zip", (UNDER_WAY / f"{name}.zip").read_bytes()))
    assert (briefing.headline(), briefing.evaluation.violations) == (HEADLINES[name], ())
