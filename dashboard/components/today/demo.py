"""Starting and ending the demo."""

from core.scenario.scenario import Scenario
from core.search.run import Run
from dashboard.session.visitors import the_service
from dashboard.session.workspace import Workspace

_SEARCH_SECONDS = 1.5


def start(workspace: Workspace, sample: Scenario) -> None:
    date = workspace.copy.date
    timezone = workspace.copy.stored.city.timezone
    demos = the_service().demos
    run = Run(_SEARCH_SECONDS)
    run.wants_proof = False
    workspace.demo.start(
        lambda run: demos.start(sample, date, timezone, run), None, run=run, details=date
    )


def end(workspace: Workspace) -> None:
    if name := workspace.demo.result:
        the_service().cities.delete(name)
    workspace.demo.clear()
