"""The schedule that a command or the server has drafted for a city's date, for every planner."""

import datetime
import json
from typing import NamedTuple

from core.common import wall_clock
from core.operations.events import Actor, Role
from core.operations.fleet import NEXT_MORNING
from core.schedule.briefing import ScheduleBriefing
from core.schedule.plan import Schedule
from core.search.run import Run
from core.service.calls import Calls
from core.service.days import Days
from core.service.working_copy import MadeFrom, WorkingCopy
from core.store import drafts
from core.store.days import CityDay
from core.store.drafts import Draft
from core.store.scenarios import plan_blob, plan_from

_PLAN = "schedule"
_ABOUT = "about"


class CityDraft(NamedTuple):
    briefing: ScheduleBriefing
    made_from: MadeFrom
    """Under the city's own settings. `WorkingCopy.changes_since` says whether it still holds."""
    made_at: float
    """Seconds since 1970, which also tell one draft from the next."""
    by: Actor


def minute_of(stored: CityDay) -> float:
    """Now, on that date's clock. A day that is over stays where its log ends."""
    now = stored.city.minute(stored.day.date)
    if now < NEXT_MORNING:
        return now
    return max((entry.minute for entry in stored.day.log if entry.minute < NEXT_MORNING), default=0)


class CityDrafts(Calls):
    def worked_out(self, copy: WorkingCopy, run: Run, from_now: bool = False) -> CityDraft:
        """It takes over from the published schedule. Nothing is stored."""
        published = Days(self.actor, self.path).schedule_in_force(copy.day)
        start = copy.to_schedule(published, from_now)
        plan = start.solved(run)
        briefing = ScheduleBriefing(plan.applied_to(start.scenario), plan)
        return CityDraft(briefing, copy.made_from("schedule"), wall_clock.now(), self.actor)

    def keep(self, seen: CityDay, draft: CityDraft) -> None:
        """In place of that date's last one. Those of days long over go."""
        date = seen.day.date
        owner = drafts.owner_of_city(seen.city.name)
        about = json.dumps([draft.made_from, draft.made_at, draft.by]).encode()
        rows = {
            (str(date), _PLAN): Draft(draft.briefing.scenario, plan_blob(draft.briefing.plan)),
            (str(date), _ABOUT): Draft(None, about),
        }
        eve = str(min(date, seen.city.today()) - datetime.timedelta(1))
        with self._writing(draft.briefing.scenario) as database:
            self._day(database, seen.city.name, date)
            old = [key for key in drafts.keys_of(database, owner) if key[0] < eve]
            drafts.delete_drafts(database, owner, old)
            drafts.put_drafts(database, owner, rows)

    def made_at(self, seen: CityDay) -> float:
        """Of that date's draft, or 0. It is quick to ask."""
        owner = drafts.owner_of_city(seen.city.name)
        with self._reading() as database:
            about = drafts.get_draft(database, owner, (str(seen.day.date), _ABOUT))
        return float(json.loads(about.content)[1]) if about else 0.0

    def waiting(self, seen: CityDay, newer_than: float = 0.0) -> CityDraft | None:
        """That date's, unless a schedule was published since it was made."""
        owner = drafts.owner_of_city(seen.city.name)
        date = str(seen.day.date)
        with self._reading() as database:
            if (about := drafts.get_draft(database, owner, (date, _ABOUT))) is None:
                return None
            fields, made_at, (role, name) = json.loads(about.content)
            made_from = MadeFrom(*fields)
            if made_at <= newer_than or made_from.version != seen.day.version("schedule"):
                return None
            kept = drafts.get_draft(database, owner, (date, _PLAN))
            assert kept
            assert kept.scenario
            plan = plan_from(kept.content, "The city's draft")
        assert isinstance(plan, Schedule)
        briefing = ScheduleBriefing(plan.applied_to(kept.scenario), plan)
        return CityDraft(briefing, made_from, made_at, Actor(Role(role), name))
