"""What every job can say about a plan."""

from typing import Protocol

from core.plans import Plan
from core.scenario.scenario import Scenario


class Brief(Protocol):
    @property
    def scenario(self) -> Scenario:
        """Under the plan's settings."""

    @property
    def plan(self) -> Plan: ...

    def headline(self) -> str:
        """The decision."""

    def against(self) -> str:
        """What it gains over doing nothing and over the rule of thumb."""

    def certainty(self) -> str:
        """What is proven about it, if anything."""

    def assumptions(self) -> str: ...
