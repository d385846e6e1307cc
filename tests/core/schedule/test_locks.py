"""A new forecast of a date keeps the locks and drops of the plan before it."""

import pytest

import core
from core.relocate.briefing import RelocateBriefing
from core.relocate.replanning.decisions import decisions_lost
from core.relocate.replanning.edits import Editor
from core.schedule.requests.planner import plan_date
from core.search.run import Run
from tests.support.histories import Town, date, drawn_trips

TUESDAY = date(22)
BUSIER = drawn_trips(21) + drawn_trips(21, seed=7)
BOOKING = "id,kind,station,earliest,latest,battery,revenue\nb1,delivery,F,07:00,07:30,50,90\n"
ROSTER = "id,earliest,latest,break_minutes\nAnn,06:00,11:00,30\nBob,15:00,20:00,20\n"


def planned(town, start=None, day=TUESDAY, **settings):
    scenario = town.scenario().with_settings({f"relocate.{k}": x for k, x in settings.items()})
    made = plan_date(scenario, day, Run(iterations=1_000), start)
    briefing = RelocateBriefing(made.scenario, made.plan)
    assert briefing.evaluation.violations == ()
    return briefing


def edited(briefing, edit, *pickups):
    for pickup in pickups:
        plan = getattr(Editor(briefing.scenario, briefing.plan), edit)(pickup)
        briefing = RelocateBriefing(briefing.scenario, plan)
    return briefing


def trips(briefing):
    return [trip for shift in briefing.evaluation.shifts for trip in shift.trips]


def locks(briefing):
    return sorted(
        (shift.terms.id, trip.origin.id, trip.destination.id, trip.pickup_time, trip.delivery_time)
        for shift in briefing.evaluation.shifts
        for trip in shift.trips
        if trip.locked
    )


def best_pickup(briefing):
    return max(trips(briefing), key=lambda trip: trip.revenue).pickup.id


@pytest.fixture(scope="module")
def first():
    return planned(Town())


def test_a_lock_holds_while_the_rest_follows_the_new_forecast(first):
    locked = edited(first, "lock", best_pickup(first))
    free = planned(Town(BUSIER))
    second = planned(Town(BUSIER), locked)
    third = planned(Town(BUSIER, requests=BOOKING), second)
    assert len(locks(locked)) == 1
    assert locks(third) == locks(second) == locks(locked)
    assert second.plan.expected.gain == pytest.approx(free.plan.expected.gain, rel=0.15)
    assert second.plan.expected.gain > 1.3 * first.plan.expected.gain
    assert decisions_lost(locked, third) == ""
    assert "1 lock" in decisions_lost(locked, free)
    assert (second.plan.expected.bookings, third.plan.expected.bookings) == (None, 90)
    assert [key for key, row in third.scenario.requests.items() if row.is_certain] == ["b1"]


def test_a_locked_move_earns_what_the_new_forecast_gives_it(first):
    locked = edited(first, "lock", best_pickup(first))
    old = next(trip.revenue for trip in trips(locked) if trip.locked)
    free_rides = planned(Town(), locked, fixed_revenue=0, revenue_per_minute=0)
    assert old > 5
    assert [trip.revenue for trip in trips(free_rides)] == [0]
    assert next(t.revenue for t in trips(planned(Town(), locked)) if t.locked) > 1


@pytest.mark.parametrize("tables", [{}, {"roster": ROSTER, "requests": BOOKING}])
@pytest.mark.parametrize("step", [1, 2, 5])
def test_any_number_of_locks_hold(tables, step):
    start = planned(Town(**tables))
    locked = edited(start, "lock", *[trip.pickup.id for trip in trips(start)][::step])
    again = planned(Town(BUSIER, **tables), locked)
    assert (locks(again), again.plan.expected.warnings) == (locks(locked), ())


def test_a_numbered_worker_keeps_a_lock_in_a_smaller_crew(first):
    pickup = best_pickup(first)
    given = RelocateBriefing(first.scenario, Editor(first.scenario, first.plan).give(pickup, "9"))
    again = planned(Town(), given, workers=1)
    assert (locks(again), list(again.plan.by_worker)) == (locks(given), ["9"])


def test_a_lock_whose_worker_or_booking_is_gone_is_let_go_with_a_warning():
    start = planned(Town(roster=ROSTER, requests=BOOKING))
    pickup = next(trip.pickup.id for trip in trips(start) if trip.delivery.id == "b1")
    locked = edited(start, "lock", pickup)
    for town in (Town(roster=ROSTER), Town(roster=ROSTER.replace("Ann", "Cy"), requests=BOOKING)):
        again = planned(town, locked)
        assert locks(again) == []
        assert "no longer fits into the day of Ann" in again.plan.expected.warnings[-1]
        assert "1 lock" in decisions_lost(locked, again)


def test_a_dropped_move_returns_neither_with_a_forecast_nor_with_a_search_after_it(first):
    dropped = edited(first, "drop", best_pickup(first))
    (drop,) = dropped.plan.dropped

    def times_of_that_way(briefing):
        way = drop.origin, drop.destination
        alike = [t for t in trips(briefing) if (t.origin.id, t.destination.id) == way]
        return [t.pickup_time for t in alike if abs(t.pickup_time - drop.pickup_time) <= 60]

    second = planned(Town(), dropped)
    third = planned(Town(BUSIER), second)
    searched = core.solve(third.scenario, start=third.plan, iterations=3_000)
    assert times_of_that_way(planned(Town()))
    for after in (second, third, RelocateBriefing(third.scenario, searched)):
        assert (times_of_that_way(after), decisions_lost(dropped, after)) == ([], "")
        assert len(trips(after)) > 10


def test_a_start_of_another_date_or_of_none_binds_nothing(first):
    decided = edited(
        edited(first, "drop", trips(first)[0].pickup.id), "lock", trips(first)[1].pickup.id
    )
    for day in (date(21), None):
        start = RelocateBriefing(decided.scenario, decided.plan.model_copy(update={"date": day}))
        assert planned(Town(), start).plan == first.plan
