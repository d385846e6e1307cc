"""Who works on a simulated day."""

from core.crew.crew import crew_in_the_streets
from core.crew.worker import Worker
from core.scenario.scenario import Scenario
from core.simulate.customers import opening_hours


def simulated_crew(scenario: Scenario) -> list[Worker]:
    """Of a roster, those whose hours meet the day's. All of the `workers` table."""
    crew = crew_in_the_streets(scenario)
    start, end = opening_hours(scenario)
    workers = [worker for worker in crew.values() if not worker.is_off]
    if crew.is_rostered:
        return [worker for worker in workers if worker.hours[0] < end and start < worker.hours[1]]
    return workers
