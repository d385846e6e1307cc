import datetime
import json
import random
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

import core
from core.charge.planner import idle_plan
from core.common.words import clock
from core.dispatch.on_duty import on_duty
from core.dispatch.replanning.progress import after, done_up_to
from core.intake.formats.files import File
from core.operations import events
from core.operations.crew import with_names
from core.operations.day import Day
from core.operations.demo import simulated_reports
from core.operations.duties import duties_of
from core.operations.estimates import estimates_of
from core.operations.events import Reason
from core.operations.offers import best_offer
from core.operations.publishing import publication
from core.operations.review import review_of
from core.operations.streets import for_dispatch, for_round
from core.operations.tracked import Status
from core.results.briefing import briefing_of
from core.results.bundle import bundle_of, read_bundle
from core.scenario.rows import Request
from core.scenario.scenario import Table
from core.search.run import Run
from core.service import NewEntry, WorkingCopy
from core.store import days as stored_days
from core.store import scenarios
from tests.support.commands import ROOT
from tests.support.days import Day as SmallDay
from tests.support.days import random_day, three_cars
from tests.support.operations import DATE, Running, imported_into, with_cars, with_crew

TOMORROW = DATE + datetime.timedelta(days=1)


@pytest.fixture
def run(tmp_path):
    """Ann is to take the three fullest cars from A to B, at 08:00, 09:00 and 10:00."""
    spare = ("P9", "A", 570, 600, 90, 5)
    day = SmallDay([*three_cars().requests.values(), spare], traffic="ignore")
    scenario = with_cars(day.scenario(), "A", K1=95, K2=90, K3=85, K4=80, Flat=10)
    running = Running(tmp_path / "plans.sqlite", with_crew(scenario, "Ann", "Bob"), 400)
    running.publish(running.relocations())
    running.first = running.day.open_moves()[0].worker
    running.other = "Bob" if running.first == "Ann" else "Ann"
    return running


def where(scenario):
    names = {(s.lat, s.lon): key for key, s in scenario.stations.items()}
    return {key: names[car.lat, car.lon] for key, car in scenario.cars.items()}


def offer_now(running):
    return best_offer(running.day, running.now, Run(iterations=300))


def test_a_done_move_changes_the_fleet_and_tomorrow_starts_from_there(run):
    assert [t.car for t in run.day.open_moves()] == ["K1", "K2", "K3"]
    run.at(495).report(events.Done(worker=run.first, move=run.move("P1")))
    run.at(545).report(events.Failed(worker=run.first, move=run.move("P2"), reason=Reason.NO_START))
    tomorrow = run.morning_of(TOMORROW)
    assert where(tomorrow) == {"K1": "B", "K2": "A", "K3": "A", "K4": "A", "Flat": "A"}
    assert tomorrow.cars["K1"].battery == 90  # 5 of 100 km
    assert set(where(run.day.morning).values()) == {"A"}
    (row,) = review_of(run.day)
    assert row[1:9] == (3, 1, 0, 1, 1, "car won't start (1)", 126, 41)


def test_a_failed_moves_delivery_is_offered_another_car(run):
    run.at(495).report(events.Done(worker=run.first, move=run.move("P1")))
    assert offer_now(run) is None
    late = Request(
        id="New 1", kind="pickup", station="A", earliest=545, latest=555, battery=90, revenue=7
    )
    run.at(541).report(events.Failed(worker=run.first, move=run.move("P2"), reason=Reason.NO_CAR))
    run.report(events.RequestAdded(request=late))
    offer = offer_now(run)
    assert (offer.gain, offer.impossible) == (27, 0)
    run.publish(offer.briefing)
    moves = [(t.worker, t.move.pickup, t.move.delivery, t.car) for t in run.day.open_moves()]
    assert moves == [(run.first, "New 1", "D2", "K4"), (run.first, "P3", "D3", "K3")]


def test_a_worker_who_is_out_hands_on_and_a_tap_that_crossed_still_counts(run):
    third = run.move("P3")
    run.at(495).report(events.Done(worker=run.first, move=run.move("P1")))
    run.report(events.Out(worker=run.first, name=run.first))
    assert [e.risk for e in estimates_of(run.day, 495)[run.first]] == [f"{run.first} is out."] * 2
    offer = offer_now(run)
    assert (offer.gain, offer.impossible) == (42 + 43 - 10, 2)
    run.publish(offer.briefing)
    day = run.at(615).report(events.Done(worker=run.first, move=third))
    assert day.crossed == {len(day.log): f"it had gone to {run.other}"}
    assert [t.move.pickup for t in day.open_moves(run.other)] == ["P2"]


def test_running_late_puts_a_window_at_risk_and_a_correction_takes_that_back(run):
    day = run.at(470).report(events.Late(worker=run.first, minutes=25))
    first = estimates_of(day, 470)[run.first][0]
    assert (first.delay, "due to be taken by 08:10" in first.risk) == (25, True)
    day = run.report(events.Corrected(number=len(day.log)))
    assert not any(e.risk for e in estimates_of(day, 470)[run.first])
    day = run.report(events.Corrected(number=len(day.log)))
    assert (len(day.log), estimates_of(day, 470)[run.first][0].delay) == (4, 25)


def test_of_planners_who_publish_at_once_one_wins_and_the_others_are_told(run):
    briefing = run.relocations()

    def attempt(_):
        try:
            return run.publish(briefing, based_on=1).version
        except core.InputError as error:
            return str(error)

    with ThreadPoolExecutor(4) as pool:
        answers = list(pool.map(attempt, range(4)))
    assert answers.count(2) == 1
    assert sum("version 2 was published at 06:40" in str(a) for a in answers) == 3
    assert len(run.day.log) == 2


def test_a_report_counts_once_and_outlives_a_kill(run, tmp_path):
    script = (
        "import os, pathlib, signal, sys\n"
        "from core.operations.events import Late\nfrom core.service import NewEntry\n"
        "from tests.support.operations import DATE, service_on\n"
        "days = service_on(pathlib.Path(sys.argv[1])).days\n"
        "late = NewEntry(Late(worker='Ann', minutes=5), key='tap')\n"
        "days.record(days.open(sys.argv[2], DATE), [late] * 2)\n"
        "os.kill(os.getpid(), signal.SIGKILL)"
    )
    killed = subprocess.run(
        [sys.executable, "-c", script, tmp_path / "plans.sqlite", run.name],
        cwd=ROOT,
        check=False,
    )
    again = run.record(NewEntry(events.Late(worker="Ann", minutes=5), key="tap"))
    assert (killed.returncode, [entry.key for entry in again.log[1:]]) == (-9, ["tap"])


def test_importing_another_day_keeps_the_last_and_the_citys_settings_and_roster(run):
    known = run.day.morning.with_settings({"relocate.change_cost": 9})
    imported_into(run.service, known)
    new = SmallDay([("P7", "A", 0, 9, 50, 1), ("D7", "B", 0, 99, 0, 1)], workers=5).scenario()
    today = run.day
    tomorrow = imported_into(run.service, new, TOMORROW).day
    assert (list(tomorrow.morning.requests), list(tomorrow.morning.roster)) == (
        ["P7", "D7"],
        ["Ann", "Bob"],
    )
    assert (
        tomorrow.morning.settings.relocate.change_cost,
        tomorrow.morning.settings.relocate.workers,
    ) == (9, 5)
    assert ("P1" in today.morning.requests, len(today.open_moves())) == (True, 3)


def test_tomorrow_follows_today_even_if_it_was_planned_before_today_ended(run):
    evening = WorkingCopy(run.service.days.open(run.name, TOMORROW))
    briefing = briefing_of(evening.scenario, core.solve(evening.scenario, iterations=50))
    run.service.days.publish(evening, briefing, evening.made_from("relocate"))
    run.at(495).report(events.Done(worker=run.first, move=run.move("P1")))
    tomorrow = run.service.days.open(run.name, TOMORROW).day
    assert (where(tomorrow.morning)["K1"], tomorrow.open_moves()[0].car) == ("B", "K2")


def test_a_refresh_renames_the_cars_and_outranks_an_older_tap(run):
    a, b = (run.day.morning.stations[key] for key in "AB")
    text = f"Plate,Latitude,Longitude,SoC\nK1,{b.lat},{b.lon},70\nK3,{a.lat},{a.lon},85\nZ9,{a.lat},{a.lon},99"
    first = run.move("P1")
    run.at(500).service.feeds.refresh_from(run.stored, [File("cars.csv", text.encode())])
    assert [t.car for t in run.day.open_moves()][:2] == ["Z9", "K3"]
    day = run.record(NewEntry(events.Done(worker=run.first, move=first), 492))
    assert where(day.fleet.laid_over(day.morning, 500)) == {"K1": "B", "K3": "A", "Z9": "A"}
    elsewhere = File("cars.csv", b"id,lat,lon,battery\nX,59.9,10.7,50")
    with pytest.raises(core.InputError, match="another city"):
        run.service.feeds.refresh_from(run.stored, [elsewhere])


@pytest.fixture(scope="module")
def milan():
    sample = replace(core.load_scenario("milan"), trips=None)
    return with_crew(sample, *"ABCDEFG", earliest=360.0, latest=900.0)


def test_one_crew_and_one_fleet_serve_the_round_the_dispatch_and_the_relocations(milan, tmp_path):
    running = Running(
        tmp_path / "plans.sqlite", milan.with_settings({"charge.vans": 1, "charge.workers": 3}), 350
    )
    too_early = for_dispatch(running.day, running.day.morning, 350)
    stale = briefing_of(too_early, core.solve(too_early, "dispatch", method="greedy"))
    scenario, free = for_round(running.day, running.day.morning, 350)
    plan = with_names(core.solve(scenario, "charge", iterations=200), scenario, free)
    assert core.evaluate(scenario, plan).feasible
    in_round = {duty.worker for duty in running.publish(briefing_of(scenario, plan)).duties}
    assert {"A", "B"} <= in_round <= set("ABCD")
    with pytest.raises(core.InputError, match="is in the charging round"):
        running.publish(stale)
    streets = for_dispatch(running.day, running.day.morning, 350)
    assert on_duty(streets).keys() == set("ABCDEFG") - in_round
    dispatch = briefing_of(streets, core.solve(streets, "dispatch", method="greedy"))
    assert {duty.worker: duty.colour for duty in duties_of(dispatch)}["G"] == 7
    running.publish(dispatch)
    running.publish(running.relocations())
    cars = [t.car for t in running.day.open_moves() if t.car]
    assert len(cars) == len(set(cars)) > len(plan.moves)
    for tracked in running.day.open_moves(job="charge"):
        running.at(480).report(events.Done(worker=tracked.worker, move=tracked.move.id))
    fleet = running.day.fleet
    assert sum(s.free_plugs for s in milan.stations.values()) - sum(fleet.plugs.values()) == len(
        plan.moves
    )
    assert all(fleet.nearest[move.car] == move.station for move in plan.moves)
    assert not {m.car for m in plan.moves} & for_round(running.day, milan, 480).scenario.cars.keys()


def test_a_ride_that_is_under_way_is_not_begun_again(milan, tmp_path):
    running = Running(tmp_path / "plans.sqlite", milan, 360)
    streets = for_dispatch(running.day, milan, 360)
    first = briefing_of(streets, core.solve(streets, "dispatch", method="greedy"))
    running.publish(first)
    rider = max(
        (d for d in first.evaluation.duties if d.tasks), key=lambda d: d.tasks[0].reaches_car
    )
    task = rider.tasks[0]
    assert task.reaches_car > 364
    streets = for_dispatch(running.day, milan.with_settings({"dispatch.start": "06:03"}), 363)
    later = on_duty(streets)[rider.worker.row_id]
    assert (later.start.place, later.hours[0]) == (
        task.car.place,
        pytest.approx(task.reaches_car, abs=1),
    )


def test_a_round_needs_the_ride_from_where_its_worker_last_parked(tmp_path):
    scenario = with_crew(three_cars().scenario(), "Ann")
    running = Running(tmp_path / "plans.sqlite", scenario, 400)
    running.publish(running.relocations())
    for pickup, time in (("P1", 492), ("P2", 552), ("P3", 607)):
        running.at(time).report(events.Done(worker="Ann", move=running.move(pickup)))

    def free_at(start):
        base = running.day.morning.with_settings({"charge.start": start})
        return for_round(running.day, base, 607).free

    assert (free_at("10:08"), free_at("10:27")) == ([], ["Ann"])  # the depot is 20 minutes away
    depot = events.Stop(label="Depot", place=scenario.depot, time=608)
    call = events.PublishedMove(id="call", origin=None, destination=depot, call=events.VanCall())
    duty = events.Duty(worker="Ann", name="Ann", colour=1, start=depot, moves=(call,))
    with pytest.raises(core.InputError, match="no time for the ride between"):
        publication(running.day, "charge", [duty], 0, 607)


def test_ticked_dispatch_moves_are_done_once_the_rest_is_published(milan, tmp_path):
    running = Running(tmp_path / "plans.sqlite", milan, 360)
    streets = for_dispatch(running.day, milan, 360)
    first = briefing_of(streets, core.solve(streets, "dispatch", method="greedy"))
    tasks = [task for duty in first.evaluation.duties for task in duty.tasks[:1] if task.charges]
    ticked = done_up_to(first.evaluation.duties, {tasks[0].car.id})
    later = after(streets.with_settings({"dispatch.start": clock(ticked[0].ends + 1)}), ticked)
    rest = briefing_of(later, core.solve(later, "dispatch", method="greedy"))
    copy = WorkingCopy(running.stored, now=360)
    running.service.days.publish(copy, rest, copy.made_from("dispatch"), ticked)
    day = running.day
    assert [t.car for t in day.moves.values() if t.status == Status.DONE] == [ticked[0].car]
    assert (day.fleet.nearest[ticked[0].car], list(day.fleet.charging)) == (
        ticked[0].to,
        [ticked[0].car],
    )
    assert len(day.open_moves()) == len(rest.evaluation.tasks) > 0


def crewed(seed):
    rng, day = random.Random(seed), random_day(seed, most_each=12, workers=3, shift_minutes=240)
    scenario = with_cars(day.scenario(), day.stations[0], K1=90, K2=70)
    if seed % 2:
        scenario = with_crew(
            scenario,
            *"XYZ",
            earliest=470.0,
            latest=760.0,
            break_minutes=rng.choice([0, 20]),
            hour_cost=rng.choice([None, 6]),
        )
    return scenario.with_settings({"relocate.traffic": "expect" if seed % 3 == 0 else "ignore"})


@pytest.mark.parametrize("seed", range(8))
def test_a_day_of_surprises_serves_nothing_twice_and_reads_back_the_same(seed, tmp_path):
    rng, running = random.Random(seed), Running(tmp_path / "plans.sqlite", crewed(seed), 430)
    running.publish(running.relocations(100))
    offers = 0
    for now in range(470, 760, 35):
        while due := list(simulated_reports(running.day, running.now, now)):
            running.record(*(NewEntry(event, time) for time, event in due))
        if waiting := running.at(now).day.open_moves():
            one = rng.choice(waiting)
            running.report(rng.choice([
                events.Failed(worker=one.worker, move=one.move.id, reason=rng.choice(list(Reason))),
                events.Late(worker=one.worker, minutes=15),
                events.RequestCancelled(request=one.move.delivery),
            ]))  # fmt: skip
        if offer := best_offer(running.day, now, Run(iterations=100)):
            offers += 1
            running.publish(offer.briefing)
            scenarios._recent.clear()
            assert (
                running.service.days.published(running.day, "relocate").evaluation.violations == ()
            )
    day = running.day
    served = [
        key
        for t in day.moves.values()
        if t.status == Status.DONE
        for key in (t.move.pickup, t.move.delivery)
    ]
    assert len(served) == len(set(served)) > 0
    assert offers
    stored_days._known.clear()
    assert (
        running.day.moves == day.moves == Day.of(day.city, DATE, day.morning).after(day.log).moves
    )


def test_a_store_of_the_released_format_takes_cities_and_keeps_its_plans(tmp_path):
    released = ROOT / "tests" / "released"
    connection = sqlite3.connect(tmp_path / "plans.sqlite")
    connection.executescript((released / "store.sql").read_text("utf-8"))
    running = Running(tmp_path / "plans.sqlite", three_cars().scenario())
    running.publish(running.relocations())
    names = [name for (name,) in connection.execute("SELECT name FROM plans")]
    connection.close()
    assert names == list(json.loads((released / "surface.json").read_text("utf-8"))["headlines"])
    assert len(running.day.open_moves()) == 3


def all_three_published(path, scenario):
    running = Running(path, scenario.with_settings({"charge.vans": 1, "charge.workers": 1}), 350)
    city, free = for_round(running.day, running.day.morning, 350)
    plan = with_names(core.solve(city, "charge", iterations=100), city, free)
    running.publish(briefing_of(city, plan))
    streets = for_dispatch(running.day, running.day.morning, 350)
    running.publish(briefing_of(streets, core.solve(streets, "dispatch", iterations=100)))
    running.publish(running.relocations())
    return running


@pytest.mark.parametrize("has_roster", [True, False])
def test_an_accepted_offer_is_not_followed_by_one_that_takes_sound_moves_off(
    milan, tmp_path, has_roster
):
    milan = milan if has_roster else milan.with_settings({"relocate.roster": "ignore"})
    running = all_three_published(tmp_path / "plans.sqlite", milan)
    first, *others = running.day.open_moves(job="dispatch")
    last = max(tracked.move.destination.time for tracked in others)
    running.at(362).report(events.Out(worker=first.worker, name="Somebody"))
    while offer := best_offer(running.day, 362, Run(iterations=100)):
        estimates = estimates_of(running.day, 362).values()
        at_risk = sum(bool(e.risk) for own in estimates for e in own if e.tracked.job == offer.job)
        assert (offer.impossible > 0) == (at_risk > 0)
        assert len(running.day.log) < 9
        running.service.days.accept(running.stored, offer)
    left = running.day.open_moves(job="dispatch")
    assert (running.day.open_moves(first.worker), len(left) > len(others) / 2) == ([], True)
    assert max(tracked.move.destination.time for tracked in left) <= last + 2


def test_without_hours_one_shift_holds_all_of_a_workers_jobs(milan, tmp_path):
    day = all_three_published(
        tmp_path / "p.sqlite", milan.with_settings({"relocate.roster": "ignore"})
    ).day
    duties = [[a.duty for (_, key), a in day.assignments.items() if key == w] for w in day.people]
    spans = [
        max(d.finish for d in own) - min(d.start.time for d in own) for own in duties if own[1:]
    ]
    assert max(spans, default=0) <= 310  # a duty has the rush hours in full
    assert len(day.people) > len({key for job, key in day.assignments if job == "relocate"})


def test_a_round_whose_driver_is_out_is_at_risk_and_can_be_called_off(milan, tmp_path):
    running = all_three_published(tmp_path / "plans.sqlite", milan)
    move = next(t for t in running.day.open_moves(job="charge") if t.move.origin)
    running.at(370).report(events.Done(worker=move.worker, move=move.move.id))
    day = running.report(events.Out(worker="A", name="A"))
    assert day.stranding_the_round() == ["A"]
    assert estimates_of(day, 370)[move.worker][0].risk == "A, who drives a van, is out."
    running.publish(briefing_of(day.morning, idle_plan(day.morning)))
    assert (running.day.open_moves(job="charge"), running.day.stranding_the_round()) == ([], [])
    assert running.day.moves[move.move.id].status == Status.DONE


def test_on_the_eve_a_change_has_its_cost_and_a_replaced_plan_is_not_reviewed(milan, tmp_path):
    dear = milan.with_settings({"relocate.change_cost": 500})
    running = Running(tmp_path / "plans.sqlite", dear, -600)
    running.publish(running.relocations(5))
    dropped = running.day.open_moves()[0].move
    running.report(
        events.RequestCancelled(request=dropped.pickup, station=dropped.first_stop.station)
    )
    # A booking that pays for a worker of its own, so that there is sure to be an offer.
    for kind, stop in (("pickup", dropped.first_stop), ("delivery", dropped.destination)):
        booking = Request(
            id=f"New {kind}", kind=kind, station=stop.station, earliest=600, latest=720,
            battery=90 if kind == "pickup" else 0, revenue=100,
        )  # fmt: skip
        running.report(events.RequestAdded(request=booking))
    offer = best_offer(running.day, -600, Run(iterations=300))
    assert {change.was for change in offer.changes} == {"Nobody"}
    assert not running.day.is_cancelled(dropped.pickup, "another station")
    running.publish(running.relocations())
    assert sum(row.planned for row in review_of(running.day)) == len(running.day.open_moves())


@pytest.mark.parametrize("has_roster", [True, False])
def test_plans_of_a_running_day_leave_its_tables_alone_and_are_stored_whole(
    milan, tmp_path, has_roster
):
    milan = milan if has_roster else replace(milan, roster=Table())
    running = all_three_published(tmp_path / "plans.sqlite", milan).at(380)
    morning = running.day.morning
    later = morning.with_settings({"charge.start": "06:20", "dispatch.start": "06:20"})
    streets = for_dispatch(running.day, later, 380)
    city = for_round(running.day, later, 380).scenario
    for briefing in (
        running.relocations(50),
        briefing_of(streets, core.solve(streets, "dispatch", method="greedy")),
        briefing_of(city, core.solve(city, "charge", iterations=50)),
    ):
        made = briefing.scenario
        assert (made.roster, made.workers) == (morning.roster, morning.workers)
        assert made.settings.relocate == morning.settings.relocate
        _, again = read_bundle(File("x.zip", bundle_of("x", briefing)))
        assert again.scenario.crew_so_far == made.crew_so_far != {}
        assert (again.headline(), again.evaluation.violations) == (briefing.headline(), ())
