import itertools
from dataclasses import replace

import pytest

import core
from benchmarks.cities import write_day
from core.front.auto.sweep import sweep
from core.front.evaluation.indicators import indicators, most_points
from core.front.explorer import Explorer
from core.front.heuristics import route_pool
from core.front.heuristics.two_phase import epsilon_constraint
from core.front.methods import METHODS
from core.front.plan import Limits
from core.front.planner import Refinement, find_front
from core.front.problem import FrontProblem, undominated
from core.relocate.problem import problem_of
from core.scenario.rows import Rostered
from core.scenario.scenario import Table
from core.search.run import Run
from tests.support.brute_force import every_plan
from tests.support.commands import referee
from tests.support.days import SHARED, Day, needs_shared, random_day

WORKLOADS = ("elapsed", "active")


def pareto(figures):
    figures = {(workers, served, round(longest, 4)) for workers, served, longest in figures}
    return sorted(
        a
        for a in figures
        if not any(b != a and b[0] <= a[0] and b[1] >= a[1] and b[2] <= a[2] for b in figures)
    )


def true_front(seed, workload):
    return pareto(
        (
            len(plan),
            sum(len(r) for r, _ in plan),
            max(t[WORKLOADS.index(workload)] for _, t in plan),
        )
        for plan in every_plan(seed)
        if plan
    )


def figures(front):
    return [(point.workers, point.served, round(point.longest, 4)) for point in front.points]


def problem_for(scenario):
    day = problem_of(scenario.with_settings({"relocate.goal": "served"}))
    return FrontProblem(day, scenario.settings.relocate.workload == "elapsed")


@pytest.mark.parametrize("workload", WORKLOADS)
@pytest.mark.parametrize("seed", range(20))
def test_exact_methods_find_the_brute_force_front_and_two_phase_never_beats_it(seed, workload):
    scenario, truth = random_day(seed, workload=workload).scenario(), true_front(seed, workload)
    for method in ("auto", "milp"):
        front = core.solve(scenario, "front", method=method)
        assert (figures(front), front.optimal) == (truth, True)
    heuristic = figures(core.solve(scenario, "front", method="two-phase", iterations=50))
    assert heuristic == pareto(heuristic)
    assert pareto(truth + heuristic) == truth
    assert len(truth) <= most_points(scenario)


@pytest.mark.parametrize("workload", WORKLOADS)
@pytest.mark.parametrize("seed", range(4))
def test_the_milp_without_worker_index_has_the_same_front(seed, workload, monkeypatch):
    monkeypatch.setattr("core.relocate.milp.formulation.MOST_INDEXED_ARCS", 0)
    front = core.solve(random_day(seed, workload=workload).scenario(), "front", method="milp")
    assert figures(front) == true_front(seed, workload)


@pytest.mark.parametrize("workload", WORKLOADS)
def test_the_sweeps_alone_find_most_of_the_exact_front(workload):
    found = wanted = 0
    for seed in range(6):
        scenario = random_day(seed, most_each=9, workload=workload, workers=4).scenario()
        truth = figures(core.solve(scenario, "front"))
        swept = pareto(c[:3] for c in sweep(problem_for(scenario), Run(None, 20_000)).candidates)
        assert pareto(truth + swept) == truth
        found, wanted = found + len(set(truth) & set(swept)), wanted + len(truth)
    assert found >= 0.8 * wanted > 30


@pytest.mark.parametrize("seed", range(5))
def test_phase_two_finds_every_point_that_its_pool_allows(seed):
    scenario = random_day(seed, most_each=7, workers=3).scenario()
    pool = dict(list(route_pool.route_pool(problem_for(scenario), Run(None, 8)).items())[:25])
    choices = [c for size in (1, 2, 3) for c in itertools.combinations(pool, size)]
    packings = [c for c in choices if len(set(sum(c, ()))) == len(sum(c, ()))]
    truth = pareto((len(c), len(sum(c, ())), max(map(pool.get, c))) for c in packings)
    assert pareto(c[:3] for c in epsilon_constraint(pool, 3, Run())) == truth
    assert len(truth) > 3


def test_the_three_heuristics_of_phase_one_differ_as_the_paper_says():
    problem = problem_for(core.load_scenario("milan"))
    pools = {name: route_pool.routes_by(name, problem, Run()) for name in route_pool.HEURISTICS}

    def km_a_move(pool):
        legs = [problem.day.places[list(tour)].reshape(-1, 2) for tour in pool]
        return sum(problem.day.km[tuple(leg.T)].mean() for leg in legs) / len(legs)

    assert 200 <= len(pools["RandHeur1"]) < 220
    assert km_a_move(pools["RandHeur2"]) < 0.8 * km_a_move(pools["RandHeur1"])
    assert len({len(tour) for tour in pools["MRandHeur1"]}) == len(pools["MRandHeur1"]) > 4


def test_on_a_city_every_point_is_a_plan_and_a_seed_repeats():
    city = core.load_scenario("montreal").with_settings({"relocate.workers": 5})
    front = core.solve(city, "front", iterations=20_000)
    assert front == core.solve(city, "front", iterations=20_000)
    assert figures(front) == pareto(figures(front))
    assert len(front.points) > 60
    for point in front.points:
        found = core.evaluate(city, front.plan_at(point))
        assert found.feasible
        assert (found.workers, len(found.served)) == (point.workers, point.served)
        assert found.longest == pytest.approx(point.longest)
    ours, theirs = indicators([front, core.solve(city, "front", method="two-phase", iterations=5)])
    assert ours.hypervolume > theirs.hypervolume


def test_a_front_is_no_worse_than_the_plan_it_starts_from():
    city = core.load_scenario("milan")
    plan = core.solve(city, iterations=10_000)
    found, front = core.evaluate(city, plan), core.solve(city, "front", iterations=1, start=plan)
    assert max(p.served for p in front.points if p.workers <= found.workers) >= len(found.served)


def test_a_very_large_day_keeps_one_plan_for_each_block(monkeypatch):
    monkeypatch.setattr("core.front.auto.archive.MOST_MOVES_KEPT", 3000)
    front = core.solve(core.load_scenario("milan"), "front", iterations=5000)
    monkeypatch.undo()
    whole = core.solve(core.load_scenario("milan"), "front", iterations=5000)
    assert 10 < len(front.points) < len(whole.points) / 2


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("closes", "why"), [(60, "No car can reach"), (600, "fits in a shift")])
def test_a_day_with_no_feasible_move_has_an_empty_front_that_says_why(method, closes, why):
    day = Day([("P1", "A", 90, 99, 50, 9), ("D1", "B", 0, closes, 0, 9)], shift_minutes=30)
    front = core.solve(day.scenario(), "front", method=method)
    assert front.points == ()
    assert why in front.note


def test_rows_that_differ_by_rounding_count_as_equal():
    assert undominated([(2, 4, 50 - 1e-9), (1, 4, 50), (1, 2, 20), (1, 2, 20)]).tolist() == [2, 1]


@needs_shared
@pytest.mark.parametrize("workload", WORKLOADS)
@pytest.mark.parametrize("method", METHODS)
def test_the_referee_accepts_every_methods_fronts(method, workload, tmp_path):
    folder = random_day(2, most_each=5 if method == "milp" else 20).write(tmp_path / "day")
    scenario = core.load_scenario(folder).with_settings({"relocate.workload": workload})
    front = core.solve(scenario, "front", method=method, iterations=20)
    core.save_plan(front, tmp_path / "front.json")
    assert len(referee(folder, tmp_path / "front.json")["points"]) == len(front.points) > 2
    assert core.load_plan(tmp_path / "front.json") == front


@needs_shared
def test_auto_finds_the_published_exact_fronts():
    rows = [line.split(",") for line in (SHARED / "scenarios/fronts.csv").read_text().split()]
    names = {row[0] for row in rows if row[4] == "yes"}
    assert len(names) >= 6
    for name in names:
        front = core.solve(core.load_scenario(SHARED / "scenarios" / name), "front", iterations=1)
        published = [float(cell) for row in rows if row[0] == name for cell in row[1:4]]
        assert [x for point in figures(front) for x in point] == pytest.approx(published, abs=1e-3)


@pytest.fixture(scope="module")
def large_day(tmp_path_factory):
    folder = write_day(tmp_path_factory.mktemp("large") / "day", 300, seed=2)
    return core.load_scenario(folder).with_settings({"relocate.workers": 6})


def most_served(front, workers):
    return max(point.served for point in front.points if point.workers <= workers)


def test_with_next_to_no_time_each_worker_serves_more_and_the_front_says_it_is_coarse(large_day):
    front = core.solve(large_day, "front", iterations=1)
    served = [most_served(front, workers) for workers in range(1, 7)]
    assert served == sorted(set(served))
    assert front.cut_short
    assert "cut short" in front.note
    explorer = Explorer(large_day, front)
    fullest = max(explorer.within(Limits(workers=3)), key=lambda point: explorer.served[point])
    assert not explorer.is_most_served(fullest)


def test_searching_on_improves_the_filtered_part_and_loses_nothing(large_day):
    coarse, part = core.solve(large_day, "front", iterations=1), Limits(workers=2)
    assert Explorer(large_day, coarse).is_thin(part)
    finer = find_front(large_day, "auto", Run(None, 8000), refinement=Refinement(coarse, part))
    assert most_served(finer, 2) > most_served(coarse, 2)
    assert pareto(figures(coarse) + figures(finer)) == figures(finer)


def test_most_profit_is_no_less_than_the_days_plan():
    city = core.load_scenario("milan")
    plan = core.solve(city, iterations=10_000)
    explorer = Explorer(city, core.solve(city, "front", iterations=1, start=plan))
    assert explorer.profits(city).max() >= plan.objective - 1e-6


def test_the_front_of_a_roster_is_of_that_crew():
    crew = [
        Rostered(id=name, earliest=at, latest=at + 240)
        for name, at in (("Early", 420), ("Late", 840))
    ]
    city = replace(core.load_scenario("milan"), roster=Table.of(crew))
    front = core.solve(city, "front", iterations=3000)
    plans = [front.plan_at(point) for point in front.points]
    assert {route.worker for plan in plans for route in plan.routes} == {"Early", "Late"}
    assert all(core.evaluate(city, plan).feasible for plan in plans)


def test_two_phase_says_when_it_was_cut_short(large_day):
    run = Run()
    run.stop()
    assert "cut short" in find_front(large_day, "two-phase", run).note
    assert not core.solve(random_day(1).scenario(), "front", method="two-phase").cut_short


def test_the_smallest_crews_serve_about_as_many_as_a_search_for_each_alone(tmp_path):
    day = core.load_scenario(write_day(tmp_path / "day", 480, seed=2))
    front = core.solve(day, "front", iterations=150_000)
    for workers in (1, 2, 3):
        crew = day.with_settings({"relocate.workers": workers, "relocate.goal": "served"})
        alone = len(core.evaluate(crew, core.solve(crew, iterations=40_000)).served)
        assert max(p.served for p in front.points if p.workers <= workers) >= 0.96 * alone
