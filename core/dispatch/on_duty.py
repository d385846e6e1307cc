"""Who takes part in a dispatch."""

from core.common.words import parse_clock
from core.crew.crew import crew_in_the_streets
from core.crew.worker import Worker
from core.scenario.scenario import Scenario


def on_duty(scenario: Scenario) -> dict[str, Worker]:
    """By the id under which a plan names them.

    The paper gives all workers one deadline, so of a roster only those take part whose hours
    begin before the period ends and last until then. All of the `workers` table do.
    """
    crew = crew_in_the_streets(scenario)
    rules = scenario.settings.dispatch
    end = parse_clock(rules.start) + rules.period_minutes
    return {
        worker.row_id: worker
        for worker in crew.values()
        if not worker.is_off and (not crew.is_rostered or worker.hours[0] < end <= worker.hours[1])
    }
