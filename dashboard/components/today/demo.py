"""The demo: a sample's day with a simulated crew, in a city of its own that nobody else sees."""

import datetime
import secrets
from dataclasses import replace

from core.operations.demo import simulated_reports
from core.operations.events import WORKER
from core.relocate.briefing import RelocateBriefing
from core.relocate.planner import plan_relocations
from core.scenario.scenario import Scenario
from core.search.run import Run
from core.store.cities import Cities, City
from core.store.days import Days, NewEntry
from dashboard.session.state import Workspace

MINUTES_A_TICK = 15
_HURRY = 3
"""Once the last thing has gone wrong."""
_SEARCH_SECONDS = 1.5
_KEPT_SECONDS = 86_400


def start(workspace: Workspace, sample: Scenario) -> None:
    date = workspace.day.date
    timezone = workspace.city.timezone
    run = Run(_SEARCH_SECONDS)
    run.wants_proof = False
    workspace.board.demo.start(lambda run: _set_up(sample, date, timezone, run), date, run)


def end(workspace: Workspace) -> None:
    if name := workspace.board.demo.result:
        Cities().delete(name)
    workspace.board.demo.clear()
    workspace.board.offer.clear()


def tick(city: City, date: datetime.date) -> None:
    since = city.minute(date)
    day = Days().open(city.name, date)
    until = since + MINUTES_A_TICK * (_HURRY if day and day.absent else 1)
    while day and (due := sorted(simulated_reports(day, since, until), key=lambda pair: pair[0])):
        day = Days().record(city.name, date, [NewEntry(event, time, WORKER) for time, event in due])
    Cities().change(city.name, demo_minute=until)


def _set_up(sample: Scenario, date: datetime.date, timezone: str, run: Run) -> str:
    for old in Cities().old_demos(_KEPT_SECONDS):
        Cities().delete(old)
    scenario = replace(sample, name=f"{sample.name} (demo)", trips=None).expecting_traffic()
    # Its own part, so that no plan is offered where the page expects the city's name.
    plan = plan_relocations(scenario, "auto", run.part(run.seconds))
    first = min((route.depart for route in plan.routes), default=0.0)
    city = City(f"demo {secrets.token_hex(8)}", timezone, demo_minute=first // 1 - 1)
    Days().publish(city, date, RelocateBriefing(scenario, plan), 0, scenario)
    return city.name
