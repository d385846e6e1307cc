"""The links that workers' phones open."""

import datetime
import secrets
from collections.abc import Collection

from core.service.calls import Calls
from core.store import links
from core.store.links import Link

TOKEN_BYTES = 18


class Links(Calls):
    def tokens(
        self, city: str, date: datetime.date, workers: Collection[str]
    ) -> dict[str, str | None]:
        """By worker. One is made the first time, and one that is withdrawn is None."""
        with self._reading() as database:
            known = links.tokens_of(database, city, date)
        if set(workers) <= known.keys():
            return known
        with self._writing() as database:
            for worker in set(workers) - links.tokens_of(database, city, date).keys():
                links.put_token(database, Link(city, date, worker), _new_token())
            return links.tokens_of(database, city, date)

    def withdraw(self, link: Link) -> None:
        with self._writing() as database:
            links.put_token(database, link, None)

    def renew(self, link: Link) -> None:
        with self._writing() as database:
            links.put_token(database, link, _new_token())


def _new_token() -> str:
    return secrets.token_urlsafe(TOKEN_BYTES)
