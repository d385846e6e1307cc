"""What the plans of rounds, dispatches and simulations say about their crew."""

from core.crew.crew import following_roster
from core.planning.plans import Plan
from core.scenario.scenario import Scenario


class CrewPlan(Plan):
    """It does not record the section `relocate`, so it says itself which crew it is for."""

    follows_roster: bool | None = None

    def applied_to(self, scenario: Scenario) -> Scenario:
        """The scenario under the settings that this plan was made with, and with its crew."""
        follows = self.follows_roster
        if follows is None:
            follows = self._names_the_roster(scenario)
        return following_roster(super().applied_to(scenario), follows)

    def _names_the_roster(self, _scenario: Scenario) -> bool:
        return False
