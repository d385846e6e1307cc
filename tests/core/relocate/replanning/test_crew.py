"""Rosters, re-plans and edits by hand."""

import itertools
import random
from dataclasses import replace

import pytest

import core
from benchmarks.cities import write_day
from core.relocate.briefing import RelocateBriefing
from core.relocate.evaluation.changes import Kind, changes_between
from core.relocate.plan import RelocationPlan
from core.relocate.replanning.edits import Editor
from core.relocate.replanning.replan import resumed, with_requests
from core.scenario.rows import Request, Rostered
from core.scenario.scenario import Table
from tests.support.commands import evrelo, referee
from tests.support.days import Day, needs_shared, random_day, three_cars

THREE_CARS = three_cars()


def rostered(scenario, **workers):
    rows = [Rostered(id=key, **terms) for key, terms in workers.items()]
    return replace(scenario, roster=Table.of(rows))


def solve(scenario, start=None, **budget):
    return core.solve(scenario, start=start, **(budget or {"iterations": 3000}))


def pickups(plan):
    return {key: [move.pickup for move in r.moves] for key, r in plan.by_worker.items()}


def broken(scenario, plan):
    return [violation.rule for violation in core.evaluate(scenario, plan).violations]


@pytest.fixture(scope="module")
def milan():
    scenario = core.load_scenario("milan")
    return scenario, solve(scenario, iterations=9000)


def test_a_first_plan_for_many_named_workers_with_breaks_earns_as_much_as_for_unnamed(tmp_path):
    day = core.load_scenario(write_day(tmp_path / "day", 600))
    shifts = {
        f"W{n}": {"earliest": 420 + 60 * (n % 9), "latest": 780 + 60 * (n % 9), "break_minutes": 30}
        for n in range(60)
    }
    named, unnamed = (solve(each, iterations=10) for each in (rostered(day, **shifts), day))
    assert named.objective > 0.95 * unnamed.objective


def test_each_worker_keeps_their_own_hours_and_places():
    scenario = rostered(
        THREE_CARS.scenario(),
        Ann={"earliest": 480, "latest": 555, "start_station": "A", "end_station": "B"},
        Bob={"earliest": 570},
    )
    plan = solve(scenario)
    assert pickups(plan) == {"Ann": ["P1", "P2"], "Bob": ["P3"]}
    assert [shift.elapsed for shift in core.evaluate(scenario, plan).shifts] == [62, 52]


@pytest.mark.parametrize(("minutes", "served"), [(35, 3), (45, 2)])
def test_a_break_is_taken_between_moves_and_may_cost_one(minutes, served):
    """Parked at 09:12 at the earliest, the worker must set out by 09:50 for the third car."""
    pause = {"break_minutes": minutes, "break_earliest": 545, "break_latest": 560}
    scenario = rostered(THREE_CARS.scenario(), Ann=pause)
    (route,) = solve(scenario).routes
    assert len(route.moves) == served
    assert 545 <= route.break_time <= 560


def test_the_evaluator_names_each_broken_term():
    day = THREE_CARS.scenario()
    plan = solve(rostered(day, Ann={}))
    for rule, workers in {
        "roster": {"Bob": {}},
        "hours": {"Ann": {"earliest": 475}},
        "break": {"Ann": {"break_minutes": 30, "break_earliest": 500, "break_latest": 600}},
    }.items():
        assert broken(rostered(day, **workers), plan) == [rule]


def test_a_papers_method_says_that_it_knows_no_roster():
    scenario = rostered(THREE_CARS.scenario(), Ann={})
    with pytest.raises(core.InputError, match="cannot follow the roster"):
        core.solve(scenario, method="urgent")
    equal = scenario.with_settings({"relocate.roster": "ignore"})
    assert core.evaluate(scenario, core.solve(equal, method="urgent")).feasible
    assert core.evaluate(scenario, core.solve(scenario, "front", iterations=100)).feasible


def random_terms(rng, stations):
    opens = rng.randint(440, 560)
    return {
        "earliest": opens,
        "latest": opens + rng.choice([60, 150, 300]),
        "start_station": rng.choice([None, *stations]),
        "end_station": rng.choice([None, *stations]),
        "break_minutes": rng.choice([0, 15, 30]),
    }


@pytest.mark.parametrize("seed", range(12))
def test_a_day_of_surprises_never_breaks_a_rule_or_the_past(seed):
    rng, day = random.Random(seed), random_day(seed, most_each=14, workers=3)
    scenario = day.scenario()
    if seed % 3:
        scenario = rostered(scenario, **{key: random_terms(rng, day.stations) for key in "XYZ"})
    plan = solve(scenario, iterations=500)
    for now in sorted(rng.sample(range(490, 700), 3)):
        moves = [(key, move) for key, route in plan.by_worker.items() for move in route.moves]
        later = [move.delivery for _, move in moves if move.pickup_time >= now]
        scenario = with_requests(scenario, cancelled=rng.sample(later, min(1, len(later))))
        dropouts = rng.sample(list(plan.by_worker), min(rng.random() < 0.4, len(plan.routes)))
        plan = solve(scenario, resumed(scenario, plan, now, dropouts), iterations=500)
        after = [(key, move) for key, route in plan.by_worker.items() for move in route.moves]
        assert broken(scenario, plan) == []
        assert [m for m in after if m[1].pickup_time < now] == [
            m for key in plan.by_worker for m in moves if m[0] == key and m[1].pickup_time < now
        ]
        assert sum(m.pickup_time < now for _, m in after) == sum(
            m.pickup_time < now for _, m in moves
        )
        assert not [key for key, m in after if key in (plan.absent or ()) and m.pickup_time >= now]
        assert RelocateBriefing(scenario, plan).reasons.keys() == scenario.requests.keys() - {
            key for _, move in after for key in (move.pickup, move.delivery)
        }


def test_a_dropouts_moves_go_to_another_worker():
    scenario = THREE_CARS.scenario()
    plan = solve(scenario, resumed(scenario, solve(scenario), 515, ["1"]))
    assert pickups(plan) == {"1": ["P1"], "2": ["P2", "P3"]}
    assert plan.by_worker["2"].depart >= 515


@pytest.mark.parametrize(
    ("opens", "shift", "routes"), [(700, 300, 1), (700, 200, 2), (655, 300, 0)]
)
def test_a_worker_who_has_finished_gets_more_work_while_on_duty(opens, shift, routes):
    """Their last car is parked at 10:12, so they are at the depot, 20 minutes from A, at 10:32."""
    scenario = three_cars(shift_minutes=shift).scenario()
    late = {"earliest": opens, "battery": 50, "revenue": 20}
    added = [
        Request(id="P4", kind="pickup", station="A", latest=opens, **late),
        Request(id="D4", kind="delivery", station="B", latest=opens + 30, **late),
    ]
    plan = solve(with_requests(scenario, added), resumed(scenario, solve(scenario), 640))
    assert sum("P4" in keys for keys in pickups(plan).values()) == bool(routes)
    assert len(plan.routes) == max(1, routes)


def test_a_failed_move_earns_nothing_and_its_delivery_is_open_again():
    scenario = Day([*THREE_CARS.requests.values(), ("P9", "A", 550, 555, 90, 1)]).scenario()
    first = solve(scenario)
    plan = solve(scenario, resumed(scenario, first, 552, failed=["P2"]))
    assert [(m.pickup, m.delivery) for m in plan.routes[0].moves][1] == ("P9", "D2")
    assert (len(plan.routes), plan.objective) == (1, first.objective - 22 + 1)
    again = solve(scenario, resumed(scenario, plan, 553))
    assert RelocateBriefing(scenario, again).reasons["P2"].cause == "Its move failed"


@pytest.mark.parametrize("seed", [*range(16), 23, 133, 693, 785, 863])
def test_failures_at_any_time_leave_a_plan_that_keeps_the_rules(seed):
    rng, day = random.Random(seed), random_day(seed, most_each=14, workers=3, shift_minutes=240)
    scenario, lost = day.scenario(), set()
    if seed % 2:
        scenario = rostered(scenario, **{key: random_terms(rng, day.stations) for key in "XYZ"})
    plan = solve(scenario, iterations=300)
    for now in sorted(rng.sample(range(490, 720), 3)):
        planned = [key for keys in pickups(plan).values() for key in keys]
        failed = rng.sample(planned, min(len(planned), rng.randint(1, 2)))
        plan = solve(scenario, resumed(scenario, plan, now, failed=failed), iterations=300)
        lost.update(failed)
        found = core.evaluate(scenario, plan)
        assert (found.violations, found.served & lost) == ((), set())


def test_the_command_keeps_the_settings_of_the_plan_that_it_continues(tmp_path):
    folder, old, new = THREE_CARS.write(tmp_path / "day"), tmp_path / "a.json", tmp_path / "b.json"
    core.save_plan(solve(three_cars(workers=1, worker_cost=7).scenario()), old)
    change = "--from", "08:35", "--failed", "P1", "--set", "relocate.worker_cost=8"
    evrelo("relocate", folder, "--start", old, *change, "--iterations", 300, "--out", new)
    plan = core.load_plan(new)
    assert (plan.settings["relocate"]["workers"], plan.objective) == (1, 42 + 43 - 8)


def test_a_move_that_is_done_cannot_be_cancelled():
    scenario = THREE_CARS.scenario()
    start = resumed(scenario, solve(scenario), 515)
    with pytest.raises(core.InputError, match="'D1': cannot be cancelled"):
        solve(with_requests(scenario, cancelled=["D1"]), start)


@pytest.mark.parametrize(("cost", "taken"), [(3, "P4"), (8, "P3")])
def test_a_move_changes_only_if_that_pays(cost, taken):
    scenario = THREE_CARS.scenario().with_settings({"relocate.change_cost": cost})
    richer = Request(
        id="P4", kind="pickup", station="A", earliest=600, latest=610, battery=90, revenue=28
    )
    plan = solve(with_requests(scenario, [richer]), resumed(scenario, solve(scenario), 500))
    assert pickups(plan) == {"1": ["P1", "P2", taken]}


def test_a_cancellation_leaves_most_of_a_large_plan_alone(milan):
    scenario, plan = milan
    last = max((m for route in plan.routes for m in route.moves), key=lambda m: m.pickup_time)
    changed = with_requests(scenario, cancelled=[last.delivery])
    new = solve(changed, resumed(changed, plan, 540), iterations=9000)
    changes = changes_between(core.evaluate(scenario, plan), core.evaluate(changed, new))
    real = [change for change in changes if change.kind != Kind.TIME]
    floor = core.evaluate(scenario, Editor(scenario, plan).drop(last.pickup)).profit
    moved = sum(change.kind != Kind.NEW for change in real)
    assert real
    assert new.objective - floor >= scenario.settings.relocate.change_cost * (moved - 1) - 1e-6


def test_edits_show_their_price_and_a_lock_outlives_a_search():
    scenario = THREE_CARS.scenario()
    plan = solve(scenario)
    given = Editor(scenario, plan).give("P2", "2")
    assert (pickups(given), given.objective) == (
        {"1": ["P1", "P3"], "2": ["P2"]},
        plan.objective - 10,
    )
    assert "P2" in pickups(solve(scenario, given))["2"]
    assert solve(scenario, Editor(scenario, given).lock("P2", False)).objective == plan.objective
    dropped = Editor(scenario, plan).drop("P3")
    assert dropped.objective == plan.objective - 43
    assert pickups(Editor(scenario, dropped).force("D3")) == pickups(plan)


def test_a_forced_request_displaces_another_or_breaks_a_rule():
    day = Day([*THREE_CARS.requests.values(), ("P9", "A", 600, 610, 90, 1)], workers=1)
    scenario = day.scenario()
    assert pickups(Editor(scenario, solve(scenario)).force("P9")) == {"1": ["P1", "P2", "P9"]}
    short = THREE_CARS.scenario().with_settings(
        {"relocate.workers": 1, "relocate.shift_minutes": 120}
    )
    forced = Editor(short, solve(short)).force("P1")
    assert (broken(short, forced), forced.bound) == (["shift"], None)
    assert "P1" in pickups(solve(short, forced))["1"]


def test_every_edit_of_a_large_plan_serves_each_request_once(milan):
    scenario, plan = milan
    editor, rng = Editor(scenario, plan), random.Random(0)
    for request in editor.open_requests:
        try:
            forced = editor.force(request)
        except core.InputError:
            assert (
                not RelocateBriefing(scenario, plan).reasons[request].cause.name.startswith("NO_")
            )
            continue
        assert request in core.evaluate(scenario, forced).served
        assert set(broken(scenario, forced)) <= {"window", "shift", "battery"}
    for pickup, worker in itertools.product(rng.sample(sorted(editor.open_moves), 3), "12"):
        assert pickup in pickups(editor.give(pickup, worker))[worker]


@needs_shared
def test_the_command_re_plans_and_the_referee_agrees(tmp_path):
    folder, old, new = THREE_CARS.write(tmp_path / "day"), tmp_path / "a.json", tmp_path / "b.json"
    core.save_plan(solve(THREE_CARS.scenario()), old)
    change = "--from", "08:35", "--without", "1", "--failed", "P3", "--iterations", 500
    done = evrelo("relocate", folder, "--start", old, *change, "--out", new)
    assert "2 moves change." in done.stdout
    assert isinstance(plan := core.load_plan(new), RelocationPlan)
    assert referee(folder, new)["objective"] == pytest.approx(plan.objective)
    assert "'7' is no worker" in evrelo("relocate", folder, "--start", old, "--without", 7).stderr


def test_one_requests_reason_is_the_same_when_asked_for_alone(milan):
    scenario, plan = milan
    later = solve(scenario, resumed(scenario, plan, 720, failed=[plan.moves[0].pickup]))
    for each in (plan, later):
        whole = RelocateBriefing(scenario, each).reasons
        keys = [*whole, each.moves[0].pickup]
        assert [RelocateBriefing(scenario, each).reason_for(k) for k in keys] == [
            *whole.values(),
            None,
        ]
