import datetime
import json
from dataclasses import replace

import pytest

import core
from core.backtest.briefing import BacktestBriefing
from core.backtest.planner import backtest_of
from core.scenario.scenario import Table
from core.search.run import Run
from tests.support.days import SHARED, needs_shared
from tests.support.histories import Town, date, drawn_trips, the_judge

STEPS = 1_000


@needs_shared
def test_a_backtest_is_plan_and_the_judge_day_after_day(tmp_path):
    source, judge = SHARED / "histories" / "san-francisco", the_judge()
    scenario = core.load_scenario(source)
    record = core.run_backtest(scenario, 2, iterations=STEPS, seed=3)
    assert [str(day.date) for day in record.days] == ["2014-10-25", "2014-10-26"]
    unmoved = judge.referee.Scenario(source)
    for day in record.days:
        trips = judge.trips_on(source / "trips.csv", str(day.date))
        core.save_day(core.plan_day(scenario, day.date, iterations=STEPS, seed=3), tmp_path)
        morning = judge.referee.Scenario(tmp_path)
        auto = judge.play(morning, trips, json.loads((tmp_path / "plan.json").read_text()))
        none = judge.play(unmoved, trips)
        for ours, theirs in ((day.policies.auto, auto), (day.policies.none, none)):
            figures = ours.model_dump(exclude_none=True, exclude={"expected", "same_morning_gain"})
            assert figures == pytest.approx({name: theirs[name] for name in figures})
        assert day.policies.auto.same_morning_gain == pytest.approx(
            auto["money"] - judge.play(morning, trips)["money"]
        )
        stations = [replace(s, cars=auto["cars"][s.id]) for s in scenario.stations.values()]
        scenario = replace(scenario, stations=Table.of(stations))
        for key, cars in none["cars"].items():
            unmoved.stations[key]["cars"] = cars


def test_the_overnight_rule_restores_the_fleet_and_the_plans_beat_it(tmp_path):
    def one_way(weekday, hour, origin, destination):
        return 2.0 * (
            hour in (8, 14) and origin in "ABC" and destination == "DEF"["ABC".index(origin)]
        )

    scenario = Town(drawn_trips(21, rate=one_way), cars=3, capacity=9).scenario()
    record = core.run_backtest(scenario, 5, iterations=STEPS)
    briefing = BacktestBriefing(scenario, record)
    usual = briefing.outcomes("usual")
    assert [day.moves for day in usual] == [0, *(day.served for day in usual[:-1])]
    assert sum(day.served for day in briefing.outcomes("none")) == 9
    assert briefing.gain("auto").mean > briefing.gain("usual").mean > 0
    core.save_plan(record, tmp_path / "record.json")
    assert core.load_plan(tmp_path / "record.json") == record
    with pytest.raises(core.InputError, match="holds only figures"):
        core.evaluate(scenario, record)


def test_gaps_and_a_last_day_that_breaks_off_are_not_played():
    dawn = datetime.datetime.combine(date(23), datetime.time(0, 20))
    trips = [t for t in drawn_trips(23) if t[0].date() != date(21)] + [(dawn, dawn, "A", "B")]
    record = core.run_backtest(Town(trips).scenario(), 2, iterations=100)
    assert [day.date for day in record.days] == [date(20), date(22)]


def test_a_short_history_is_played_as_far_as_it_goes():
    record = core.run_backtest(Town(drawn_trips(3)).scenario(), iterations=100)
    assert len(record.days) == 2
    assert "has 2 days to play, and not 14" in record.warnings[0]
    with pytest.raises(core.InputError, match="covers a single day"):
        core.run_backtest(Town(drawn_trips(1)).scenario(), iterations=100)
    with pytest.raises(core.InputError, match="must be from 1 to 120"):
        core.run_backtest(Town().scenario(), 0)


def test_stop_keeps_the_days_that_are_played():
    class StopsAfterOneDay(Run):
        def offer(self, outcome):
            self.stop()

    record = backtest_of(Town().scenario(), 5, StopsAfterOneDay(iterations=100))
    assert ([day.date for day in record.days], record.note) == ([date(16)], "Stopped after 1 day.")
