"""The crew of a usual day, for questions that are about no one date."""

from dataclasses import replace

from core.scenario.scenario import Scenario

_USUAL_MINUTES = 8 * 60


def with_the_usual_crew(scenario: Scenario) -> Scenario:
    """Of a roster with dates, that of the date whose hours are the median."""
    if (dated := scenario.roster_by_date) is None or not dated.dates:
        return scenario
    by_hours = sorted(dated.dates, key=lambda date: rostered_minutes(scenario.rostered_on(date)))
    return replace(scenario.rostered_on(by_hours[len(by_hours) // 2]), dated_roster=None)


def rostered_minutes(scenario: Scenario) -> float:
    return sum(
        _USUAL_MINUTES if row.earliest is None or row.latest is None else row.latest - row.earliest
        for row in scenario.roster.values()
    )
