"""The stored cities, and what each remembers beside its tables."""

from typing import Any

from core.intake.cleaning.geography import time_zone
from core.intake.matching.remembered import Corrections
from core.service.calls import Calls
from core.store import cities, corrections, drafts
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
