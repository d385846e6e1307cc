"""When a person's plan may be published, and which of their choices go with it."""

from core.operations.day_requests import DayRequests
from core.operations.events import Job
from core.results.inputs import FORECAST, LOG, changes_between, inputs_of
from core.scenario.digests import digests_of
from core.scenario.rates import with_followers
from core.scenario.settings import OF_ONE_DATE
from core.service.working_copy import MadeFrom, WorkingCopy

_OF_THE_MOMENT = (LOG, "cars", "plugs", "targets", "trips")
"""A feed changes these all day, and publishing itself checks each move against the fleet."""
_OF_THE_CITY = ("stations", "roster", "travel")


def obstacles(copy: WorkingCopy, made_from: MadeFrom) -> list[str]:
    """The inputs whose change keeps the plan from being published."""
    changes = [name for name in copy.changes_since(made_from) if name not in _OF_THE_MOMENT]
    if saved := copy.choices.tables:
        changes += changes_between(
            digests_of(saved, _OF_THE_CITY), digests_of(copy.stored.facts, _OF_THE_CITY)
        )
    return list(dict.fromkeys(changes))


def settings_to_share(copy: WorkingCopy, made_from: MadeFrom) -> dict[str, object]:
    """Those that the plan read, where they are not the city's already."""
    read = set(made_from.inputs)
    if copy.scenario.date and made_from.kind == "relocate":
        read |= inputs_of(copy.scenario, FORECAST).keys()
    # A time that was chosen for this date must not become every later morning's.
    read -= copy.choices.of_dates.get(copy.date, {}).keys() - OF_ONE_DATE.keys()
    read -= {"schedule.date", "schedule.now"}
    own = copy.scenario.settings.differences_from(copy.stored.facts.settings)
    shared = {name: value for name, value in own.items() if name in read}
    return with_followers(copy.scenario.settings, shared)


def requests_to_share(copy: WorkingCopy, job: Job) -> DayRequests | None:
    """Published relocations keep their requests, whichever other plan follows."""
    if job != "relocate" and "relocate" in copy.day.plans:
        return None
    if copy.choices.tables:
        return DayRequests(copy.stored.facts, copy.scenario) if job == "relocate" else None
    return copy.own_requests
