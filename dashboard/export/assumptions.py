"""What a plan rests on, and nothing that it does not."""

from core.common.words import clock
from core.crew.crew import crew_of
from core.jobs import JOBS
from core.relocate.plan import RelocationPlan, decisive_settings
from core.results.briefing import AnyBriefing
from core.results.inputs import settings_read
from core.results.readiness import contents
from core.scenario.rows import Rostered
from core.scenario.scenario import Scenario
from core.scenario.settings import DECLARATIONS, ROSTER_CHANGES
from core.travel.paths import travel_kind
from dashboard.figures.common.setting_words import setting_in_words

_NAMED = 12
_DAY_SO_FAR = "Workers who are under way, or in another published plan, have only their free hours."


def notes_on(briefing: AnyBriefing) -> list[str]:
    scenario = briefing.scenario
    plan = briefing.plan
    notes = [
        f"The scenario has {contents(scenario)}.",
        scenario.about,
        _roster(scenario) if plan.kind in JOBS else "",
        _DAY_SO_FAR if scenario.crew_so_far else "",
        travel_kind(scenario),
        briefing.assumptions(),
        *(plan.expected.warnings if isinstance(plan, RelocationPlan) and plan.expected else ()),
    ]
    return [note for note in notes if note]


def method_of(briefing: AnyBriefing) -> str:
    plan = briefing.plan
    seed = "" if plan.seed is None else f", seed {plan.seed}"
    return f"Method: {plan.method}{seed}." if plan.method else ""


def settings_of(briefing: AnyBriefing) -> list[tuple[str, str]]:
    """Each setting that the plan depends on, by its label."""
    idle = _idle_settings(briefing) if briefing.plan.kind in ("relocate", "front") else set()
    if "schedule" in briefing.plan.settings and crew_of(briefing.scenario).is_rostered:
        idle.add("relocate.workers")
    idle |= {name for name in ROSTER_CHANGES if not briefing.scenario.settings.value(name)}
    return [
        (DECLARATIONS[name].label, setting_in_words(briefing.scenario, name))
        for name in settings_read(briefing.plan.settings)
        if name not in idle
    ]


def _idle_settings(briefing: AnyBriefing) -> set[str]:
    scenario = briefing.scenario
    plan = briefing.plan
    crew = _rows_followed(scenario)
    is_priced = not scenario.date and all(r.revenue is not None for r in scenario.requests.values())
    unused = {
        "workers": bool(crew),
        "shift_minutes": crew and all(None not in (row.earliest, row.latest) for row in crew),
        "worker_cost": crew and all(row.worker_cost is not None for row in crew),
        "fixed_revenue": is_priced,
        "revenue_per_minute": is_priced,
        "roster": not scenario.roster,
        "workload": plan.kind != "front",
        "preprocessing": plan.method not in ("critical", "random"),
    }
    used = decisive_settings(
        scenario.settings, *(key for key, is_idle in unused.items() if is_idle)
    )
    return {name for name in DECLARATIONS if name not in used and not name.startswith("forecast")}


def _rows_followed(scenario: Scenario) -> list[Rostered]:
    return list(crew_of(scenario).roster.values())


def _roster(scenario: Scenario) -> str:
    rows = _rows_followed(scenario)
    names = [
        row.label
        + (
            f" ({clock(row.earliest)} to {clock(row.latest)})"
            if row.earliest is not None and row.latest is not None
            else ""
        )
        for row in rows[:_NAMED]
    ]
    more = f" and {len(rows) - _NAMED} more" if len(rows) > _NAMED else ""
    return f"The crew is the roster: {', '.join(names)}{more}." if rows else ""
