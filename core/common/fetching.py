"""Fetching over HTTP, within a time and a size, and only from addresses that are allowed."""

import contextlib
import datetime
import email.utils
import re
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple
from urllib.parse import urljoin, urlsplit

from core.common import wall_clock
from core.common.errors import InputError, quoted, refusal

Permission = Callable[[str], bool]
"""Whether an address may be fetched. It is asked before each request, redirects included."""
MOST_REDIRECTS = 5
SECONDS = 30.0
MOST_BYTES = 50_000_000


class Download(NamedTuple):
    status: int
    content: bytes
    url: str
    """After any redirects."""
    retry_after: float = 0.0
    """The seconds for which the server asks to be left alone."""


@dataclass(frozen=True)
class Header:
    """One that authorises, and so is sent only to the `server` that it was given for."""

    server: str
    name: str
    value: str = field(repr=False)

    @classmethod
    def typed(cls, text: str, url: str) -> "Header | None":
        """From "Name: value", or from the value of Authorization alone."""
        if not (text := text.strip()):
            return None
        if not (text.isascii() and text.isprintable()):
            raise refusal("The header", "must be one line of plain letters, digits and signs")
        if named := re.fullmatch(r"([\w-]+): *(.+)", text):
            return cls(server_of(url), named[1], named[2])
        return cls(server_of(url), "Authorization", text)


def nothing_allowed(_: str) -> bool:
    return False


def all_allowed(_: str) -> bool:
    return True


def is_web_address(url: str) -> bool:
    try:
        parts = urlsplit(url)
        # Libraries disagree on the host of an address with a backslash or a control character.
        is_plain = url.isprintable() and "\\" not in url
        return is_plain and parts.scheme in ("http", "https") and bool(parts.hostname)
    except ValueError:
        return False


def shown(url: str) -> str:
    """The address for a message, without the password or key that it may hold."""
    if not is_web_address(url):
        return quoted(url.partition("?")[0])
    parts = urlsplit(url)
    return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path}"[:100]


def server_of(url: str) -> str:
    if not is_web_address(url):
        return ""
    parts = urlsplit(url)
    return f"{parts.scheme}://{parts.netloc.rpartition('@')[2].lower()}"


def fetch(
    url: str, may_fetch: Permission, source: str = "", header: Header | None = None
) -> Download:
    """Messages name the `source`, or else the address."""
    source = source or shown(url)
    for _ in range(MOST_REDIRECTS + 1):
        if not is_web_address(url):
            raise refusal(source, f"{shown(url)} is not followed: only http and https links are")
        if not may_fetch(url):
            server = urlsplit(url).netloc.rpartition("@")[2]
            cause = f"this dashboard may not fetch from {server}; its operator can allow that"
            raise refusal(source, cause)
        headers = {header.name: header.value} if header and header.server == server_of(url) else {}
        answer, onward = _once(url, source, headers)
        if not onward:
            return answer
        try:
            url = urljoin(url, onward)
        except ValueError:
            url = onward
    raise refusal(source, f"redirects more than {MOST_REDIRECTS} times")


def _once(url: str, source: str, headers: dict[str, str]) -> tuple[Download, str]:
    """A socket's own time-out never fires for a server that drips, hence the thread."""
    outcome: list[tuple[Download, str] | InputError] = []
    responses: list[Any] = []

    def work() -> None:
        try:
            outcome.append(_get(url, source, headers, responses))
        except InputError as error:
            outcome.append(error)

    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    thread.join(SECONDS)
    if not outcome:
        for response in responses:
            with contextlib.suppress(OSError, ValueError, RuntimeError):
                response.raw.shutdown()
        raise refusal(source, f"gave no full answer within {SECONDS:g} seconds")
    if isinstance(outcome[0], InputError):
        raise outcome[0]
    return outcome[0]


def _get(
    url: str, source: str, headers: dict[str, str], responses: list[Any]
) -> tuple[Download, str]:
    import requests

    too_large = refusal(source, f"sends more than the limit of {MOST_BYTES / 1e6:g} MB")
    try:
        with requests.Session() as session:
            request = session.prepare_request(requests.Request("GET", url))
            request.headers.update(headers)
            settings: Any = session.merge_environment_settings(url, {}, True, None, None)
            # The adapter alone follows no redirect, and reads no body to prepare for one.
            adapter = session.get_adapter(url)
            with adapter.send(request, timeout=2 * SECONDS, **settings) as response:
                responses.append(response)
                if response.is_redirect:
                    return Download(response.status_code, b"", url), response.headers["location"]
                content = bytearray()
                for piece in response.iter_content(1 << 16):
                    content += piece
                    if len(content) > MOST_BYTES:
                        raise too_large
                wait = _seconds_in(response.headers.get("retry-after", ""))
                return Download(response.status_code, bytes(content), url, wait), ""
    except InputError:
        raise
    except requests.exceptions.SSLError:
        raise refusal(source, "has a certificate that cannot be verified") from None
    except (OSError, ValueError):
        raise refusal(source, "cannot be reached, or broke off its answer") from None


def _seconds_in(retry_after: str) -> float:
    """It is a number of seconds, or a date (RFC 9110)."""
    if re.fullmatch(r"[0-9]{1,12}", retry_after.strip()):
        return float(retry_after)
    try:
        moment = email.utils.parsedate_to_datetime(retry_after)
    except (ValueError, OverflowError):
        return 0.0
    moment = moment.replace(tzinfo=moment.tzinfo or datetime.UTC)
    return max(0.0, moment.timestamp() - wall_clock.now())
