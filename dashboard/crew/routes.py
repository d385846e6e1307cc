"""The workers' routes. A token is their only login, so each request is small and counted."""

import base64
import hashlib
import time
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, Response
from starlette.routing import Route

from core.common.errors import InputError
from dashboard.server import preload
from dashboard.server.bodies import small_body
from dashboard.server.hosting import CREW_PREFIX

MOST_BYTES = 32_000
BURST = 40
A_SECOND = 2.0
"""Requests of one link, and requests with no good link from one address."""
_MOST_COUNTED = 10_000
_HEADERS = {
    "Cache-Control": "no-store",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "X-Robots-Tag": "noindex",
}


@dataclass
class Allowance:
    """A token bucket."""

    left: float = BURST
    at: float = 0.0

    def has_room(self) -> bool:
        now = time.monotonic()
        self.left = min(BURST, self.left + A_SECOND * (now - self.at))
        self.at = now
        return self.left >= 1


_links: dict[str, Allowance] = {}
_strangers: dict[str, Allowance] = {}


async def _page(_: Request) -> Response:
    """The same for every token: what it shows, it fetches."""
    html, policy = _html()
    return HTMLResponse(html, headers=_HEADERS | {"Content-Security-Policy": policy})


async def _tasks(request: Request) -> Response:
    token = request.path_params["token"]
    address = request.client.host if request.client else ""
    # A link that has worked has its own allowance, so that strangers cannot use it up.
    allowance = _links.get(token) or _counted(_strangers, address)
    if not allowance.has_room():
        return _refusal(429, "Too many requests.", {"Retry-After": "5"})
    allowance.left -= token in _links
    body = await small_body(request, MOST_BYTES) if request.method == "POST" else b"[]"
    if body is None:
        allowance.left -= token not in _links
        return _refusal(413, "The request is too large.")
    response = await run_in_threadpool(_answered, token, body)
    if response.status_code == 200:
        _counted(_links, token)
    else:
        allowance.left -= token not in _links
    return response


def _answered(token: str, body: bytes) -> Response:
    preload.require("dashboard.crew.phone")
    from pydantic import ValidationError

    from dashboard.crew import phone

    try:
        taps = phone.TAPS.validate_json(body)
    except ValidationError:
        return _refusal(400, f"The request must be a list of up to {phone.MOST_TAPS} taps.")
    try:
        tasks = phone.answer(token, taps)
    except InputError:
        return _refusal(503, "The day cannot be read or written just now.")
    if tasks is None:
        return _refusal(404, "This link has ended or was withdrawn. Ask the planner for a new one.")
    return JSONResponse(tasks, headers=_HEADERS)


def _counted(allowances: dict[str, Allowance], key: str) -> Allowance:
    if key not in allowances and len(allowances) >= _MOST_COUNTED:
        del allowances[next(iter(allowances))]
    return allowances.setdefault(key, Allowance())


def _refusal(status: int, message: str, headers: dict[str, str] | None = None) -> Response:
    return JSONResponse({"error": message}, status, _HEADERS | (headers or {}))


@cache
def _html() -> tuple[str, str]:
    """With the policy that lets it run its own script, and reach nothing but its own server."""
    page, script = (
        Path(__file__).with_name(f"page.{x}").read_text("utf-8") for x in ("html", "js")
    )
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = (
        f"default-src 'none'; script-src 'sha256-{digest}'; style-src 'unsafe-inline'; "
        "connect-src 'self'; img-src data:; frame-ancestors 'none'"
    )
    return page.replace("<script></script>", f"<script>{script}</script>"), policy


def routes(base: str) -> list[Route]:
    return [
        Route(base + CREW_PREFIX + "{token}", _page),
        Route(base + CREW_PREFIX + "{token}/tasks", _tasks, methods=["GET", "POST"]),
    ]
