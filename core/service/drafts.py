"""Each owner's unsaved work: their choices and their results, in named parts."""

import hashlib
from collections.abc import Iterable, Mapping

from core.results.briefing import AnyBriefing, briefing_of
from core.scenario.scenario import Scenario
from core.service.calls import Calls
from core.store import drafts
from core.store.drafts import Draft, Key
from core.store.migrations.draft_owners import former_owner
from core.store.scenarios import plan_blob, plan_from

KEPT_DAYS = 30


class Drafts(Calls):
    def owner_for(self, browser: str, launched: Scenario | None) -> str:
        """Work belongs to a browser, and to the city that the server was started on."""
        # The file must not give away the cookie.
        owner = hashlib.sha256(f"{browser}\n{launched and launched.name}".encode()).hexdigest()
        with self._reading() as database:
            if launched is None or drafts.keys_of(database, owner):
                return owner
            former = former_owner(browser, launched)
            if not drafts.keys_of(database, former):
                return owner
        with self._writing_own() as database:
            drafts.hand_over_drafts(database, former, owner)
        return owner

    def keys(self, owner: str) -> list[Key]:
        with self._reading() as database:
            return drafts.keys_of(database, owner)

    def get(self, owner: str, key: Key) -> Draft | None:
        with self._reading() as database:
            return drafts.get_draft(database, owner, key)

    def result(self, owner: str, key: Key) -> AnyBriefing | None:
        with self._reading() as database:
            draft = drafts.get_draft(database, owner, key)
            if draft is None or draft.scenario is None:
                return None
            plan = plan_from(draft.content, "Your unsaved work")
        return briefing_of(draft.scenario, plan)

    def change(
        self, owner: str, put: Mapping[Key, Draft | AnyBriefing], dropped: Iterable[Key] = ()
    ) -> None:
        """The work of owners who have been away for `KEPT_DAYS` goes."""
        rows = {
            key: part if isinstance(part, Draft) else Draft(part.scenario, plan_blob(part.plan))
            for key, part in put.items()
        }
        with self._writing_own(
            *(row.scenario for row in rows.values() if row.scenario)
        ) as database:
            drafts.put_drafts(database, owner, rows)
            drafts.delete_drafts(database, owner, dropped)
            drafts.drop_drafts_older_than(database, KEPT_DAYS * 86_400)
