"""The workers' routes. A token is their only login, so each request is small and counted."""

import time
from dataclasses import dataclass
from functools import partial

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, Response
from starlette.routing import Route

from core.common.errors import InputError
from dashboard.crew import installing
from dashboard.server import preload
from dashboard.server.bodies import small_body
from dashboard.server.hosting import CREW_PREFIX

MOST_BYTES = 32_000
BURST = 40
A_SECOND = 2.0
"""Requests of one link, and first requests with a bad link from one address."""
_MOST_COUNTED = 10_000
_LONGEST_TOKEN = 64
_ENDED = "This link has ended or was withdrawn. Ask the planner for a new one."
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
_bad_links: dict[str, Allowance] = {}
"""Apart, so that no number of them pushes a good one out."""
_addresses: dict[str, Allowance] = {}


async def _page(_: Request) -> Response:
    """What it shows, it fetches."""
    html, policy = installing.page()
    return HTMLResponse(html, headers=_HEADERS | {"Content-Security-Policy": policy})


async def _service_worker(_: Request) -> Response:
    return Response(installing.service_worker(), headers=_HEADERS, media_type="text/javascript")


async def _manifest(request: Request) -> Response:
    manifest = installing.manifest(request.path_params["token"])
    return JSONResponse(manifest, headers=_HEADERS, media_type="application/manifest+json")


async def _icon(pixels: int, _: Request) -> Response:
    headers = _HEADERS | {"Cache-Control": "max-age=86400"}
    return Response(installing.icon(pixels), headers=headers, media_type="image/png")


async def _tasks(request: Request) -> Response:
    """A link that has been here has its own allowance, whether it worked or not.

    So pages that have ended cannot use up that of their address, on which a good link's first
    request draws, and which a whole crew may share behind a proxy.
    """
    token = request.path_params["token"][:_LONGEST_TOKEN]
    own = _links.get(token) or _bad_links.get(token)
    allowance = own or _counted(_addresses, request.client.host if request.client else "")
    if not allowance.has_room():
        return _refusal(429, "Too many requests.", {"Retry-After": "5"})
    if own:
        own.left -= 1
    body = await small_body(request, MOST_BYTES) if request.method == "POST" else b"[]"
    if body is None:
        response = _refusal(413, "The request is too large.")
    else:
        response = await run_in_threadpool(_answered, token, body)
    if response.status_code == 200:
        _counted(_links, token)
    elif not own:
        allowance.left -= 1
        _counted(_bad_links, token)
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
    if tasks is None or "ended" in tasks:
        return JSONResponse({"error": _ENDED, **(tasks or {})}, 404, _HEADERS)
    return JSONResponse(tasks, headers=_HEADERS)


def _counted(allowances: dict[str, Allowance], key: str) -> Allowance:
    if key not in allowances and len(allowances) >= _MOST_COUNTED:
        del allowances[next(iter(allowances))]
    return allowances.setdefault(key, Allowance())


def _refusal(status: int, message: str, headers: dict[str, str] | None = None) -> Response:
    return JSONResponse({"error": message}, status, _HEADERS | (headers or {}))


def routes(base: str) -> list[Route]:
    """A token has no dot, so none is taken for one of these files."""
    crew = base + CREW_PREFIX
    return [
        Route(crew + "service-worker.js", _service_worker),
        *(Route(f"{crew}icon-{n}.png", partial(_icon, n)) for n in installing.ICON_PIXELS),
        Route(crew + "{token}", _page),
        Route(crew + "{token}/manifest.json", _manifest),
        Route(crew + "{token}/tasks", _tasks, methods=["GET", "POST"]),
    ]
