"""Costs by hour and km, and a worker's own rates."""

import random
from dataclasses import replace

import pytest

import core
from core.intake.load import load_uploads
from core.relocate.bounds.prove import prove
from core.relocate.bounds.upper_bound import UpperBound
from core.relocate.briefing import RelocateBriefing
from core.relocate.evaluation.explain import UnservedCause
from core.relocate.problem import problem_of
from core.scenario.rows import Rostered
from core.scenario.scenario import Table
from core.search.run import Run
from tests.support.brute_force import most_profit, orders_of
from tests.support.commands import referee
from tests.support.days import needs_shared, random_day, three_cars

SEEDS = range(10)


def costly_day(seed):
    rng = random.Random(seed)
    day = random_day(seed, hour_cost=rng.choice([0, 6, 20]), km_cost=rng.choice([0.2, 0.7]))
    rates = [(day.rules["worker_cost"], day.rules["hour_cost"])] * day.rules["workers"]
    return day, most_profit(day, orders_of(seed), rates, day.rules["km_cost"])


@pytest.mark.parametrize("method", ["auto", "milp"])
@pytest.mark.parametrize("seed", SEEDS)
def test_exact_methods_prove_the_optimum_of_brute_force(seed, method):
    day, best = costly_day(seed)
    plan = core.solve(day.scenario(), method=method, iterations=2000)
    assert (plan.objective, plan.optimal) == (pytest.approx(max(best), abs=1e-4), True)


@pytest.mark.parametrize("seed", SEEDS[:5])
def test_the_milp_without_a_worker_index_has_the_same_optimum(seed, monkeypatch):
    monkeypatch.setattr("core.relocate.milp.formulation.MOST_INDEXED_ARCS", 0)
    day, best = costly_day(seed)
    assert core.solve(day.scenario(), method="milp").objective == pytest.approx(max(best), abs=1e-4)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_bounds_of_large_days_hold_for_every_crew(seed):
    day, best = costly_day(seed)
    bound = UpperBound(problem := problem_of(day.scenario()))
    prove(problem, bound, -1.0, (), Run(iterations=20_000))
    assert all(gain <= most + 1e-6 for gain, most in zip(best, bound.profits, strict=False))


def test_the_bound_counts_the_costs():
    milan = core.load_scenario("milan")
    costly = milan.with_settings({"relocate.hour_cost": 15, "relocate.km_cost": 0.3})
    free, plan = (core.solve(scenario, iterations=10_000) for scenario in (milan, costly))
    assert plan.objective <= plan.bound < 0.9 * free.objective
    ours = core.evaluate(costly, plan)
    heedless = core.evaluate(costly, free.model_copy(update={"settings": plan.settings}))
    assert ours.car_km < 0.9 * heedless.car_km
    assert ours.profit > heedless.profit


@pytest.mark.parametrize("seed", SEEDS)
def test_a_crew_with_rates_of_their_own_reaches_the_optimum(seed):
    rng, day = random.Random(seed), random_day(seed, km_cost=0.2)
    rows = [
        Rostered(
            id=key,
            worker_cost=rng.choice([0, 10, 45]),
            hour_cost=rng.choice([0, 5, 25]),
            paid_anyway=rng.random() < 0.2,
        )
        for key in "XYZ"
    ]
    rates = [(0, 0) if row.paid_anyway else (row.worker_cost, row.hour_cost) for row in rows]
    best = max(most_profit(day, orders_of(seed), rates, 0.2))
    plan = core.solve(replace(day.scenario(), roster=Table.of(rows)), iterations=6000)
    assert plan.objective == pytest.approx(best, abs=1e-4)
    assert plan.bound >= best - 1e-6


def test_whoever_is_paid_anyway_goes_first_and_is_named():
    files = three_cars(worker_cost=30).files()
    files["roster.csv"] = b"id,Hourly rate,Salaried\nAnn,,\nBob,12,TRUE\nCy,1,no"
    scenario = load_uploads(files)
    plan = core.solve(scenario, iterations=500)
    assert ([route.worker for route in plan.routes], plan.objective) == (["Bob"], 126)
    assert "Bob is paid 90 EUR whatever" in RelocateBriefing(scenario, plan).assumptions()


def test_a_move_that_costs_more_than_it_earns_is_left_and_explained():
    scenario = three_cars(km_cost=8.3, worker_cost=0, workers=1).scenario()
    plan = core.solve(scenario)
    assert [move.pickup for move in plan.routes[0].moves] == ["P2", "P3"]
    assert RelocateBriefing(scenario, plan).reasons["P1"].cause == UnservedCause.UNPROFITABLE


@needs_shared
@pytest.mark.parametrize("method", ["auto", "nearest", "urgent", "critical", "random"])
def test_the_referee_agrees(method, tmp_path):
    folder = random_day(3, most_each=8, hour_cost=7, km_cost=0.3, worker_cost=2).write(tmp_path)
    plan = core.solve(core.load_scenario(folder), method=method, iterations=200)
    core.save_plan(plan, tmp_path / "plan.json")
    assert plan.routes
    assert referee(folder, tmp_path / "plan.json")["objective"] == pytest.approx(plan.objective)
