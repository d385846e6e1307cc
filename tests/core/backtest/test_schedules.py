from statistics import fmean

import pytest

import core
from core.fleet.seen import seen_fleet
from core.playback.crew import PlayedShift
from core.results.briefing import briefing_of
from core.schedule.shifts import NO_BREAK
from tests.support.days import needs_shared
from tests.support.fleets import electric_town, random_town, the_operator, working_days
from tests.support.histories import Town

FEW_ASKS = "[schedule]\nreplan_minutes = 120\n"


def backtest(scenario, days):
    return core.run_backtest(scenario, days, iterations=15, job="schedule")


def mean(record, policy, figure):
    return fmean(getattr(getattr(day.policies, policy), figure) for day in record.days)


@needs_shared
def test_doing_nothing_and_the_usual_rule_have_the_judges_numbers(tmp_path):
    folder, judge = random_town(3).write(tmp_path / "town"), the_operator()
    record = backtest(core.load_scenario(folder), 2)
    for policy, theirs in (("none", judge.nothing), ("usual", judge.usual)):
        judged = judge.City(folder, days=2).run(theirs, 60)
        assert {name: mean(record, policy, name) for name in judged} == pytest.approx(
            judged, abs=0.0051
        )


def test_schedules_beat_the_usual_rule_and_the_record_opens_again(tmp_path):
    scenario = electric_town(settings=f"{FEW_ASKS}[fleet]\nrange_km = 25").scenario()
    record = backtest(scenario, 5)
    assert (
        mean(record, "auto", "money")
        > mean(record, "usual", "money")
        > mean(record, "none", "money")
    )
    first = record.days[0].policies
    assert first.auto.same_morning_gain == pytest.approx(first.auto.money - first.usual.money)
    assert first.auto.expected.low < first.auto.expected.high
    core.save_plan(record, tmp_path / "record.json")
    assert core.load_plan(tmp_path / "record.json") == record
    assert "a day against the usual rule" in briefing_of(scenario, record).headline()


def test_a_night_crew_with_a_break_works_past_midnight():
    roster = "id,earliest,latest,break_minutes\nNo,22:00,06:00,30\nDay,05:00,09:00,\n"
    record = backtest(electric_town(roster=roster, settings=FEW_ASKS).scenario(), 6)
    alone = electric_town(roster=roster.partition("Day")[0], settings=FEW_ASKS).scenario()
    nights = backtest(alone, 6)
    assert mean(record, "auto", "workers") == 2
    assert sum(day.policies.auto.same_morning_gain for day in nights.days) > 0
    assert mean(nights, "auto", "served") > mean(nights, "usual", "served")


def test_with_no_roster_and_no_batteries_the_gain_is_over_nothing_and_wages_stand_apart():
    settings = f"{FEW_ASKS}[relocate]\nworkers = 1\nworker_cost = 10"
    scenario = Town(cars=[0, 0, 0, 4, 4, 4], settings=settings).scenario()
    record = backtest(scenario, 4)
    assert (record.baseline, record.days[0].policies.auto.wages) == ("none", 10)
    assert (
        mean(record, "auto", "money")
        > mean(record, "none", "money")
        == mean(record, "usual", "money")
    )
    assert "before wages" in briefing_of(scenario, record).headline()


def test_a_schedule_sees_the_plugs_that_there_are_however_many_are_free():
    town = electric_town({"Low": ("A", 5)}, {"A": 1})
    town.tables["stations"] = town.tables["stations"].replace(",plugs", ",free_plugs")
    city = working_days(town.scenario(), 1)
    city.put_on_duty(0, [PlayedShift(0, 0, 0, 600, *NO_BREAK)])
    city.ask_the_usual_rule(0, 0)
    city.play_until(0, 30)
    seen = seen_fleet(city.with_the_fleet(0, 30), 30)
    assert (seen.cars[0].is_plugged, sum(seen.plugs)) == (True, 1)
