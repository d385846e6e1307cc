"""Saved plans, each with the scenario that it was made from."""

from collections.abc import Sequence

from core.common.errors import refusal
from core.results.briefing import AnyBriefing, checked_briefing
from core.service.calls import Calls
from core.store import saved_plans
from core.store.saved_plans import SavedPlan

MOST_NAME_LETTERS = 120


class SavedPlans(Calls):
    def entries(self) -> list[SavedPlan]:
        """The newest first."""
        with self._reading() as database:
            return saved_plans.all_saved(database)

    def save(self, name: str, briefing: AnyBriefing) -> int:
        return self.save_all([(name, briefing)])[0]

    def save_all(self, named: Sequence[tuple[str, AnyBriefing]]) -> list[int]:
        rows = [(_name(name), one.scenario, one.plan, one.headline()) for name, one in named]
        with self._writing(*(briefing.scenario for _, briefing in named)) as database:
            return [saved_plans.put_saved(database, *row) for row in rows]

    def open(self, number: int) -> AnyBriefing:
        with self._reading() as database:
            name, scenario, plan = saved_plans.get_saved(database, number)
        return checked_briefing(scenario, plan, name)

    def rename(self, number: int, name: str) -> None:
        with self._writing() as database:
            saved_plans.rename_saved(database, number, _name(name))

    def delete(self, number: int) -> None:
        with self._writing() as database:
            saved_plans.delete_saved(database, number)


def _name(text: str) -> str:
    name = " ".join("".join(char if char.isprintable() else " " for char in text).split())
    if not 0 < len(name) <= MOST_NAME_LETTERS:
        raise refusal("The name", f"must have from 1 to {MOST_NAME_LETTERS} letters")
    return name
