import json
from collections import Counter

import pytest
from scipy import stats

import core
from core.search.background import Background
from core.search.run import Run
from core.study.briefing import StudyBriefing
from core.study.design import Design, values_from
from core.study.factors import FACTORS, factors_of
from core.study.measures import MEASURES
from core.study.plan import Study
from core.study.questions import QUESTIONS, design_for
from core.study.runner import run_study
from tests.support.commands import evrelo
from tests.support.days import three_cars


@pytest.fixture(scope="module")
def morning():
    return core.load_scenario("milan").with_settings({"simulate.end": "08:00"})


def means(study, measure):
    return [cell.of(measure).mean for cell in study.cells]


def test_two_settings_give_the_profits_worked_out_on_paper():
    # All three moves earn 126 and need 172 minutes; the last two earn 85, and each other 41 to 43.
    varied = {"relocate.shift_minutes": [60, 120, 180], "relocate.workers": [1, 2]}
    study = run_study(three_cars().scenario(), Design("relocate", varied), Run())
    assert means(study, "profit") == [33, 65, 75, 106, 116, 116]
    assert (
        StudyBriefing(three_cars().scenario(), study)
        .headline()
        .startswith(
            "Profit rises to 116 EUR with a shift length of 180 min and 1 worker, from 33.00 EUR"
        )
    )


def test_the_break_even_is_where_the_plan_stops_paying():
    day = three_cars(worker_cost=60)
    day.requests = {key: (*row[:-1], "") for key, row in day.requests.items()}
    scenario = day.scenario()
    study = run_study(scenario, design_for("revenue", scenario), Run())
    assert means(study, "profit") == [0, 0, 0, 30, 60]
    assert (
        "pays if a customer served is worth 10.00 EUR or more"
        in StudyBriefing(scenario, study).headline()
    )


def test_the_staff_level_is_the_last_that_pays(morning):
    def cell(workers, rentals):
        figures = {"rentals": rentals, "wages": 100 * workers, "net": rentals - 100 * workers}
        return {"values": [workers], "runs": [dict.fromkeys(MEASURES["simulate"], 50) | figures]}

    cells = [cell(0, 1000), cell(2, 1500), cell(4, 1750), cell(6, 1870)]
    study = Study(job="simulate", factors=["workers"], cells=cells)
    assert StudyBriefing(morning, study).headline() == (
        "One more worker stops paying at 4 workers, where 50.0% of demand is served: the next "
        "brings 60.00 EUR a day and costs 100 EUR."
    )


def test_a_cell_holds_the_days_that_simulate_gives_and_students_interval(morning):
    design = Design("simulate", {"simulate.replan_minutes": [20, 60]}, 3, "greedy")
    cell = run_study(morning, design, Run(seed=4)).cells[1]
    hourly = morning.with_settings({"simulate.replan_minutes": 60})
    days = [core.solve(hourly, "simulate", method="greedy", seed=s).days[0] for s in (4, 5, 6)]
    shares = [100 * day.served / day.requested for day in days]
    mean, margin = cell.of("served")
    assert cell.series("served") == pytest.approx(shares)
    assert (mean - margin, mean + margin) == pytest.approx(
        stats.ttest_1samp(shares, 0).confidence_interval()
    )


@pytest.mark.parametrize("name", QUESTIONS)
def test_every_ready_study_ends_in_one_sentence(morning, name):
    ready = design_for(name, morning)
    design = Design(ready.job, ready.varied, 1, question=name)
    study = run_study(morning, design, Run(iterations=60))
    finding = StudyBriefing(morning, study).headline()
    assert len(study.cells) == len(design.cells) > 1
    assert finding.endswith(".")
    assert ". " not in finding


def test_tables_grow_and_shrink_as_stated(morning):
    def sized(name, number):
        return FACTORS[name].apply(morning, number, 1)

    half, all_of, double = (sized("requests", n).requests for n in (74, 148, 296))
    assert half.items() < all_of.items() == morning.requests.items() < double.items()
    assert Counter(row.kind for row in half.values()) == {"pickup": 39, "delivery": 35}
    assert [len(sized("workers", n).workers) for n in (0, 3, 60)] == [0, 3, 60]
    assert sum(row.free_plugs for row in sized("chargers", 17).stations.values()) == 17
    assert sized("early_charging", "off").settings.dispatch.early_charge_reward == 0


@pytest.mark.parametrize("job", MEASURES)
def test_the_suggested_values_of_every_factor_are_accepted(morning, job):
    for name in factors_of(job):
        values = FACTORS[name].around_today(morning)
        assert values_from(job, name, ", ".join(map(str, values))) == values
        Design(job, {name: values}).check(morning)


def test_stop_keeps_the_finished_cases_and_the_next_study_runs():
    scenario = three_cars().scenario()
    design = Design("relocate", {"relocate.worker_cost": list(range(5000))})
    work = Background(lambda run: run_study(scenario, design, run), Run())
    while not (work.wait(0.05) or work.run.incumbent.offers):
        pass
    work.run.stop()
    assert work.wait(120)
    study = work.result()
    assert 0 < len(study.cells) < 5000
    assert means(study, "profit") == [max(0, 126 - cell.values[0]) for cell in study.cells]
    assert "of 5000 cases" in study.note
    assert means(
        run_study(scenario, Design("relocate", {"relocate.workers": [1]}), Run()), "profit"
    ) == [116]


def test_a_dask_cluster_gives_the_same_numbers(tmp_path):
    from distributed import LocalCluster

    here, there = tmp_path / "here.json", tmp_path / "there.json"
    study = "study", "milan", "--vary", "relocate.workers=2,5", "--repeats", 2, "--iterations", 900
    assert evrelo(*study, "--out", here).returncode == 0
    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        done = evrelo(*study, "--dask", cluster.scheduler_address, "--out", there)
        assert done.returncode == 0, done.stderr
        assert cluster.scheduler.n_tasks >= 4
    assert json.loads(here.read_text()) == json.loads(there.read_text())
    assert len({run["profit"] for cell in core.load_plan(there).cells for run in cell.runs}) > 2


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ([], "needs --vary"),
        (["staf"], "did you mean staff?"),
        (["--vary", "relocate.workers=1,x"], "Workers: is 'x', but must be a whole number"),
        (["workers", "--vary", "charge.vans=1"], "cannot be varied for relocate"),
        (["vans", "--vary", "charge.seats=1"], "one or two things, not 3"),
        (["shift", "--repeats", 9999], "10,000 runs"),
    ],
)
def test_a_bad_study_is_refused_at_once(options, cause):
    done = evrelo("study", "milan", *options)
    assert (done.returncode, cause in done.stderr) == (2, True), done.stderr
