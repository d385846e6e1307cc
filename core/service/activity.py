"""What has happened to the cities, whoever did it and from whichever process: the server's log."""

from core.service.calls import Calls
from core.store.activity import Happening, happenings_after


class Activity(Calls):
    def after(self, moment: float) -> list[Happening]:
        """The oldest first."""
        with self._reading() as database:
            return happenings_after(database, moment)
