"""The schedule's front, on a town of six stations."""

import numpy as np
import pytest

import core
from core.crew.crew import crew_of
from core.front.plan import Limits
from core.front.schedules import judging, words
from core.front.schedules.crews import CrewSize, settings_for, sizes_around
from core.front.schedules.front import MOST_CASH, MOST_SERVED, PRESENT
from core.front.schedules.search import find_schedule_front
from core.operations.live_schedule import ScheduleStart
from core.results.inputs import CREWS, changes_between, inputs_of
from core.search.run import Run
from tests.support.fleets import at_moment, electric_town

ROSTER = (
    "id,earliest,latest,break_minutes,paid_anyway\n"
    "Ann,06:00,14:00,30,yes\nBob,06:00,14:00,30,yes\nCy,15:00,23:00,30,\n"
)


def front_of(scenario, run=None, **options):
    def start_for(settings):
        return ScheduleStart(scenario.with_settings(settings), None)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(judging, "SAMPLED_TRIPS", 5_000)
        return find_schedule_front(scenario, start_for, run or Run(iterations=5), **options)


@pytest.fixture(scope="module")
def equal():
    return at_moment(electric_town(roster=None), relocate__workers=4)


@pytest.fixture(scope="module")
def rostered():
    return at_moment(electric_town(roster=ROSTER))


@pytest.fixture(scope="module")
def front(equal):
    return front_of(equal, sent_out=2)


def test_each_point_is_a_sound_schedule_of_its_crew(equal, front):
    assert front.points[0].size == (2, 300)
    assert {point.size for point in front.points} == {
        (workers, minutes) for workers in (1, 2, 3, 4) for minutes in (180, 300, 420)
    }
    for point in front.points:
        found = core.evaluate(equal, point.briefing.plan)
        assert found.violations == ()
        assert 0 < found.workers <= point.size.workers
        assert max(day.back - day.depart for day in found.workdays) <= point.size.minutes + 1e-3
        assert found.wages == pytest.approx(found.workers * point.size.minutes * 60 / 300)


def test_every_crew_meets_the_same_customers(front):
    assert np.ptp(front.nobody.customers) > 0
    for point in front.points:
        assert point.days.customers == pytest.approx(front.nobody.customers)
        told = point.briefing.plan.expected.with_schedule.served
        assert point.served == pytest.approx(told, abs=0.051)
    assert front.served.min() > front.nobody.served.mean()


def test_cash_is_what_customers_pay_less_wages(equal):
    run = Run(iterations=5)
    run.incumbent.offer = lambda _: run.stop()
    (point,) = front_of(equal.with_settings({"relocate.revenue_per_minute": 0}), run).points
    assert point.days.cash == pytest.approx(-point.briefing.evaluation.wages)


def test_picks_are_the_best_that_pass_the_filters(equal, front):
    among = front.within(Limits(workers=3, longest=300))
    assert len(among) == 6
    picks = front.picks(among, equal)
    assert picks[PRESENT] == 0
    assert front.cash[picks[MOST_CASH]] == front.cash[among].max()
    assert front.served[picks[MOST_SERVED]] == front.served[among].max()
    assert words.what_more_buys(front, 0).startswith("With 1 more worker: ")
    assert "With 2 h more a shift: " in words.what_more_buys(front, 0)


def test_using_a_point_leaves_the_front_current_and_other_wages_do_not(equal, front):
    def changes(settings):
        return changes_between(
            inputs_of(equal, CREWS), inputs_of(equal.with_settings(settings), CREWS)
        )

    last = front.points[-1]
    assert changes(last.settings) == []
    assert front.present(equal.with_settings(last.settings)) == len(front.points) - 1
    assert changes({"relocate.worker_cost": 70}) == ["cost of a worker's hour"]
    assert changes({"fleet.range_km": 90}) == ["fleet.range_km"]


def crew_with(scenario, workers, minutes):
    crew = crew_of(scenario.with_settings(settings_for(scenario, CrewSize(workers, minutes))))
    return {w.label: (w.hours[0] / 60, w.hours[1] / 60, w.rates.wage) for w in crew.values()}


def test_what_more_workers_and_longer_shifts_mean_for_a_roster(rostered):
    assert crew_with(rostered, 2, 480) == {"Ann": (6, 14, 0), "Cy": (15, 23, 60)}
    assert crew_with(rostered, 4, 480)["Extra worker 1"] == (15, 23, 60)
    assert crew_with(rostered, 5, 480)["Extra worker 2"] == (6, 14, 60)
    # Two hours at one and a half times 60 for eight; and no shift runs past midnight.
    assert crew_with(rostered, 2, 600) == {"Ann": (6, 16, 22.5), "Cy": (14, 24, 75)}
    assert crew_with(rostered, 2, 360) == {"Ann": (6, 12, 0), "Cy": (15, 21, 45)}


def test_a_rosters_front_starts_from_it_and_keeps_the_rules(rostered):
    assert sizes_around(rostered, CrewSize(3, 480))[:3] == [(3, 480), (2, 480), (4, 480)]
    front = front_of(rostered)
    assert set(front.points[0].settings.values()) == {0}
    assert len(front.points) == 15
    for point in front.points:
        assert core.evaluate(rostered, point.briefing.plan).violations == ()


def test_a_day_that_is_over_has_no_front(rostered):
    with pytest.raises(core.InputError, match="no hours left"):
        front_of(rostered.with_settings({"schedule.now": "25:00"}))
