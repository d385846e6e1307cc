import datetime
import random
from dataclasses import replace

import pytest

import core
from core.common.words import clock
from core.results.briefing import briefing_of
from core.schedule.edits import with_lock, without_task
from core.schedule.planner import by_the_usual_rule, plan_schedule
from core.search.run import Run
from tests.support.fleets import DATE, USUAL_CARS, at_moment, electric_town, schedule, tasks_of
from tests.support.histories import STATIONS, Town, date, drawn_trips

TWO = "id,earliest,latest,paid_anyway\nAnn,06:00,14:00,yes\nBob,06:00,14:00,yes\n"
TASKS = "id,car,kind,minutes,to,date,earliest,latest,value\n"


def ways(plan):
    return [(r.worker, t.kind, t.car, t.from_, t.to) for r in plan.routes for t in r.tasks]


@pytest.fixture(scope="module")
def morning():
    scenario = at_moment(electric_town(roster=TWO), "06:00")
    return scenario, schedule(scenario, 400)


def test_a_flat_car_beside_a_free_plug_is_plugged_in():
    first = tasks_of(schedule(at_moment(electric_town({"Flat": ("A", 0)}))))[0]
    assert (first.kind, first.car, first.from_, first.to) == ("charge", "Flat", "A", "A")
    assert first.start < 365
    assert first.why.startswith("At 0% the car is too low for most trips, and it stands at a plug")


def test_one_drive_charges_and_rebalances():
    """The homes are short of cars at 08:00. The plug at the office is nearer."""
    cars = {f"{key}{n}": (key, 95) for key in "DEF" for n in range(3)} | {"Low": ("D", 25)}
    one_task = "id,earliest,latest,paid_anyway\nAnn,06:00,06:20,yes"
    plan = schedule(at_moment(electric_town(cars, {"B": 1, "E": 1}, one_task)), 300)
    assert ways(plan) == [("Ann", "charge", "Low", "D", "B")]


def test_every_task_names_its_car_and_its_reason_and_the_gain_has_a_range(morning):
    scenario, plan = morning
    assert {task.kind for task in tasks_of(plan)} == {"move", "charge"}
    assert all(task.car in scenario.cars and task.why.endswith(".") for task in tasks_of(plan))
    assert plan.expected.low < plan.expected.gain < plan.expected.high
    assert (plan.expected.gain > 0, plan.expected.baseline) == (True, "usual")
    assert "15 of the city's own days" in plan.expected.basis


def test_a_short_history_says_that_its_range_is_unchecked():
    plan = schedule(at_moment(electric_town(trips=drawn_trips(3)), day=date(3)))
    assert "3 days like it, too few to check the range" in plan.expected.basis


def test_trips_after_now_and_the_order_of_the_rows_change_nothing():
    trips = drawn_trips(23)
    now = datetime.datetime.combine(DATE, datetime.time(8, 30))
    known = [trip for trip in trips if trip[1] < now]
    # Trips of one moment are the ones whose order a sort by time leaves open.
    twins = [(start, end, b, a) for start, end, a, b in known[::9]]
    shuffled = random.Random(0).sample(known + twins, len(known + twins))
    plans = [
        schedule(at_moment(electric_town(trips=rows), "08:30"))
        for rows in (known + twins, trips + twins, shuffled)
    ]
    assert plans[0] == plans[1] == plans[2]
    assert plans[0] != schedule(at_moment(electric_town(trips=known[:-8] + twins), "08:30"))


def test_the_schedule_in_force_stays_unless_something_gains(morning):
    scenario, plan = morning
    again = schedule(scenario, 400, start=plan, seed=1)
    anew = schedule(scenario, 400, seed=1)
    kept, by_chance = (len(set(ways(plan)) & set(ways(other))) for other in (again, anew))
    assert kept >= 0.9 * len(set(ways(plan))) > by_chance


def test_a_task_in_force_that_loses_is_given_up(morning):
    scenario, plan = morning
    backwards = {
        "kind": "move",
        "car": "B0",
        "from": "B",
        "to": "E",
        "start": 450,
        "end": 460,
        "earliest": 450,
    }
    bad = core.Schedule(date=DATE, now=360, routes=[{"worker": "Ann", "tasks": [backwards]}])
    assert ("Ann", "move", "B0", "B", "E") not in ways(schedule(scenario, start=bad))
    locked = schedule(scenario, start=with_lock(bad, "Ann", 0))
    (kept,) = (task for task in locked.routes[0].tasks if task.locked)
    assert (kept.car, kept.to, kept.start, kept.why) == ("B0", "E", 450, "You locked it.")
    assert len(tasks_of(locked)) > len(tasks_of(plan)) / 2


def test_a_lock_that_cannot_be_kept_is_said(morning):
    scenario, plan = morning
    locked = with_lock(plan, "Bob", len(plan.routes[1].tasks) - 1)
    alone = replace(scenario, roster={"Ann": scenario.roster["Ann"]})
    assert "of Bob at" in schedule(alone, start=locked).warnings[0]


@pytest.mark.parametrize("kind", ["move", "charge"])
def test_a_dropped_task_stays_away_from_every_later_schedule(morning, kind):
    scenario, plan = morning
    at, gone = next((at, t) for at, t in enumerate(plan.routes[0].tasks) if t.kind == kind)
    plan = without_task(plan, "Ann", at)
    for seed in range(2):
        plan = schedule(scenario, start=plan, seed=seed)
        assert gone.car not in [task.car for task in tasks_of(plan, kind)]


def test_a_later_schedule_finds_its_workers_where_the_earlier_one_left_them(morning):
    scenario, plan = morning
    under_way = plan.routes[0].tasks[2]
    later = schedule(at_moment(scenario, clock(under_way.start + 2)), start=plan)
    assert (later.routes[0].place, later.routes[0].free_at) == (under_way.to, under_way.end)
    assert later.routes[0].tasks[0].start >= under_way.end
    with pytest.raises(core.InputError, match=f"start: is a schedule of {DATE}"):
        schedule(at_moment(scenario, day=date(22)), start=plan)


def test_a_night_shift_is_worth_as_much_on_either_side_of_midnight():
    cars = {f"{key}{n}": (key, 95) for key in "DEF" for n in range(5)}
    plans = [
        schedule(at_moment(electric_town(cars, roster=f"id,earliest,latest,paid_anyway\nNo,{hours},yes"), now, day), 300)
        for hours, now, day in (("22:00,06:00", "22:00", DATE), ("00:00,06:00", "00:00", date(22)))
    ]  # fmt: skip
    assert plans[0].expected.gain == pytest.approx(plans[1].expected.gain, rel=0.25)
    assert plans[1].expected.gain > 100


def test_a_night_shift_is_scheduled_after_midnight_too():
    town = electric_town(roster="id,earliest,latest,paid_anyway\nNo,22:00,06:00,yes")
    assert all(
        1560 <= t.start < 1800 for t in tasks_of(schedule(at_moment(town, "26:00"))) or [None]
    )


@pytest.mark.parametrize("order", [1, -1])
def test_nobody_is_paid_for_work_that_an_idle_colleague_would_do_for_nothing(order):
    rows = ["Ann,06:00,06:30,yes,", "Bob,06:00,06:30,no,1"][::order]
    roster = "\n".join(["id,earliest,latest,paid_anyway,worker_cost", *rows])
    scenario = at_moment(electric_town({"Flat": ("A", 0)}, roster=roster))
    for seed in range(3):
        assert {way[0] for way in ways(schedule(scenario, seed=seed))} == {"Ann"}


def test_those_who_are_paid_anyway_share_the_work(morning):
    days = core.evaluate(*morning).workdays
    loads = [sum(timed.minutes for timed in day.work) for day in days]
    assert (len(loads), max(loads) - min(loads) < 0.2 * max(loads)) == (2, True)


def test_a_break_is_a_task_within_its_window():
    roster = "id,earliest,latest,break_minutes,break_earliest,break_latest,paid_anyway\nAnn,06:00,14:00,45,07:00,07:30,yes"
    scenario = at_moment(electric_town(roster=roster))
    plan = schedule(scenario)
    (rest,) = tasks_of(plan, "break")
    assert (420 <= rest.start <= 450, rest.end - rest.start) == (True, 45)
    later = schedule(at_moment(scenario, clock(rest.start + 5)), start=plan)
    assert (tasks_of(later, "break"), tasks_of(later)[0].start >= rest.end) == ([], True)


def test_with_no_roster_shifts_are_chosen_and_a_limit_that_binds_is_said():
    def planned(workers, wage):
        settings = {"relocate__workers": workers, "relocate__worker_cost": wage}
        scenario = at_moment(electric_town(roster=""), relocate__shift_minutes=45, **settings)
        plan = schedule(scenario, 200)
        return core.evaluate(scenario, plan), briefing_of(scenario, plan)

    (one, said), (many, unsaid), (none, why) = planned(1, 5), planned(40, 20), planned(3, 5_000)
    assert (one.workers, "The limit of 1 worker holds this day back" in said.against()) == (1, True)
    assert (1 <= many.workers < 40, unsaid.limit(), many.wages) == (True, "", 20 * many.workers)
    assert all(day.back - day.depart <= 45.001 for day in many.workdays)
    assert (none.workers, "more than its worker costs" in why.headline()) == (0, True)


def test_an_hourly_wage_gets_no_cost_a_worker_on_top():
    scenario = at_moment(electric_town(roster="id,earliest,latest,hour_cost\nAnn,06:00,08:00,6"))
    found = core.evaluate(scenario, schedule(scenario))
    (day,) = found.workdays
    assert 0 < found.wages == pytest.approx((day.back - day.depart) / 10)


def test_service_tasks_are_fitted_in_and_each_one_left_out_says_why():
    rows = [
        "Clean,A0,cleaning,20,,,10:00,11:00,40",
        "Repair,B1,workshop,10,F,,,,80",
        "Rented,Z9,cleaning,10,,,,,",
        "Short,C0,inspection,90,,,06:00,07:00,",
        "Evening,C1,inspection,10,,,18:00,,",
        "Stuck,Dead,workshop,5,A,,,,",
        "Idle,D0,polishing,400,,,,,1",
        "Tomorrow,D1,cleaning,10,,2024-03-26,,,",
    ]
    town = electric_town(USUAL_CARS | {"Dead": ("F", 0)}, tasks=TASKS + "\n".join(rows))
    plan = schedule(at_moment(town), 300)
    done = {task.task: task for task in tasks_of(plan, "service")}
    assert (set(done), done["Repair"].to) == ({"Clean", "Repair"}, "F")
    assert 600 <= done["Clean"].earliest <= done["Clean"].start <= 640
    why = {row.task: row.why for row in plan.left_out}
    words = {
        "Rented": "may be rented out",
        "Short": "no longer fit",
        "Evening": "within their hours",
        "Stuck": "range",
        "Idle": "gain more otherwise",
    }
    assert {key: words[key] in why[key] for key in why} == dict.fromkeys(words, True)
    later = schedule(at_moment(town, "12:00"), start=schedule(at_moment(town, "11:30"), start=plan))
    assert "Clean" not in [row.task for row in (*later.left_out, *tasks_of(later, "service"))]


def test_a_service_task_takes_its_car_on_to_where_it_is_wanted():
    town = electric_town(
        {"Only": ("D", 95)}, tasks=TASKS + "Clean,Only,cleaning,20,,,07:00,07:45,40"
    )
    scenario = at_moment(town, "07:00", relocate__load_minutes=15)
    (service,) = tasks_of(schedule(scenario, 300), "service")
    assert (service.from_, service.to in "ABC", "where it earns more" in service.why) == (
        "D",
        True,
        True,
    )


@pytest.mark.parametrize(
    ("town", "now", "words"),
    [
        (electric_town(), "15:00", "the last shift ended at 14:00"),
        (
            electric_town(roster="", settings="[relocate]\nworkers = 0"),
            "06:00",
            "There are no workers",
        ),
        (electric_town({}), "06:00", "No car is parked"),
        (electric_town({"X": ("B", 1), "Y": ("C", 1)}, {}), "06:00", "no plug to charge one at"),
        (
            electric_town({"X": ("B", 0), "Y": ("C", 0)}),
            "06:00",
            "none has the range to a free plug",
        ),
    ],
)
def test_an_empty_schedule_names_its_cause(town, now, words):
    plan = schedule(at_moment(town, now))
    assert (tasks_of(plan), words in plan.note) == ([], True), plan.note


def test_with_no_plugs_or_no_batteries_it_only_moves_and_says_so():
    counted = Town(cars=[0, 0, 0, 5, 5, 5], roster=TWO)
    assumed = electric_town()
    assumed.tables["stations"] = (
        assumed.tables["stations"]
        .replace(",plugs", ",free_plugs,plug_basis")
        .replace(",2\n", ",2,assumed\n")
        .replace(",0\n", ",0,\n")
    )
    for town, words in (
        (electric_town(plugs={}), "have a plug"),
        (counted, "No cars table"),
        (assumed, "are assumed"),
    ):
        plan = schedule(at_moment(town))
        assert ({task.kind for task in tasks_of(plan)}, plan.expected.baseline) == (
            {"move"},
            "none",
        )
        assert all(x in " ".join(plan.warnings) for x in (words, "only moves cars"))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda s: replace(s, trips=None), "a schedule needs the trips table"),
        (lambda s: replace(s, cars={}, tables=s.tables - {"cars"}), "has no fleet to schedule for"),
        (lambda s: at_moment(s, day=date(0)), "none starts before 2024-03-04"),
        (lambda s: at_moment(s, "48:00"), "must be before 48:00"),
        (lambda s: at_moment(s, day="next week"), "schedule.date is 'next week'"),
    ],
)
def test_what_cannot_be_scheduled_is_refused_with_its_cause(change, words):
    with pytest.raises(core.InputError, match=words):
        schedule(change(at_moment(electric_town())))


def test_the_usual_rule_is_a_method(morning):
    plan = schedule(morning[0], method="usual")
    assert sorted(task.car for task in tasks_of(plan, "charge")) == ["A2", "B2", "D2", "E2"]
    assert ways(by_the_usual_rule(morning[0])) == ways(plan)


@pytest.mark.parametrize("sample", ["milan", "turin"])
def test_the_usual_rule_does_not_claim_to_have_weighed_a_service_task(sample):
    city = core.load_scenario(sample)
    for plan in (
        by_the_usual_rule(city),
        core.solve(city, "schedule", method="usual", iterations=5),
    ):
        assert core.evaluate(city, plan).feasible
        assert {left.why for left in plan.left_out} == {"The usual rule only charges cars."}


@pytest.mark.parametrize("seed", range(25))
def test_any_state_gets_a_schedule_that_keeps_the_rules_and_so_does_the_next(seed):
    rng = random.Random(seed)
    now = rng.uniform(0, 900)
    cars = {
        f"C{n}": (rng.choice(STATIONS), rng.choice([0, 5, 30, 60, 79.9, 100]), rng.choice(["", "", "yes"]), rng.choice(["", "", clock(now + rng.uniform(-20, 40))]))
        for n in range(rng.randrange(1, 40))
    }  # fmt: skip
    hours = ("06:00,14:00,30", "13:00,21:00,", "22:00,06:00,20", ",12:00,", "10:00,,", ",,")
    crew = [
        f"W{n},{rng.choice(hours)},{rng.choice(['', *STATIONS])},{rng.choice(['', 'yes'])},{rng.choice(['', 3])}"
        for n in range(rng.randrange(1, 5))
    ]
    roster = "\n".join(
        ["id,earliest,latest,break_minutes,start_station,paid_anyway,hour_cost", *crew]
    )
    tasks = [
        f"T{n},C{rng.randrange(9)},x,{rng.choice([0, 15, 200])},{rng.choice(['', '', 'C'])},,{rng.choice([',', '09:00,16:00'])},99"
        for n in range(5)
    ]
    travel = [
        f"{a},{b},{rng.choice([0, 4, 40])},{rng.choice([0, 4, 40])}"
        for a in STATIONS[:4]
        for b in STATIONS
        if a != b
    ]
    town = electric_town(
        cars,
        {key: rng.randrange(3) for key in STATIONS[:3]},
        roster if seed % 4 else "",
        capacity=rng.choice([3, 9]),
        tasks=TASKS + "\n".join(tasks),
        travel="\n".join(["from,to,car_minutes,bike_minutes", *travel[: 20 * (seed % 2)]]),
        traffic="hour,car_factor\n8,3\n9,0.5\n",
    )
    settings = {
        "fleet__walk_metres": rng.choice([0, 500]),
        "relocate__workers": 3,
        "relocate__worker_cost": 5,
    }
    scenario = at_moment(town, clock(now), **settings)
    assert core.evaluate(scenario, by_the_usual_rule(scenario)).feasible
    plan = schedule(scenario, 20, method=rng.choice(["auto"] * 4 + ["usual"]))
    for route in plan.routes:
        for at, task in enumerate(route.tasks):
            if task.kind != "break" and rng.random() < 0.3:
                plan = with_lock(plan, route.worker, at)
    later = schedule(at_moment(town, clock(now + rng.uniform(1, 200)), **settings), 20, start=plan)
    assert all(task.start >= later.now for task in tasks_of(later))


def test_a_plan_of_requests_says_that_it_takes_every_car_to_charge():
    flat = electric_town({f"C{n}": (STATIONS[n], 1) for n in range(6)}, {}).scenario()
    day = core.plan_day(flat, DATE, iterations=20)
    assert "assumes that every parked car charges" in day.plan.expected.basis
    assert day.warnings[-1].startswith("6 of 6 cars are too low to rent")


def test_a_stopped_search_gives_no_other_reason():
    town = electric_town(roster="", tasks=TASKS + "Idle,D0,polishing,200,,,,,0")
    schedule(at_moment(town), 1)  # so that there is nothing to compile
    run = Run(seconds=60)
    run.stop()
    plan = plan_schedule(at_moment(town), "auto", run)
    assert ["was stopped" in words for words in (plan.note, plan.left_out[0].why)] == [True, True]


def in_force(*tasks, now=0):
    rows = [
        dict(zip(("kind", "car", "from", "to", "start", "end"), task, strict=True))
        for task in tasks
    ]
    return core.Schedule(date=DATE, now=now, routes=[{"worker": "Ann", "tasks": rows}])


@pytest.mark.parametrize(
    "town", [electric_town(plugs={}), electric_town(plugs={"E": 1}), Town(roster=TWO)]
)
def test_a_charge_in_force_goes_when_its_plug_does(town):
    plan = schedule(
        at_moment(town), start=with_lock(in_force(("charge", "A2", "A", "A", 370, 375)), "Ann", 0)
    )
    assert "A" not in [task.to for task in tasks_of(plan, "charge")]
    assert any("The locked charge of Ann at 06:10" in warning for warning in plan.warnings)


def test_a_lock_keeps_the_tasks_that_bring_its_car():
    before = in_force(("charge", "Low", "B", "A", 370, 377), ("move", "Low", "A", "F", 700, 707))
    plan = schedule(at_moment(electric_town({"Low": ("B", 15)})), start=with_lock(before, "Ann", 1))
    assert [(t.to, t.start, t.locked) for t in tasks_of(plan)][:2] == [
        ("A", 370, None),
        ("F", 700, True),
    ]


def test_a_worker_who_is_riding_first_arrives():
    before = with_lock(in_force(("move", "F0", "F", "A", 600, 607)), "Ann", 0)
    plan = schedule(at_moment(electric_town(), "09:59"), start=before)
    assert (plan.routes[0].place, tasks_of(plan)[0].start) == ("F", 600)


def test_an_hourly_worker_is_not_kept_waiting_for_a_task_that_does_not_pay_for_it():
    tasks = TASKS + "Early,X,cleaning,10,,,06:00,06:30,30\nLate,Y,cleaning,10,,,17:00,17:30,40"
    roster = "id,earliest,latest,hour_cost\nAnn,06:00,18:00,20"
    town = electric_town({"X": ("A", 0), "Y": ("B", 0)}, {}, roster, tasks=tasks)
    assert [task.task for task in tasks_of(schedule(at_moment(town)))] == ["Late"]


def test_two_tasks_on_one_car_are_done_in_one_visit_and_one_may_take_no_time():
    tasks = (
        TASKS
        + "Wash,X,cleaning,20,,,,07:00,\nLook,X,inspection,10,,,,07:00,\nPhoto,Y,photo,0,,,12:00,12:00,"
    )
    roster = "id,earliest,latest,break_minutes,break_earliest,break_latest,paid_anyway\nAnn,06:00,14:00,30,12:00,12:00,yes"
    plan = schedule(
        at_moment(electric_town({"X": ("A", 0), "Y": ("B", 0)}, {}, roster, tasks=tasks))
    )
    assert {task.task for task in tasks_of(plan, "service")} >= {"Wash", "Look"}


def test_time_spent_on_service_tasks_is_missing_from_the_expected_gain():
    plans = [
        schedule(at_moment(electric_town(tasks=TASKS + rows)))
        for rows in ("", "Refit,F2,refit,450,,,,,9000")
    ]
    assert (
        len(tasks_of(plans[1], "service")),
        plans[1].expected.gain < plans[0].expected.gain / 2,
    ) == (1, True)
