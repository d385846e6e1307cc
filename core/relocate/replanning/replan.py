"""What happens during a day, and the start from which `auto` then plans the rest of it."""

import itertools
from collections.abc import Collection, Sequence
from dataclasses import replace

from core.common.errors import quoted, refusal, suggestion
from core.common.words import clock
from core.crew.crew import crew_of
from core.relocate.plan import RelocationPlan
from core.relocate.replanning.failures import without_failed
from core.scenario.rows import Request
from core.scenario.scenario import Scenario, Table


def with_requests(
    scenario: Scenario, added: Sequence[Request] = (), cancelled: Collection[str] = ()
) -> Scenario:
    for request in added:
        if request.latest < request.earliest:
            window = f"{clock(request.earliest)} to {clock(request.latest)}"
            raise refusal("The new request", f"closes before it opens: {window}")
    kept = [row for key, row in scenario.requests.items() if key not in cancelled]
    return replace(scenario, requests=Table.of([*kept, *added]))


def unused_id(taken: Collection[str]) -> str:
    return next(key for n in itertools.count(1) if (key := f"New {n}") not in taken)


def resumed(
    scenario: Scenario,
    plan: RelocationPlan,
    now: float | None,
    dropouts: Collection[str] = (),
    failed: Collection[str] = (),
) -> RelocationPlan:
    """The plan as the start of a re-plan. With no `now`, nothing more counts as done."""
    crew = crew_of(scenario)
    known = [*plan.by_worker, *crew] if crew.is_uniform else list(crew)
    for worker in dropouts:
        if worker not in known:
            advice = suggestion(worker, dict.fromkeys(known))
            raise refusal("The dropout", f"{quoted(worker)} is no worker of this plan; {advice}")
    before = plan.replanned_at
    if now is not None and before is not None and now < before:
        cause = f"{clock(now)} is before the last re-plan, at {clock(before)}"
        raise refusal("The time", cause)
    absent = tuple(dict.fromkeys([*(plan.absent or ()), *dropouts])) or None
    plan = plan.model_copy(
        update={"replanned_at": before if now is None else now, "absent": absent}
    )
    order = {move.pickup: at for at, move in enumerate(plan.moves)}
    # A route's last first, since a failure can take the moves after it out of the plan.
    for pickup in sorted(failed, key=lambda key: -order.get(key, 0)):
        plan = without_failed(scenario, plan, pickup)
    return plan
