"""The stored cities, and what each remembers beside its tables."""

from collections.abc import Mapping
from typing import Any

from core.crew.crew import crew_of
from core.intake.cleaning.geography import time_zone
from core.intake.matching.remembered import Corrections
from core.scenario.rates import as_the_citys
from core.schedule.shifts import hours_of
from core.service.calls import Calls
from core.store import cities, corrections, drafts, mornings
from core.store.cities import City
from core.store.days import CityDay


class Cities(Calls):
    def all(self) -> list[City]:
        """Without demos."""
        with self._reading() as database:
            return cities.all_cities(database)

    def set_address(self, name: str, address: str) -> None:
        """Under which phones reach the server."""
        with self._writing() as database:
            cities.put_city(database, cities.get_city(database, name)._replace(address=address))

    def set_timezone(self, seen: CityDay, timezone: str) -> None:
        """From then on no feed changes it."""
        time_zone(timezone)
        with self._writing() as database:
            city = self._stored(database, seen).city
            cities.put_city(database, city._replace(timezone=timezone, is_zone_chosen=True))

    def set_rates(self, seen: CityDay, changes: Mapping[str, object]) -> CityDay:
        """From that day's date on, and for every job. Raises `InputError`."""
        with self._writing(*([] if seen.origin else [seen.facts])) as database:
            stored = self._stored(database, seen)
            changed = stored.facts.with_settings(changes)
            # Refuses an end before a start.
            hours_of(crew_of(changed).worker("1"), changed.settings)
            settings = changed.with_settings(as_the_citys(changed.settings, changes)).settings
            new = settings.differences_from(stored.facts.settings)
            mornings.put_settings(database, stored.city.name, stored.day.date, new, self.actor)
            return self._day(database, stored.city.name, stored.day.date)

    def let_publish(self, name: str, by_itself: bool) -> None:
        """Whether the server's new schedules go out unasked."""
        with self._writing() as database:
            city = cities.get_city(database, name)
            cities.put_city(database, city._replace(publishes_itself=by_itself))

    def delete(self, name: str) -> None:
        """With all its days, logs and links."""
        with self._writing() as database:
            owner = drafts.owner_of_city(name)
            drafts.delete_drafts(database, owner, drafts.keys_of(database, owner))
            cities.delete_city(database, name)

    def corrections(self, name: str) -> dict[str, Any]:
        """How its files were read before, by their layout."""
        with self._reading() as database:
            return corrections.get_corrections(database, name)

    def remember(self, name: str, corrected: Corrections) -> None:
        with self._writing() as database:
            corrections.put_corrections(database, name, corrected)
