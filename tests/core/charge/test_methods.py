import pytest

import core
from core.charge.evaluation.explain import PostponedCause, why_postponed
from core.charge.methods import METHODS
from core.charge.planner import idle_plan, plan_charging
from core.intake.load import load_uploads
from core.intake.write import write_scenario
from core.search.run import Run
from tests.support.commands import referee
from tests.support.days import SHARED, needs_shared
from tests.support.rounds import Round, least_cost, random_round

BUDGETS = {"auto": {"iterations": 5000}, "genetic": {"iterations": 800}, "milp": {}}


@pytest.mark.parametrize("seed", range(15))
def test_milp_and_auto_match_brute_force_and_genetic_never_beats_it(seed):
    day = random_round(seed)
    costs = {m: core.solve(day.scenario(), "charge", method=m, **BUDGETS[m]) for m in METHODS}
    best = pytest.approx(least_cost(day), abs=1e-4)
    assert costs["milp"].optimal
    assert costs["milp"].objective == costs["milp"].bound == best
    assert costs["auto"].objective == best
    assert costs["genetic"].objective >= costs["milp"].objective - 1e-4


@pytest.mark.parametrize("seed", range(6))
def test_the_milp_without_indices_has_the_same_optimum(seed, monkeypatch):
    monkeypatch.setattr("core.charge.milp.formulation.MOST_INDEXED_FLOWS", 0)
    day = random_round(seed)
    assert core.solve(day.scenario(), "charge", method="milp").objective == pytest.approx(
        least_cost(day)
    )


@pytest.mark.parametrize("seed", range(6))
def test_cars_and_stations_may_have_costs_of_their_own(seed):
    day = random_round(seed)
    day.own_costs = {"C0": 0, "C1": 300, "S0": 0 if seed % 2 else 45}
    for method in ("auto", "milp"):
        plan = core.solve(day.scenario(), "charge", method=method, **BUDGETS[method])
        assert plan.objective == pytest.approx(least_cost(day), abs=1e-4)


def test_genetic_mostly_finds_the_milps_optimum_on_tiny_rounds():
    def cost(seed, method):
        return core.solve(
            random_round(seed).scenario(), "charge", method=method, **BUDGETS[method]
        ).objective

    assert sum(cost(seed, "genetic") < cost(seed, "milp") + 1e-4 for seed in range(10)) >= 8


@pytest.mark.parametrize("method", ["auto", "milp"])
def test_vans_share_a_worker_where_that_saves_crossing_the_city(method):
    # Each car can only reach the station at the other end. One van would drive 60 minutes.
    day = Round(
        {"CE": (10, 30), "CW": (-10, 30)},
        {"SE": (10, 1, 0, 1), "SW": (-10, 1, 0, 1)},
        van_cost=1,
        worker_cost=1,
        van_minute_cost=1,
    )
    files = day.files()
    for leg in (b"CE,SE", b"CW,SW"):
        files["travel.csv"] = files["travel.csv"].replace(leg + b",0.0", leg + b",99")
    scenario = load_uploads(files)
    found = core.evaluate(
        scenario, core.solve(scenario, "charge", method=method, **BUDGETS[method])
    )
    assert found.cost == 40 + 2 + 1
    assert all(errand.dropped.van != errand.collected.van for errand in found.timetable.errands)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(6))
def test_odd_travel_times_break_no_plan_and_void_the_milps_proof(seed, method):
    size = (
        {"cars": 3}
        if method == "milp"
        else {"cars": 10 + 2 * seed, "stations": 4, "vans": 3, "workers": 6}
    )
    scenario = random_round(seed, crooked=True, **size).scenario()
    plan = core.solve(scenario, "charge", method=method, iterations=150)
    assert core.evaluate(scenario, plan).feasible
    assert not plan.optimal


@pytest.fixture(scope="module")
def milan():
    return core.load_scenario("milan")


@pytest.mark.parametrize("method", ["auto", "genetic"])
def test_a_seed_repeats_and_a_stopped_search_has_a_plan(milan, method):
    first, second = (core.solve(milan, "charge", method=method, iterations=100) for _ in range(2))
    assert first == second
    run = Run(seconds=600)
    run.stop()
    assert core.evaluate(milan, plan_charging(milan, method, run)).feasible


def test_the_baseline_uses_only_nearest_stations_and_costs_more():
    day = Round(
        {"C": (10, 30)}, {"Near": (12, 1, 5, 0), "Short": (14, 1, 0, 5), "NoPlug": (10, 0, 0, 0)}
    )
    for method in METHODS:
        plans = [
            core.solve(
                day.scenario().with_settings({"charge.destination": to, "charge.van_cost": 0}),
                "charge",
                method=method,
                **BUDGETS[method],
            )
            for to in ("any", "nearest")
        ]
        assert [plan.moves[0].station for plan in plans] == ["Short", "Near"]
        assert plans[1].objective - plans[0].objective == pytest.approx(20 - 0.4)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("battery", "plugs", "settings", "why"),
    [
        (80, 1, {}, "No car is below 40%"),
        (30, 0, {}, "No station has a free plug"),
        (30, 1, {"vans": 0}, "no vans"),
        (30, 1, {"workers": 0}, "no workers"),
        (5, 1, {}, "range to reach"),
        (30, 1, {"period_minutes": 15}, "fits in the period"),
        (30, 1, {"van_cost": 500}, "costs less than postponing"),
    ],
)
def test_an_empty_round_says_why(method, battery, plugs, settings, why):
    day = Round({"C": (10, battery)}, {"S": (20, plugs, 0, 1)}, **settings)
    plan = core.solve(day.scenario(), "charge", method=method, iterations=50)
    assert (plan.vans, plan.moves) == ((), ())
    assert why in plan.note


def test_each_reason_for_postponing():
    day = Round(
        {"Done": (10, 30), "Flat": (0, 3), "Late": (-60, 39), "Dear": (-25, 20), "Rival": (28, 9)},
        {"S1": (20, 1, 0, 1), "S2": (-30, 3, 0, 0)},
        van_minute_cost=0.6,
        van_cost=0,
        worker_cost=5,
        postpone_cost=40,
    )
    scenario = day.scenario()
    reasons = why_postponed(
        scenario, core.evaluate(scenario, core.solve(scenario, "charge", iterations=500))
    )
    assert {car: reason.cause for car, reason in reasons.items()} == {
        "Flat": PostponedCause.NO_PLUG,
        "Rival": PostponedCause.NO_PLUG,
        "Late": PostponedCause.NO_TIME,
        "Dear": PostponedCause.UNPROFITABLE,
    }
    assert "another car" in reasons["Rival"].sentence
    assert "costs 36.00 EUR or more, and saves 30.00 EUR" in reasons["Dear"].sentence
    assert (
        why_postponed(scenario, core.evaluate(scenario, idle_plan(scenario)))["Done"].cause
        == PostponedCause.MISSED
    )


@needs_shared
@pytest.mark.parametrize("method", METHODS)
def test_the_referee_accepts_every_methods_plans(method, tmp_path):
    crooked = random_round(1, cars=4 if method == "milp" else 12, crooked=True, vans=3).write(
        tmp_path / "odd"
    )
    for folder in (
        crooked,
        SHARED / "scenarios/charge" / ("milan-4-2" if method == "milp" else "milan-30-10"),
    ):
        plan = core.solve(core.load_scenario(folder), "charge", method=method, iterations=300)
        core.save_plan(plan, tmp_path / "plan.json")
        assert plan.vans
        assert referee(folder, tmp_path / "plan.json")["objective"] == pytest.approx(plan.objective)
        assert core.load_plan(tmp_path / "plan.json") == plan


@pytest.mark.parametrize("method", METHODS)
def test_handling_is_added_to_each_cars_drive_and_the_van_waits_for_it(method):
    def solved(handling):
        day = Round(
            {"C": (10, 30)}, {"S": (14, 1, 0, 1)}, period_minutes=35, handling_minutes=handling
        )
        scenario = day.scenario()
        return core.evaluate(
            scenario, core.solve(scenario, "charge", method=method, **BUDGETS[method])
        )

    (errand,) = solved(6).timetable.errands
    assert errand.plugs_in == pytest.approx(360 + 10 + 4 + 6)
    assert solved(6).cost == pytest.approx(20 + 20 + 0.1 * 28)
    assert solved(8).postponed == ("C",)


@pytest.mark.parametrize("seed", range(8))
def test_with_handling_milp_and_auto_match_brute_force(seed):
    day = random_round(seed, handling_minutes=12)
    costs = {
        m: core.solve(day.scenario(), "charge", method=m, **BUDGETS[m]).objective for m in METHODS
    }
    assert costs["milp"] == pytest.approx(least_cost(day), abs=1e-4)
    assert costs["auto"] == pytest.approx(least_cost(day), abs=1e-4)
    assert costs["genetic"] >= costs["milp"] - 1e-4


def test_a_round_that_leaves_no_time_for_handling_breaks_a_rule():
    scenario = Round({"C": (10, 30)}, {"S": (14, 1, 0, 1)}).scenario()
    plan = core.solve(scenario, "charge", iterations=50)
    settings = plan.settings | {"charge": plan.settings["charge"] | {"handling_minutes": 5}}
    assert not core.evaluate(scenario, plan.model_copy(update={"settings": settings})).feasible


@needs_shared
@pytest.mark.parametrize("method", ["auto", "genetic"])
def test_the_referee_agrees_on_handling(method, tmp_path):
    scenario = random_round(
        1, cars=12, stations=4, period_minutes=90, handling_minutes=7
    ).scenario()
    write_scenario(scenario, tmp_path / "round")
    plan = core.solve(scenario, "charge", method=method, iterations=200)
    core.save_plan(plan, tmp_path / "plan.json")
    assert plan.moves
    assert referee(tmp_path / "round", tmp_path / "plan.json")["objective"] == pytest.approx(
        plan.objective
    )
