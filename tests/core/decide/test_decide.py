"""Options compared on towns whose answer is known."""

import json
from statistics import fmean

import pytest
from scipy import stats

import core
from core.backtest.schedules import schedule_backtest
from core.decide.appraisal import MONTH_DAYS, mean_day
from core.decide.briefing import DecisionBriefing
from core.decide.changes import changed_city, read_option, resources_of
from core.decide.options import best_sites
from core.decide.runner import decide
from core.results.answers import Answers
from core.results.briefing import briefing_of
from core.results.inputs import changes_between, inputs_of
from core.search.run import Run
from tests.support.commands import status_and_words
from tests.support.short_cities import SHORT_OF, ShortTown

DAYS = 7


def compared(town, days=DAYS, own=()):
    city = town.scenario()
    options = [read_option(city, text) for text in own]
    return DecisionBriefing(city, decide(city, days, Run(iterations=20), options))


@pytest.fixture(scope="module")
def short_of_plugs():
    return compared(
        SHORT_OF["plugs"], own=["charge_minutes=60; workers=+1", "plugging_in=100", "plugging_in=0"]
    )


@pytest.mark.parametrize("thing", SHORT_OF)
def test_a_town_that_is_short_of_one_thing_is_told_which(thing, short_of_plugs):
    briefing = short_of_plugs if thing == "plugs" else compared(SHORT_OF[thing])
    assert briefing.limit == thing, briefing.headline()
    assert thing in briefing.headline()
    kinds = {(option.kind, option.change) for option in briefing.plan.options}
    assert {("workers", 2), ("plugs", 4)} <= kinds


def test_what_pays_is_named_before_what_only_serves_more(short_of_plugs):
    plan = short_of_plugs.plan

    def winning(kind, customers, money):
        option = next(x for x in plan.options if x.kind == kind and x.change > 0)
        days = [day.model_copy(update={"served": day.served + customers, "money": day.money + money}) for day in plan.as_it_is]  # fmt: skip
        return option.model_copy(update={"days": days, "days_with_unrecorded": None})

    def limit(*options):
        changed = plan.model_copy(update={"options": options})
        return DecisionBriefing(short_of_plugs.scenario, changed).limit

    assert limit(winning("cars", 5, 1), winning("workers", 1, 1)) == "cars"
    assert limit(winning("cars", 5, 1), winning("workers", 1, 10_000)) == "staff"


def test_every_option_meets_the_same_customers_and_its_interval_is_students(short_of_plugs):
    plan = short_of_plugs.plan
    trips = [start.date() for start, *_ in SHORT_OF["plugs"].trips]
    for option in plan.options:
        assert [day.served + day.lost for day in option.days] == list(map(trips.count, plan.dates))
        gains = [a.money - b.money for a, b in zip(option.days, plan.as_it_is, strict=True)]
        assert option.gain == pytest.approx(fmean(gains), abs=0.01)
        if len(set(gains)) > 1:
            interval = stats.ttest_1samp(gains, 0).confidence_interval()
            assert (option.low, option.high) == pytest.approx(interval, abs=0.01)
    faster, everybody, nobody = plan.options[-3:]
    assert (faster.kind, faster.low > 0, everybody.gain > nobody.gain) == ("combined", True, True)


def test_with_no_crew_the_city_as_it_is_earns_what_the_backtest_does():
    city = changed_city(town := ShortTown(workers=1).scenario(), read_option(town, "workers=-1"))
    played = schedule_backtest(city, 3, Run(iterations=20)).days
    found = decide(city, 3, Run(iterations=1)).as_it_is
    assert [day.money for day in found] == pytest.approx(
        [x.policies.none.money for x in played], abs=0.01
    )


def test_a_month_is_made_of_the_years_kinds_of_day_and_never_of_one_kind(short_of_plugs):
    plan = short_of_plugs.plan.model_copy(update={"rest_share": 0.25})
    values = [100 if date.weekday() < 5 else 20 for date in plan.dates]
    assert mean_day(plan, values).mean == pytest.approx(0.75 * 100 + 0.25 * 20)
    workdays = DecisionBriefing(short_of_plugs.scenario, plan.model_copy(update={"rest_days": ()}))
    assert (short_of_plugs.period[0], workdays.period) == ("a month", ("a day", 1))
    assert "a month" not in " ".join(workdays.answers().values())


def test_cost_and_payback_follow_the_prices_and_need_no_new_run(short_of_plugs):
    prices = {"decide.plug_price": 100, "decide.site_price": 0, "decide.plug_month_cost": 5, "decide.years": 1}  # fmt: skip
    city = short_of_plugs.scenario.with_settings(prices)
    plugs = next(x for x in short_of_plugs.priced_as(city).ranked if x.option.kind == "plugs")
    assert plugs.daily_cost * MONTH_DAYS == pytest.approx(4 * 5 + 400 / 12)
    effect = plugs.recorded
    assert effect.assumed.mean == pytest.approx(15 * effect.served.mean)
    assert plugs.payback_months == pytest.approx(400 / (MONTH_DAYS * effect.cash.mean - 20))
    assert (
        changes_between(inputs_of(short_of_plugs.scenario, "decide"), inputs_of(city, "decide"))
        == []
    )
    dear = short_of_plugs.priced_as(city.with_settings({"decide.plug_price": 10**6}))
    assert dear.answers()["Plugs"].startswith("No change pays")


def test_nothing_is_recommended_against_the_track_record_or_from_other_inputs(short_of_plugs):
    city = short_of_plugs.scenario
    record = schedule_backtest(city, 2, Run(iterations=20))
    days = [
        day.model_copy(update={"policies": day.policies.model_copy(update={"auto": day.policies.usual.model_copy(update={"money": 0.0})})})
        for day in record.days
    ]  # fmt: skip
    losing = briefing_of(city, record.model_copy(update={"days": days}))
    assert (
        "From today's 2 workers, 48 cars and 1 plug, go to"
        in Answers(short_of_plugs).recommendation()
    )
    for answers in (Answers(short_of_plugs, record=losing), Answers(short_of_plugs, ["fleet"])):
        assert answers.recommendation().startswith("No ")
        assert (answers.terms(), answers.to_the_questions()) == ("", {})


def test_a_run_that_is_stopped_says_how_far_it_got():
    city = SHORT_OF["demand"].scenario()
    run = Run(iterations=5)
    run.offer = lambda days: run.stop()
    assert (
        DecisionBriefing(city, decide(city, 9, run)).headline().startswith("After 2 of 9 past days")
    )


def test_new_plugs_go_where_trips_end_far_from_the_others():
    city = ShortTown(plugs=(4,)).scenario()
    new, old = best_sites(city, city.trips.between(city.stations), 4)
    assert (new in "DEF", old) == (True, "A")


def test_cars_that_come_or_go_keep_the_mean_battery():
    city = ShortTown(cars=70).scenario()
    for more in (-14, 14):
        changed = changed_city(city, read_option(city, f"cars={more}"))
        assert resources_of(changed).cars == 70 + more
        assert fmean(car.battery for car in changed.cars.values()) == pytest.approx(45)


@pytest.mark.parametrize(
    ("option", "cause"),
    [("workers=-3", "leaves -1 workers"), ("workers=-1@10:00-12:00", "than the 0 there"), ("plugs=+4@Nowhere", "is no station"), ("plugs=-5@A Street", "makes -1 plugs"), ("cars=999999", "it can make 1 to"), ("plugging_in=101", "100"), ("vans=2", "must look like")],
)  # fmt: skip
def test_an_option_that_cannot_be_is_refused_at_once(option, cause, tmp_path):
    status, said = status_and_words("decide", ShortTown().write(tmp_path / "t"), "--option", option)
    assert (status, cause in said) == (2, True), said


def test_the_command_writes_the_contracts_file_and_a_report_of_it(tmp_path):
    town = SHORT_OF["plugs"].write(tmp_path / "town")
    out = tmp_path / "options.json"
    status, said = status_and_words("decide", town, "--days", 3, "--iterations", 5, "--out", out)
    found = json.loads(out.read_text())
    assert (status, found["format"], found["kind"]) == (0, 1, "decide")
    assert all(x["low"] <= x["gain"] <= x["high"] for x in found["options"])
    assert {x["station"] in "ABCDEF" for x in found["options"] if x["kind"] == "plugs"} == {True}
    advice = briefing_of(core.load_scenario(town), core.load_plan(out)).recommendation()
    status, reported = status_and_words("report", town, out, "--out", tmp_path / "report.html")
    assert (status, advice in said, advice in reported) == (0, True, True)
