"""Downloading a feed's files, starting from its discovery address."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple
from urllib.parse import urlsplit, urlunsplit

from core.common import wall_clock
from core.common.errors import Fault, InputError, refusal
from core.common.fetching import Header, Permission, fetch, is_web_address, server_of, shown
from core.intake.formats.files import File
from core.intake.gbfs.specification import MOST_TTL, opened, ttl_of
from core.intake.matching.tables import FEED_FILES
from core.intake.report import ImportReport

OF_THE_FLEET = tuple(name for name in FEED_FILES if name not in ("gbfs", "geofencing_zones"))
_DISPENSABLE = ("system_information", "geofencing_zones")
_NOT_FOUND = 404
_UNAUTHORISED = (401, 403)


class StatusError(InputError):
    """A server has answered, but not with the file."""

    def __init__(self, source: str, status: int, retry_after: float) -> None:
        advice = "; check the feed's key or header" if status in _UNAUTHORISED else ""
        super().__init__(Fault(source, f"the server answers with status {status}{advice}"))
        self.status = status
        self.retry_after = min(retry_after, MOST_TTL)


class _Held(NamedTuple):
    file: File
    good_until: float


@dataclass
class Downloader:
    """It keeps each file for that file's own `ttl`."""

    url: str = field(repr=False)
    header: Header | None = None
    _held: dict[str, _Held] = field(default_factory=dict, repr=False, compare=False)

    def files(
        self, may_fetch: Permission, report: ImportReport, wanted: Sequence[str] = FEED_FILES
    ) -> list[File]:
        source = shown(self.url)
        links = _links(source, opened(self._file(source, self.url, may_fetch)).data)
        found = []
        for name in (name for name in wanted if name in links and name != "gbfs"):
            link = _with_credentials(links[name], self.url)
            try:
                found.append(self._file(f"{name}.json", link, may_fetch))
            except InputError as error:
                if not self._can_do_without(name, error):
                    # It may have moved, which only the discovery file can say.
                    self._held.pop(source, None)
                    raise
                report.note("", f"{error}; the feed is read without it")
                if earlier := self._held.get(f"{name}.json"):
                    found.append(earlier.file)
        if not found:
            raise refusal(source, "lists no stations and no vehicles")
        return found

    def _can_do_without(self, name: str, error: InputError) -> bool:
        """Which files are required depends on the system, so any may be absent.

        But one that has told where the cars are, and now is not found, is a fault of the server.
        """
        if not isinstance(error, StatusError):
            return name in _DISPENSABLE
        if error.status == _NOT_FOUND:
            return not (name.endswith("_status") and f"{name}.json" in self._held)
        return name in _DISPENSABLE and not error.retry_after

    def _file(self, name: str, url: str, may_fetch: Permission) -> File:
        asked_at = wall_clock.now()
        if (held := self._held.get(name)) and asked_at < held.good_until:
            return held.file
        answer = fetch(url, may_fetch, name, self.header)
        if answer.status != 200:
            raise StatusError(name, answer.status, answer.retry_after)
        file = File(name, answer.content)
        self._held[name] = _Held(file, asked_at + ttl_of(file))
        return file


def download_feed(
    url: str, may_fetch: Permission, report: ImportReport, header: str = ""
) -> list[File]:
    return Downloader(url, Header.typed(header, url)).files(may_fetch, report)


def _with_credentials(link: str, discovery: str) -> str:
    """The password and key in the discovery address go on only to the same server."""
    if not is_web_address(link):
        return link
    own = urlsplit(link)
    given = urlsplit(discovery)
    if own.username or server_of(link) != server_of(discovery):
        return link
    named = {pair.partition("=")[0] for pair in own.query.split("&")}
    keys = [pair for pair in given.query.split("&") if pair.partition("=")[0] not in named]
    query = "&".join(filter(None, [own.query, *keys]))
    return urlunsplit(own._replace(netloc=given.netloc, query=query))


def _links(source: str, data: dict[str, Any]) -> dict[str, str]:
    """Version 2 lists the files once for each language."""
    listing = data if "feeds" in data else data.get("en") or next(iter(data.values()), None)
    feeds = listing.get("feeds") if isinstance(listing, dict) else None
    if not isinstance(feeds, list):
        raise refusal(source, "lists no feeds; give the address of the feed's gbfs.json")
    return {str(feed.get("name")): str(feed.get("url")) for feed in feeds if isinstance(feed, dict)}
