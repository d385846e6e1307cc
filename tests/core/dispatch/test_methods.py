import csv

import numpy as np
import pytest

import core
from core.dispatch.alns import destroy_repair, tabu
from core.dispatch.alns.method import _book_all
from core.dispatch.alns.solution import AlnsSolution, BookedRoute
from core.dispatch.heuristics.greedy import greedy
from core.dispatch.problem import problem_of
from core.dispatch.routes import packed, unpacked
from core.intake.load import load_uploads
from core.search.rng import generator
from core.search.run import Run
from tests.support.commands import evrelo, referee
from tests.support.days import SHARED, needs_shared
from tests.support.streets import TOWN, Streets, plan_of, random_streets


def moves(plan):
    return {route.worker: " ".join(f"{m.car}>{m.to}" for m in route.moves) for route in plan.routes}


@pytest.mark.parametrize("seed", range(25))
def test_the_searches_and_the_model_find_the_optimum_of_brute_force(seed):
    streets = random_streets(seed)
    town, best = streets.scenario(), pytest.approx(streets.optimum(), abs=1e-4)
    assert core.solve(town, "dispatch", iterations=500).objective == best
    assert core.solve(town, "dispatch", method="alns", iterations=5_000).objective == best
    exact = core.solve(town, "dispatch", method="milp")
    assert (exact.objective, exact.optimal) == (best, True)


def test_greedy_fills_one_worker_before_the_next():
    # W takes a low car first (30 against 10), and then Z, which V stands next to.
    town = Streets(
        {"A": 0, "B": 1},
        {"S": ("A", 1)},
        {"Z": ("B", 90, 0), "Y": ("A", 90, 0), "L": ("A", 9, 0)},
        {"W": ("B", 0), "V": ("A", 0)},
    )
    town.zones["B"] = 2
    assert moves(core.solve(town.scenario(), "dispatch", method="greedy")) == {"W": "L>S Y>B"}
    assert moves(core.solve(town.scenario(), "dispatch", iterations=300)) == {"V": "L>S Y>B"}


def test_alns_keeps_its_books_through_every_operator_and_repair():
    problem = problem_of(core.load_scenario("milan"))
    streets, first = problem.data, greedy(problem, Run()).routes

    def solution_of(routes):
        solution = AlnsSolution(
            packed(problem, routes, 20), BookedRoute.zeros(5), np.zeros_like(streets.room)
        )
        return solution, _book_all(streets, solution)

    (solution, value), best = solution_of(first), packed(problem, first, 20)
    search, tools, rng = (
        tabu.tabu_for(streets),
        destroy_repair.rebuilder_for(problem, np.zeros(1, np.int32)),
        generator(0),
    )
    search.state["value"] = search.state["best"] = value
    sizes = set()
    for _ in range(30):
        tabu.tabu_search(streets, solution, best, search, rng, 100)
        sizes.add(int(search.state["tabu_size"][0]))
        destroy_repair.rebuild(streets, solution, best, search, tools, rng)
        assert search.state["value"][0] == pytest.approx(solution_of(unpacked(solution.routes))[1])
    assert solution_of(unpacked(best))[1] == pytest.approx(search.state["best"][0])
    assert search.state["best"][0] > value
    assert len(sizes) > 1
    assert len(set(search.wheel["weight"])) > 4


@pytest.mark.parametrize(("cost", "kept"), [(1, True), (0, False)])
def test_a_worker_is_not_redirected_for_a_trifle(cost, kept):
    travel = {
        ("A", "B"): (1, 1, 9, ""),
        ("A", "C"): (1, 1, 8, ""),
        ("B", "A"): (1, 1, 1, ""),
        ("C", "A"): (1, 1, 1, ""),
    }
    cars = {"Told": ("B", 9, 0), "Nearer": ("C", 9, 0)}
    town = Streets(
        dict.fromkeys("ABC", 0), {"S": ("A", 1)}, cars, {"W": ("A", 0)}, travel, redirect_cost=cost
    )
    start = plan_of(W="Told>S Gone>S", Left="Nearer>S")
    plan = core.solve(town.scenario(), "dispatch", iterations=300, start=start)
    assert moves(plan) == {"W": "Told>S" if kept else "Nearer>S"}


@pytest.mark.parametrize("method", ["auto", "greedy", "alns", "milp"])
def test_long_moves_can_be_left_out_and_then_nothing_is_proven(method):
    town = TOWN.scenario().with_settings({"dispatch.longest_move_minutes": 14})
    plan = core.solve(town, "dispatch", method=method, iterations=500)
    found = core.evaluate(town, plan)
    assert (found.charged, found.relocated, plan.optimal, plan.bound) == (0, 2, False, None)


@pytest.mark.parametrize("method", ["auto", "alns"])
def test_a_seed_fixes_the_plan(method):
    city = core.load_scenario("montreal")
    first, again, other = (
        core.solve(city, "dispatch", method=method, iterations=300, seed=s).routes
        for s in (1, 1, 2)
    )
    assert first == again != other


def test_recombining_routes_keeps_the_rules_and_beats_the_papers_search():
    city = core.load_scenario("milan")
    ours = core.solve(city, "dispatch", iterations=21_000)
    assert ours.objective >= core.solve(city, "dispatch", method="alns", iterations=5_000).objective


@pytest.mark.parametrize(
    ("without", "words"),
    [("workers.csv", "There are no workers."), ("stations.csv", "No station has a free plug")],
)
def test_what_is_lacking_is_said(without, words, tmp_path):
    folder = TOWN.write(tmp_path / "town")
    (folder / without).unlink()
    done = evrelo("dispatch", folder, "--method", "greedy")
    assert (done.returncode, words in done.stdout) == (0, True)


def test_a_missing_table_is_named():
    with pytest.raises(core.InputError, match=r"cars\.csv is missing"):
        core.solve(load_uploads({"zones.csv": TOWN.files()["zones.csv"]}), "dispatch")


def test_check_covers_dispatches(tmp_path):
    folder, file = TOWN.write(tmp_path / "town"), tmp_path / "plan.json"
    core.save_plan(plan_of(W="Low>S Flat>S"), file)
    done = evrelo("check", folder, file)
    assert (done.returncode, "Station S gets 2 cars, but has 1 free plug." in done.stdout) == (
        1,
        True,
    )


@needs_shared
@pytest.mark.parametrize("method", ["auto", "alns", "milp"])
def test_the_authors_proven_optima(method, tmp_path):
    with (SHARED / "scenarios/reference.csv").open() as file:
        rows = [
            r
            for r in csv.DictReader(file)
            if r["scenario"].startswith("dispatch") and r["proven"] == "yes"
        ]
    for row in rows[: 3 if method == "milp" else None]:
        folder = SHARED / "scenarios" / row["scenario"]
        plan = core.solve(core.load_scenario(folder), "dispatch", method=method, iterations=10_000)
        core.save_plan(plan, tmp_path / "plan.json")
        assert referee(folder, tmp_path / "plan.json")["objective"] == pytest.approx(
            float(row["authors"]), abs=0.006
        )
        assert plan.optimal == (method == "milp")
