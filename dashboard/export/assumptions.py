"""What a plan rests on."""

from core.briefing import AnyBriefing
from core.readiness import contents
from core.relocate.plan import RelocationPlan
from core.scenario.settings import DECLARATIONS
from core.travel.paths import travel_kind
from dashboard.figures.common.setting_words import setting_in_words


def notes_on(briefing: AnyBriefing) -> list[str]:
    scenario, plan = briefing.scenario, briefing.plan
    seed = "" if plan.seed is None else f", seed {plan.seed}"
    notes = [
        f"The scenario has {contents(scenario)}.",
        scenario.about,
        travel_kind(scenario),
        briefing.assumptions(),
        *(plan.expected.warnings if isinstance(plan, RelocationPlan) and plan.expected else ()),
        f"Method: {plan.method}{seed}." * bool(plan.method),
    ]
    return [note for note in notes if note]


def settings_of(briefing: AnyBriefing) -> list[tuple[str, str]]:
    """Each setting that the plan was made with, by its label."""
    return [
        (declared.label, setting_in_words(briefing.scenario, name))
        for name, declared in DECLARATIONS.items()
        if name.partition(".")[0] in briefing.plan.settings
    ]
