"""A relocation plan, for reports and exports."""

from dataclasses import replace

from core.common.words import money
from core.relocate.briefing import RelocateBriefing
from core.scenario.in_words import with_names
from dashboard.crew.steps import itineraries
from dashboard.figures import key_figures
from dashboard.figures.relocate import map_layers as route_map
from dashboard.figures.relocate import tables
from dashboard.figures.relocate.timeline import timeline
from dashboard.presenters.presenter import (
    Presentation,
    Presenter,
    Sheets,
    step_table,
    timeline_height,
)


def presentation(briefing: RelocateBriefing) -> Presentation:
    found = briefing.evaluation
    revenue = money(found.revenue, briefing.scenario.currency)
    earnings = (
        briefing.money_basis() or f"The served requests earn {revenue}, and {briefing.costs()}."
    )
    return Presentation(
        key_figures.of_relocations(briefing),
        f"{briefing.customers()} {earnings} {briefing.punctuality()}".strip(),
        lambda: route_map.route_layer(briefing),
        route_map.KEY,
        lambda: (
            {
                "Timeline": timeline(
                    briefing.shifts, briefing.chances, timeline_height(found.workers)
                )
            }
            if found.shifts
            else {}
        ),
        [
            replace(rule, sentence=with_names(rule.sentence, briefing.scenario))
            for rule in found.violations
        ],
    )


def sheets(briefing: RelocateBriefing) -> Sheets:
    return {"Steps": step_table(itineraries(briefing)), "Unserved": tables.unserved_list(briefing)}


PRESENTER = Presenter(presentation, sheets, itineraries)
