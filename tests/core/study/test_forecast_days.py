"""A study of a forecast day must not take that day's requests for facts."""

from dataclasses import replace

import pytest

import core
from core.relocate.briefing import RelocateBriefing
from core.schedule.requests.briefing import with_expectation
from core.search.run import Run
from core.study.briefing import StudyBriefing
from core.study.design import Design
from core.study.runner import run_study
from tests.support.histories import Town, date

STEPS, TUESDAY = 500, date(22)


def forecast_day(**settings):
    scenario = Town().scenario().with_settings({f"relocate.{k}": x for k, x in settings.items()})
    return core.plan_day(scenario, TUESDAY, iterations=STEPS)


def studied(day, name, values, method="auto"):
    design = Design("relocate", {name: values}, method=method)
    return StudyBriefing(day, run_study(day, design, Run(iterations=STEPS)))


def profits(briefing):
    return [cell.of("profit").mean for cell in briefing.plan.cells]


@pytest.mark.parametrize(
    ("name", "values", "today"),
    [
        ("fixed_revenue", [5, 15, 30], {}),
        ("revenue_per_minute", [0, 1], {}),
        ("workers", [0, 2], {"workers": 0}),
    ],
)
def test_each_case_earns_what_planning_the_day_with_its_setting_would(name, values, today):
    found = profits(studied(forecast_day(**today).scenario, f"relocate.{name}", values))
    assert found == [forecast_day(**{name: value}).plan.expected.gain for value in values]
    assert found == sorted(set(found))


def test_at_the_break_even_the_days_plan_gains_nothing():
    made = forecast_day(revenue_per_minute=0)
    headline = studied(made.scenario, "relocate.fixed_revenue", [0, 15]).headline()
    even = float(headline.partition("breaks even at ")[2].split()[0])
    cheaper = made.scenario.with_settings({"relocate.fixed_revenue": even})
    repriced = with_expectation(RelocateBriefing(made.scenario, made.plan).repriced(cheaper))
    assert 0 < even < 15 < made.plan.expected.gain
    assert repriced.plan.expected.gain == pytest.approx(0, abs=1.5)


def test_a_papers_method_plans_each_cases_own_requests():
    found = profits(studied(forecast_day().scenario, "relocate.fixed_revenue", [45, 90], "nearest"))
    assert 0 < 2 * found[0] < found[1]


def test_without_its_trips_the_study_says_that_it_cannot_tell():
    day = replace(forecast_day().scenario, trips=None)
    briefing = studied(day, "relocate.fixed_revenue", [5, 15])
    assert "study the city with its trips" in briefing.headline()
    assert "without the trips they cannot follow" in briefing.assumptions()
