"""What one browser remembers: which scenarios it can choose, and its work on each."""

import datetime
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from core.common.errors import InputError, refusal
from core.intake.load import SAMPLES, load_scenario
from core.scenario.scenario import Scenario
from core.service import Choices, City, CityDay, Proposal, Service, WorkingCopy, source_of
from dashboard.session.workspace import Workspace

MOST_OWN_SCENARIOS = 8
SAVED = " (saved)"
"""Ends the label of a saved plan's scenario."""


class StoredCity(NamedTuple):
    name: str


class ChosenDate(NamedTuple):
    date: datetime.date
    chosen_on: datetime.date


@dataclass
class BrowserState:
    service: Service
    sources: dict[str, Scenario | StoredCity | str]
    """What can be chosen, by label: the visitor's own scenario, or where to load one from."""
    timezone: str = "UTC"
    """The browser's, which says what today is until a city is chosen."""
    workspaces: dict[str, Workspace] = field(default_factory=dict)
    chosen: str = ""
    chosen_date: ChosenDate | None = None
    """None stands for today, whichever day that is."""
    launched: tuple[str, str] = ("", "")
    """The label of the scenario that the server was started on, and its city."""
    proposal: Proposal | None = None
    """A change to a city's tables that waits to be confirmed."""
    once_confirmed: Callable[[Workspace], None] | None = None
    """What the page that proposed it was about to do next."""
    importing: Any = None
    """The Data page's draft."""
    uploads: tuple[str, ...] = ()
    opened: int = 0
    store_error: str = ""
    error: str = ""
    _loaded: dict[str, CityDay] = field(default_factory=dict)

    @property
    def workspace(self) -> Workspace | None:
        return self.workspaces.get(self.chosen)

    def today(self) -> datetime.date:
        city = self.workspace.copy.stored.city if self.workspace else City("", self.timezone)
        return city.today()

    @property
    def date(self) -> datetime.date:
        """For the cities. One that has passed lapses overnight, so no import lands on yesterday."""
        today = self.today()
        chosen = self.chosen_date
        if chosen and (chosen.date >= today or chosen.chosen_on == today):
            return chosen.date
        return today

    def choose_date(self, date: datetime.date) -> None:
        self.chosen_date = None if date == self.today() else ChosenDate(date, self.today())

    def label_of(self, city: str) -> str:
        """Empty if no city of that name is listed."""
        return next((label for label in self.sources if self._city_of(label) == city), "")

    def city_day(self, city: str, date: datetime.date) -> CityDay | None:
        """As it is stored, or else as its sample or the server's files have it."""
        try:
            stored = self.service.days.open(city, date)
        except InputError as error:
            self.store_error = str(error)
            stored = None
        return stored or self.unstored(city, date)

    def unstored(self, city: str, date: datetime.date) -> CityDay | None:
        source = self.sources.get(self.label_of(city))
        if not isinstance(source, str):
            return None
        if source not in self._loaded:
            self.load(source)
        known = self._loaded[source]
        if known.day.date != date:
            known = self._loaded[source] = CityDay.unstored(
                known.city, date, known.facts, known.source
            )
        return known

    def load(self, source: str) -> Scenario:
        """A sample or the server's files, which stand for their city until that is stored."""
        scenario = load_scenario(source)
        city = City.of(scenario)
        facts = scenario.expecting_traffic()
        digest = "" if source in SAMPLES else source_of(scenario)
        self._loaded[source] = CityDay.unstored(city, self.date, facts, digest)
        return scenario

    def follow(self) -> None:
        """Brings the list of cities, and the chosen workspace, up to what is stored."""
        try:
            self._list_cities()
        except InputError as error:
            self.store_error = str(error)
        if workspace := self.workspace:
            date = workspace.own_date or self.date
            try:
                workspace.follow(self._day_of(self.chosen, date, workspace.copy.stored))
            except InputError as error:
                self.error = str(error)

    def open(self, label: str, afresh: bool = False) -> None:
        """Unless `afresh`, the work on that scenario is as it was left."""
        old = self.workspaces.get(label)
        if afresh or old is None:
            try:
                self.workspaces[label] = self.new_workspace(label, old.own_date if old else None)
            except InputError as error:
                self.error = str(error)
                return
            if old:
                old.close()
        self.opened += 1
        self.chosen = label
        self.error = ""

    def new_workspace(self, label: str, own_date: datetime.date | None = None) -> Workspace:
        source = self.sources[label]
        stored = self._day_of(label, own_date or self.date)
        if not (own_date or self.chosen_date) and stored.day.date != stored.city.today():
            stored = self._day_of(label, stored.city.today())
        choices = Choices(tables=source if isinstance(source, Scenario) else None)
        now = stored.city.minute(stored.day.date)
        return Workspace(WorkingCopy(stored, choices, now), own_date=own_date)

    def adopt(self, scenario: Scenario, label: str, date: datetime.date | None = None) -> Workspace:
        """For this browser alone. The one before can still be chosen, unless a namesake."""
        self.sources.pop(label, None)
        self.sources[label] = scenario.expecting_traffic()
        own = [key for key, source in self.sources.items() if isinstance(source, Scenario)]
        for oldest in own[:-MOST_OWN_SCENARIOS]:
            self._forget(oldest)
        if old := self.workspaces.pop(label, None):
            old.close()
        self.workspaces[label] = self.new_workspace(label, date)
        self.open(label)
        return self.workspaces[label]

    def _city_of(self, label: str) -> str:
        """Empty for the visitor's own scenario, which is no city's."""
        source = self.sources[label]
        if isinstance(source, str):
            return self.launched[1] if label == self.launched[0] else label
        return source.name if isinstance(source, StoredCity) else ""

    def _day_of(self, label: str, date: datetime.date, last: CityDay | None = None) -> CityDay:
        source = self.sources[label]
        name = source.name if isinstance(source, Scenario) else self._city_of(label)
        if found := self.city_day(name, date):
            return found
        if not isinstance(source, Scenario):
            raise refusal(name, "is no longer stored")
        if last and last.facts is source and last.day.date == date:
            return last
        return CityDay.unstored(City.of(source), date, source)

    def _list_cities(self) -> None:
        stored = [city.name for city in self.service.cities.all()]
        for label, source in list(self.sources.items()):
            if isinstance(source, StoredCity) and source.name not in stored:
                self._forget(label)
        self.sources |= {name: StoredCity(name) for name in stored if not self.label_of(name)}

    def _forget(self, label: str) -> None:
        del self.sources[label]
        if workspace := self.workspaces.pop(label, None):
            workspace.close()
        if label == self.chosen:
            self.open(self.launched[0] or next(iter(self.sources)))
