"""The list of presenters, by the `kind` of their plans."""

import datetime

from core.results.briefing import AnyBriefing
from dashboard.crew.steps import Itinerary
from dashboard.presenters import (
    backtest,
    charge,
    decide,
    dispatch,
    front,
    relocate,
    schedule,
    simulate,
    study,
)
from dashboard.presenters.presenter import Presentation, Sheets

PRESENTERS = {
    "relocate": relocate.PRESENTER,
    "front": front.PRESENTER,
    "charge": charge.PRESENTER,
    "dispatch": dispatch.PRESENTER,
    "simulate": simulate.PRESENTER,
    "schedule": schedule.PRESENTER,
    "backtest": backtest.PRESENTER,
    "decide": decide.PRESENTER,
    "study": study.PRESENTER,
}


def presentation_of(briefing: AnyBriefing) -> Presentation:
    return PRESENTERS[briefing.plan.kind].presentation(briefing)


def itineraries_of(briefing: AnyBriefing) -> list[Itinerary]:
    return PRESENTERS[briefing.plan.kind].itineraries(briefing)


def date_of(briefing: AnyBriefing) -> datetime.date | None:
    """A plan's own date outranks that of its scenario's requests."""
    return getattr(briefing.plan, "date", None) or briefing.scenario.date


def sheets_of(briefing: AnyBriefing) -> Sheets:
    return PRESENTERS[briefing.plan.kind].sheets(briefing)
