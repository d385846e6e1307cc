"""`evrelo check`."""

from pathlib import Path

from core.api.solving import evaluate
from core.common.words import count
from core.results.plan_files import load_plan
from dashboard.cli.loading import open_scenario
from dashboard.cli.summaries import summary
from dashboard.cli.terminal import say


def check(source: str, path: Path) -> bool:
    scenario = open_scenario(source)
    plan = load_plan(path)
    violations = evaluate(scenario, plan).violations
    if violations:
        say(f"{path.name} breaks the rules in {count(len(violations), 'place')}:")
        say("\n".join(f"- {violation}" for violation in violations))
    else:
        say(f"{path.name} keeps every rule.")
        # Only the routes were checked, so the file's own claims of proof are not repeated.
        say(summary(scenario, plan.without_claims().model_copy(update={"expected": None})))
    return not violations
