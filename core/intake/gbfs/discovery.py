"""Downloading a feed's files, starting from its discovery address."""

from typing import Any
from urllib.parse import urlsplit, urlunsplit

from core.common.errors import InputError, refusal
from core.common.fetching import Permission, fetch, is_web_address, shown
from core.intake.formats.files import File
from core.intake.gbfs.specification import data_of
from core.intake.matching.tables import FEED_FILES
from core.intake.report import ImportReport

_DISPENSABLE = ("system_information", "geofencing_zones")


def download_feed(url: str, may_fetch: Permission, report: ImportReport) -> list[File]:
    source = shown(url)
    links = _links(source, data_of(File(source, _content(url, may_fetch, source))))
    found = []
    for name in (name for name in FEED_FILES if name in links and name != "gbfs"):
        try:
            found.append(
                File(
                    f"{name}.json",
                    _content(_with_credentials(links[name], url), may_fetch, f"{name}.json"),
                )
            )
        except InputError as error:
            if name not in _DISPENSABLE:
                raise
            report.note("", f"{error}; the feed is read without it")
    if not found:
        raise refusal(source, "lists no stations and no vehicles")
    return found


def _with_credentials(link: str, discovery: str) -> str:
    """The password and key in the discovery address go on only to the same server."""
    if not is_web_address(link):
        return link
    own = urlsplit(link)
    given = urlsplit(discovery)
    if (own.scheme, own.netloc.lower()) != (given.scheme, given.netloc.rpartition("@")[2].lower()):
        return link
    named = {pair.partition("=")[0] for pair in own.query.split("&")}
    keys = [pair for pair in given.query.split("&") if pair.partition("=")[0] not in named]
    query = "&".join(filter(None, [own.query, *keys]))
    return urlunsplit(own._replace(netloc=given.netloc, query=query))


def _content(url: str, may_fetch: Permission, source: str) -> bytes:
    answer = fetch(url, may_fetch, source)
    if answer.status != 200:
        raise refusal(source, f"the server answers with status {answer.status}")
    return answer.content


def _links(source: str, data: dict[str, Any]) -> dict[str, str]:
    """Version 2 lists the files once for each language."""
    listing = data if "feeds" in data else data.get("en") or next(iter(data.values()), None)
    feeds = listing.get("feeds") if isinstance(listing, dict) else None
    if not isinstance(feeds, list):
        raise refusal(source, "lists no feeds; give the address of the feed's gbfs.json")
    return {str(feed.get("name")): str(feed.get("url")) for feed in feeds if isinstance(feed, dict)}
