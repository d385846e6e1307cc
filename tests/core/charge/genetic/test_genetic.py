import numpy as np
import pytest

import core
from core.charge.genetic.breeding import construct, cross
from core.charge.genetic.dial_a_ride import route_vans
from core.charge.genetic.individual import (
    NONE,
    Penalties,
    blank,
    evaluate,
    outcome_of,
    place_of,
    scratch_for,
)
from core.charge.genetic.method import THESIS, Evolution
from core.charge.genetic.population import RatedGenes, Subpopulation
from core.charge.planner import idle_plan
from core.charge.problem import POSTPONED, problem_of
from core.charge.stops import moves_of, vans_of
from core.search.rng import generator
from core.search.run import Run
from tests.support.rounds import Round

EXAMPLE = Round(
    {"EV1": (5, 30), "EV2": (-5, 30), "EV3": (10, 30), "EV4": (20, 30)},
    {"CS1": (-10, 2, 0, 2), "CS2": (15, 2, 0, 2)},
    workers=3,
)


def test_the_individual_of_section_6_2():
    problem = problem_of(EXAMPLE.scenario())
    rules, one, names = problem.data, blank(problem.data), [*problem.ids, "D"]
    one.destination[:], one.operator[:] = [4, 4, 5, 5], [0, 2, 1, 1]  # Table 6.1
    one.handled_after[:] = [NONE, NONE, NONE, 2, 0, 3, 1]  # Table 6.2
    numbered = [0, 4, 2, 3, 5, 1, 6]  # our requests, in the order of Table 6.3
    requests = [
        " ".join(names[place_of.py_func(rules, one, 2 * r + end)] for end in (0, 1))
        for r in numbered
    ]
    assert requests == ["D EV1", "CS1 D", "D EV3", "CS2 EV4", "CS2 D", "D EV2", "CS1 D"]
    one.van_of[numbered] = [1, 0, 1, 1, 1, 0, 0]  # Table 6.4
    for route in ([14, 3, 8, 12], [15, 1, 5, 6, 7, 10]):  # Table 6.5, each after its van's head
        one.following[route[:-1]] = route[1:]

    outcome = outcome_of(one)
    plan = idle_plan(EXAMPLE.scenario()).model_copy(
        update={"moves": moves_of(problem, outcome), "vans": vans_of(problem, outcome, 360)}
    )
    assert [[stop.place for stop in van.stops] for van in plan.vans] == [
        ["depot", "EV2", "CS1", "depot"],
        ["depot", "EV1", "EV3", "CS2", "EV4", "CS2", "depot"],
    ]
    found = core.evaluate(EXAMPLE.scenario(), plan)
    # Van 1 waits at CS1 until 06:20 for the worker whom van 2 dropped at EV1.
    assert [van.stops[-1].time for van in plan.vans] == pytest.approx([390, 400])
    assert (found.feasible, found.workers, found.cost) == (True, 3, pytest.approx(6 + 40 + 60))
    scratch = scratch_for(rules, generator(0))
    assert problem.idle_cost + evaluate(rules, one, scratch, Penalties(2, 0.5)) == pytest.approx(
        106
    )
    tight = rules._replace(period=35.0, vans=1)
    assert problem.idle_cost + evaluate(tight, one, scratch, Penalties(2, 0.5)) == pytest.approx(
        106 + 2 * 5 + 0.5
    )


def test_construction_and_crossover_break_only_the_period_and_the_number_of_vans():
    city = core.load_scenario("milan").with_settings({"charge.workers": 7, "charge.seats": 2})
    problem = problem_of(city)
    rules, scratch = problem.data, scratch_for(problem.data, generator(0))
    people = [blank(rules) for _ in range(40)]
    for number, one in enumerate(people):
        if number < 10:
            construct(rules, one, scratch, 2.5)
        else:
            parents = people[number - 10], people[number - 3]
            cross(rules, *parents, one, scratch)
            inherited = [(one.operator == parent.operator) for parent in parents]
            assert (inherited[0] | inherited[1] | (one.destination == POSTPONED)).all()
        route_vans(rules, one, scratch)
        cost, outcome = evaluate(rules, one, scratch, Penalties(0, 0)), outcome_of(one)
        moved = {"moves": moves_of(problem, outcome), "vans": vans_of(problem, outcome, 360)}
        found = core.evaluate(city, idle_plan(city).model_copy(update=moved))
        assert {violation.rule for violation in found.violations} <= {"period", "vans"}
        assert found.cost == pytest.approx(problem.idle_cost + cost)


def test_a_distinct_individual_outlives_a_slightly_cheaper_clone():
    rules = problem_of(EXAMPLE.scenario()).data
    group = Subpopulation(room=5, cars=4, elite_share=0.25, closest=1)
    for cost, gene in ((1, 4), (2, 4), (3, 4), (4, 5)):
        one = blank(rules)
        one.destination[:] = gene
        group.add(RatedGenes(one, cost, 0, 0))
    assert group.biased_fitness(Penalties(0, 0)) * 4 == pytest.approx([2.5, 4.25, 6, 4.75])
    group.shrink_to(3, Penalties(0, 0))
    assert sorted(member.cost for member in group.members) == [1, 2, 4]


def test_the_search_diversifies_adjusts_penalties_and_ends_by_itself():
    small = THESIS._replace(
        least_population=5,
        generation=10,
        initial_factor=2,
        diversify_factor=2,
        most_without_improvement=250,
    )
    evolution = Evolution(problem_of(EXAMPLE.scenario()), Run(), small)
    assert evolution.solve().tours
    assert evolution.without_improvement == 250
    assert evolution.made >= 10 + 250 + 4 * 10
    assert evolution.penalties != THESIS.penalties
    assert np.max([len(evolution.feasible.members), len(evolution.infeasible.members)]) < 15


def test_the_pseudo_factor_rises_by_fifths_and_a_short_run_reaches_crossover(monkeypatch):
    factors, crossings, module = [], [], "core.charge.genetic.method"
    monkeypatch.setattr(f"{module}.construct", lambda *a: factors.append(a[-1]) or construct(*a))
    monkeypatch.setattr(f"{module}.cross", lambda *a: crossings.append(a) or cross(*a))
    Evolution(problem_of(EXAMPLE.scenario()), Run(iterations=250), THESIS).solve()
    assert factors == sorted(factors)
    assert [factors.count(n + 1.5) for n in range(5)] == pytest.approx([20] * 5, abs=1)
    assert len(factors) + len(crossings) == 250
