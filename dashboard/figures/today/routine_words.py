"""What the server does for a city by itself, and what goes wrong with that, in sentences."""

import datetime

from core.common.words import clock, count, long_date
from core.service import City, Routine, Trouble
from core.service.routines import NOON
from core.service.watching import SET_ASIDE


def moment_in_words(seconds: float, city: City) -> str:
    when = datetime.datetime.fromtimestamp(seconds, city.zone)
    return f"{when:%A} {when.day} {when:%B} at {when:%H:%M}"


def trouble_in_words(trouble: Trouble, city: City) -> tuple[str, str]:
    """A sentence, and the cause if there is one."""
    when = moment_in_words(trouble.at, city)
    if trouble.kind == "set aside":
        return f"{trouble.subject} was set aside on {when}, and has changed nothing.", trouble.cause
    if trouble.kind == "folder":
        return "No file can arrive in the watched folder.", trouble.cause
    if trouble.kind == "draft":
        date = long_date(datetime.date.fromisoformat(trouble.subject))
        return f"There is no new draft for {date}.", trouble.cause
    if trouble.subject == "files":
        return f"No file has come since the folder was first watched, on {when}.", ""
    effect = {"trips": "The forecast lacks the days since", "cars": "The cars may be elsewhere"}
    return f"No new {trouble.subject} have come since {when}. {effect[trouble.subject]}.", ""


def routine_in_words(routine: Routine) -> list[str]:
    folder = "No folder is watched."
    if routine.folder:
        folder = (
            f"A running server adds each file in {routine.folder} once it has not changed for "
            f"{routine.quiet_seconds:g} s. Bad ones go to its {SET_ASIDE}."
        )
    draft = "No draft is made unasked."
    if routine.draft_at is not None:
        day = "the next day" if routine.draft_at >= NOON else "the day"
        draft = f"At {clock(routine.draft_at)} a running server drafts {day}'s schedule."
    names = "Reports keep the workers' names for as long as the city is stored."
    if routine.names_days:
        names = f"Reports lose the workers' names after {count(routine.names_days, 'day')}."
    return [folder, draft, names]
