"""A published schedule, the fleet as last seen, and whatever the crew reports."""

import datetime
import random
from dataclasses import replace

import pytest

import core
from core.intake.load import load_uploads
from core.operations import events
from core.operations.estimates import estimates_of
from core.operations.events import Reason
from core.operations.fleet_now import CarState, cars_now, chargers_now
from core.operations.review import review_of
from core.operations.tracked import Status
from core.scenario.rows import Request, ServiceTask
from core.scenario.scenario import Table
from core.search.run import Run
from core.service import WorkingCopy
from tests.support.days import three_cars
from tests.support.electric import TUESDAY, ElectricTown
from tests.support.histories import Town, as_recorded, date, drawn_trips
from tests.support.operations import Running, imported_into, with_cars, with_crew

WEDNESDAY = TUESDAY + datetime.timedelta(1)


@pytest.fixture(scope="module")
def town():
    return ElectricTown().scenario()


@pytest.fixture
def run(town, tmp_path):
    """Two workers from 06:00 to 12:00, with six low cars and four plugs."""
    running = Running(tmp_path / "plans.sqlite", town, 350, TUESDAY)
    running.publish(running.schedule())
    return running


def first(run, kind="charge", is_driven=True):
    moves = run.day.open_moves()
    return next(t for t in moves if t.move.task == kind and t.move.is_in_place != is_driven)


def about(tracked):
    return {"worker": tracked.worker, "move": tracked.move.id}


def refresh(run, without=(), **batteries):
    cars = run.day.fleet.laid_over(run.day.morning, run.now).cars.values()
    kept = (replace(c, battery=batteries.get(c.id, c.battery)) for c in cars if c.id not in without)
    run.report(events.Refreshed(cars=tuple(kept)))


def risks(run):
    return {
        e.tracked.move.id: e.risk
        for own in estimates_of(run.day, run.now).values()
        for e in own
        if e.risk
    }


def accept(run):
    if offer := run.offer():
        assert offer.briefing.evaluation.violations == ()
        run.service.days.accept(run.stored, offer)
    return offer


def test_a_done_charge_puts_its_car_on_the_plug(run):
    task = first(run)
    goal = task.move.destination
    run.at(400).report(events.Done(**about(task)))
    car = cars_now(run.day, 430)[task.car]
    rules = run.day.morning.settings.fleet
    battery = 15 - 100 * goal.km / rules.range_km + 100 * 30 / rules.full_charge_minutes
    assert (car.state, car.station.id, car.battery) == (
        CarState.CHARGING,
        goal.station,
        pytest.approx(battery, abs=0.02),
    )
    assert {x.station.id: x.used for x in chargers_now(run.day, 430) if x.used} == {goal.station: 1}


def test_with_every_car_gone_all_is_at_risk_and_a_schedule_without_them_is_offered(run):
    assert (risks(run), run.offer()) == ({}, None)
    tasks = run.day.open_moves()
    refresh(run, without=run.day.fleet.cars)
    assert set(risks(run)) == {tracked.move.id for tracked in tasks}
    assert accept(run).impossible == len(tasks)
    assert run.day.open_moves() == []


def test_after_a_delay_a_schedule_is_offered_that_has_nothing_at_risk(run):
    run.at(355).report(events.Late(worker=run.day.open_moves()[0].worker, minutes=40))
    assert risks(run)
    accept(run)
    assert risks(run) == {}


def test_a_task_whose_car_is_rented_takes_another_that_needs_it(run):
    task = first(run)
    other = task.car.replace("15", "90")
    refresh(run, without=[task.car], **{other: 20})
    assert (run.day.moves[task.move.id].car, task.move.id in risks(run)) == (other, False)


def test_a_worker_who_is_riding_keeps_the_task_while_its_car_is_there(run):
    task = run.day.open_moves()[0]
    estimate = estimates_of(run.day, run.now)[task.worker][0]
    run.at(estimate.sets_out + 3)
    nothing = run.schedule()
    nothing = replace(nothing, plan=nothing.plan.model_copy(update={"routes": ()}))
    for _ in range(2):
        run.publish(nothing)
        (kept,) = estimates_of(run.day, run.now)[task.worker]
        assert (kept.tracked.move.id, kept.arrives) == (
            task.move.id,
            pytest.approx(max(estimate.arrives, run.now)),
        )
    refresh(run, without=[task.car])
    run.publish(nothing)
    assert run.day.open_moves(task.worker) == []


@pytest.mark.parametrize(
    ("reason", "back_after_a_refresh", "lasts"),
    [
        (Reason.RENTED, True, False),
        (Reason.NO_CAR, True, False),
        (Reason.DAMAGED, False, True),
        (Reason.NO_START, False, True),
    ],
)
def test_a_car_that_cannot_be_taken_gets_no_task(run, town, reason, back_after_a_refresh, lasts):
    task = first(run)
    run.at(370).report(events.Failed(**about(task), reason=reason))
    assert task.car not in {t.task.car for t in run.schedule().evaluation.tasks}
    refresh(run.at(380))
    assert (cars_now(run.day, 380)[task.car].state == CarState.LOW) == back_after_a_refresh
    later = imported_into(run.service, town, date(25))
    assert (task.car in later.day.fleet.out_of_service) == lasts


def test_a_car_is_out_of_service_until_it_is_put_back_but_can_go_to_the_workshop(run):
    run.report(events.OutOfService(car="C15"))
    run.date = WEDNESDAY
    assert "C15" not in {timed.task.car for timed in run.schedule().evaluation.tasks}
    task = ServiceTask(id="W", car="C15", kind="workshop", minutes=5, to="F", value=500)
    run.report(events.TaskAdded(task=task))
    briefing = run.schedule()
    assert [t.task.kind for t in briefing.evaluation.tasks if t.task.car == "C15"] == ["service"]
    assert briefing.plan.dropped == ()
    run.report(events.BackInService(car="C15"))
    assert run.service.days.open(run.name, date(24)).day.fleet.out_of_service == {}
    run.report(events.Corrected(number=len(run.day.log)))
    assert list(run.service.days.open(run.name, date(24)).day.fleet.out_of_service) == ["C15"]


def test_a_dirty_car_stays_due_for_cleaning_and_a_done_task_does_not(run):
    def due(day):
        stored = run.service.days.open(run.name, day)
        return {
            (task.car, task.id == "T1") for task in stored.day.service_tasks(stored.facts).values()
        }

    task = first(run)
    run.at(370).report(events.Failed(**about(task), reason=Reason.DIRTY))
    run.at(660).report(events.Done(**about(first(run, "service", is_driven=False))))
    assert due(TUESDAY) == due(date(30)) == {(task.car, False), ("gone", False)}


def test_a_blocked_charger_is_one_plug_fewer_for_the_day(run):
    task = first(run)
    station = task.move.destination.station
    run.at(370).report(events.Started(**about(task)))
    run.at(380).report(events.Failed(**about(task), reason=Reason.BLOCKED))
    car = cars_now(run.day, 380)[task.car]
    assert (car.station.id, car.state) == (station, CarState.LOW)
    assert run.schedule().scenario.stations[station].plugs == 1
    assert run.morning_of(WEDNESDAY).stations[station].plugs == 2


def test_a_given_car_is_its_workers_next_task_through_later_schedules(run):
    days = run.service.days
    days.give_car(run.stored, "F90", "R1", "A", Run(iterations=200))
    run.publish(run.schedule())
    given = run.day.open_moves("R1")[0]
    assert (given.car, given.move.destination.station, given.move.locked) == ("F90", "A", True)
    with pytest.raises(core.InputError, match="charged already"):
        days.give_car(run.stored, "E90", "R0", "", Run(iterations=200))
    days.give_car(run.stored, "E15", "R0", "", Run(iterations=200))
    given = run.day.open_moves("R0")[0]
    assert (given.car, given.plugs_in, given.move.destination.station) == ("E15", True, "D")


def test_a_move_that_its_worker_left_can_be_handed_over_and_closed(run):
    task = first(run)
    other = "R1" if task.worker == "R0" else "R0"
    run.at(370).report(events.Started(**about(task)))
    run.report(events.Out(worker=task.worker, name="x"))
    with pytest.raises(core.InputError, match="is out"):
        run.service.days.hand_over(run.stored, task.move.id, task.worker, "x")
    run.service.days.hand_over(run.stored, task.move.id, other, "y")
    accept(run)
    assert (run.day.open_moves(task.worker), run.day.open_moves(other)[0].car) == ([], task.car)
    run.at(390).report(events.Done(worker=other, move=task.move.id))
    assert run.day.fleet.nearest[task.car] == task.move.destination.station


def test_taking_back_a_publication_leaves_a_driven_car_with_its_driver(run):
    task = first(run)
    run.at(370).report(events.Started(**about(task)))
    run.report(events.Corrected(number=1))
    (left,) = run.day.open_moves()
    assert (left.worker, left.car, left.status) == (task.worker, task.car, Status.STARTED)
    assert run.schedule().scenario.cars[task.car].ready > 370


def test_a_break_is_given_once_however_often_the_day_is_scheduled(town, tmp_path):
    rows = [replace(row, break_earliest=385.0, break_latest=400.0) for row in town.roster.values()]
    run = Running(tmp_path / "plans.sqlite", replace(town, roster=Table.of(rows)), 350, TUESDAY)
    breaks = {}
    for now in range(360, 480, 10):
        while due := [
            e for own in estimates_of(run.day, run.now).values() if (e := own[0]).parked <= now
        ]:
            run.at(due[0].parked).report(events.Done(**about(due[0].tracked)))
        for (job, worker), assignment in run.day.assignments.items():
            if run.day.has_taken_the_break(job, worker, now):
                assert breaks.setdefault(worker, assignment.duty.rest) == assignment.duty.rest
        for duty in run.at(now).publish(run.schedule(50)).duties:
            if duty.worker in breaks:
                assert (duty.rest, duty.moves[0].origin.time >= breaks[duty.worker][1]) == (
                    None,
                    True,
                )
    assert breaks


def test_a_move_that_is_hours_early_is_not_on_time(tmp_path):
    run = Running(tmp_path / "plans.sqlite", with_crew(three_cars().scenario(), "Ann"), 400)
    run.publish(run.relocations())
    run.at(495).report(events.Done(worker="Ann", move=run.move("P1")))
    run.at(500).report(events.Done(worker="Ann", move=run.move("P3")))
    (row,) = review_of(run.day)
    assert (row.done, row.late, row.revenue) == (2, 1, 41)


def test_relocations_from_a_station_that_is_seen_empty_are_at_risk_and_taken_off(tmp_path):
    scenario = with_cars(with_crew(three_cars().scenario(), "Ann"), "A", a=90, b=90, c=90)
    run = Running(tmp_path / "plans.sqlite", scenario, 450)
    run.publish(run.relocations())
    there = scenario.stations["B"]
    run.report(
        events.Refreshed(
            cars=tuple(replace(c, lat=there.lat, lon=there.lon) for c in scenario.cars.values())
        )
    )
    assert risks(run) == {run.move("P1"): "No car is there."}
    assert accept(run).impossible == 1


def test_idle_cars_are_those_with_no_trip_for_a_day(tmp_path):
    trips = as_recorded(drawn_trips(22), 8)
    cars = "\n".join(
        ["id,lat,lon,battery", *(f"{k}{n},45.46,9.19,80" for k in "ABCDEF" for n in range(8))]
    )
    scenario = Town(trips, cars=8).files() | {"cars.csv": cars.encode()}
    run = Running(tmp_path / "plans.sqlite", load_uploads(scenario), 720, TUESDAY)
    noon = datetime.datetime.combine(date(21), datetime.time(12))
    busy = {vehicle for _, end, _, _, vehicle in trips if end >= noon}
    assert set() < run.service.days.idle_cars(run.stored) == run.day.fleet.cars.keys() - busy
    unnamed = Running(tmp_path / "other.sqlite", ElectricTown().scenario(), 720, TUESDAY)
    assert unnamed.service.days.idle_cars(unnamed.stored) is None


def anything(rng, run):
    """What could be reported, in whatever order and at whatever time."""
    day = run.day
    tracked = rng.choice(list(day.moves.values()))
    cars = list(day.fleet.cars.values())
    station = rng.choice(list(day.morning.stations.values()))
    moved = (
        replace(c, lat=station.lat, lon=station.lon, battery=rng.choice([0, 5, 60]))
        if rng.random() < 0.3
        else c
        for c in cars
    )
    request = Request(
        id=f"N{len(day.log)}",
        kind="pickup",
        station=station.id,
        earliest=500,
        latest=600,
        battery=80,
    )
    return rng.choice([
        *[events.Started(**about(tracked)), events.Done(**about(tracked))] * 3,
        *[events.Failed(**about(tracked), reason=rng.choice(list(Reason)))] * 2,
        events.Late(worker=tracked.worker, minutes=rng.choice([5, 90, 600])),
        events.Out(worker=tracked.worker, name="x"),
        events.Refreshed(cars=tuple(car for car in moved if rng.random() < 0.9)),
        events.OutOfService(car=tracked.car or "none"),
        events.RequestAdded(request=request),
        events.Corrected(number=rng.randint(1, len(day.log))),
    ])  # fmt: skip


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("job", ["schedule", "relocate"])
def test_no_past_is_a_dead_end(town, job, seed, tmp_path):
    rng = random.Random(seed)
    if job == "relocate":
        terms = {"earliest": 420.0, "latest": 720.0, "break_minutes": 20.0} if seed % 2 else {}
        town = with_cars(three_cars().scenario(), "A", a=90, b=80, c=95)
        town = with_crew(town, "Ann", "Bob", **terms) if seed % 4 else town
    elif seed % 2:
        town = town.with_settings(
            {"relocate.roster": "ignore", "relocate.workers": 2, "relocate.worker_cost": 1}
        )
    run = Running(tmp_path / "plans.sqlite", town, 0, TUESDAY)
    plan = run.schedule if job == "schedule" else run.relocations
    morning = plan(50)
    run.at(rng.choice([300, 420, 500, 650])).publish(morning)
    for _ in range(8):
        run.at(run.now + rng.choice([0, 1, 7, 25, 120]))
        if run.day.moves:
            run.report(anything(rng, run))
        if offer := run.offer(50):
            assert offer.briefing.evaluation.violations == ()
        if rng.random() < 0.5:
            run.publish(offer.briefing if offer else plan(50))
        driven = [t for t in run.day.open_moves() if t.status == Status.STARTED]
        cars = [tracked.car for tracked in driven if tracked.car]
        assert (len({t.worker for t in driven}), len(set(cars))) == (len(driven), len(cars))


def test_a_stored_city_is_scheduled_from_now_and_a_day_that_is_over_whole(run):
    tomorrow = run.service.days.open(run.name, WEDNESDAY)
    begins = [
        WorkingCopy(tomorrow, now=now).to_schedule().scenario.settings.schedule.now
        for now in (-60, 430.2, 800)
    ]
    assert begins == ["00:00", "07:11", "00:00"]


def test_a_break_before_the_first_task_counts_once(town, tmp_path):
    rows = [replace(row, break_earliest=360, break_latest=360) for row in town.roster.values()]
    run = Running(tmp_path / "plans.sqlite", replace(town, roster=Table.of(rows)), 350, TUESDAY)
    duties = run.publish(run.schedule()).duties
    assert {duty.rest for duty in duties if duty.moves} == {(360, 390)}
    delays = [e.delay for own in estimates_of(run.day, 350).values() for e in own]
    assert max(delays) == pytest.approx(0, abs=0.1)
