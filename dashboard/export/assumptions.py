"""What a plan rests on."""

from core.briefs import Brief
from core.intake.readiness import contents
from core.relocate.plan import RelocationPlan
from core.scenario.settings import DECLARATIONS
from core.travel.paths import travel_kind
from dashboard.figures.setting_words import setting_in_words


def notes_on(brief: Brief) -> list[str]:
    scenario, plan = brief.scenario, brief.plan
    seed = "" if plan.seed is None else f", seed {plan.seed}"
    notes = [
        f"The scenario has {contents(scenario)}.",
        scenario.about,
        travel_kind(scenario),
        brief.assumptions(),
        *(plan.expected.warnings if isinstance(plan, RelocationPlan) and plan.expected else ()),
        f"Method: {plan.method}{seed}." * bool(plan.method),
    ]
    return [note for note in notes if note]


def settings_of(brief: Brief) -> list[tuple[str, str]]:
    """Each setting that the plan was made with, by its label."""
    return [
        (declared.label, setting_in_words(brief.scenario, name))
        for name, declared in DECLARATIONS.items()
        if name.partition(".")[0] in brief.plan.settings
    ]
