"""The login, before everything but the workers' own routes: pages, downloads and uploads alike."""

import hmac
import json
import logging
import secrets
import time
from html import escape
from pathlib import Path
from urllib.parse import parse_qs, quote, urlsplit

import anyio
from starlette.requests import HTTPConnection, Request
from starlette.responses import HTMLResponse, PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.websockets import WebSocketClose
from streamlit import config

from dashboard.server import hosting
from dashboard.server.bodies import small_body

PASS = "evrelo_pass"
PASS_SECONDS = 12 * 3600
WRONG_PASSWORD_SECONDS = 1.0
_MOST_FORM_BYTES = 4_000
_OF_THE_PROVIDER = ("/auth/login", "/auth/logout", "/oauth2callback")
_PASSWORD_FORM = (
    '<form method="post"><label>Password <input name="password" type="password" autofocus '
    'autocomplete="current-password"></label><button>Log in</button></form>'
)


class Login:
    def __init__(self, app: ASGIApp, base: str) -> None:
        self.app = app
        self.base = base
        self._passes: dict[str, float] = {}
        """When each ends. A restart ends them all."""
        self._one_guess_at_a_time = anyio.Lock()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        answer: ASGIApp = self.app
        if scope["type"] == "websocket":
            caller = HTTPConnection(scope)
            if not (_is_own_page(caller) and self._has_pass(caller)) or self._provider_door(caller):
                answer = WebSocketClose(1008)
        elif scope["type"] == "http" and not scope["path"].startswith(
            self.base + hosting.CREW_PREFIX
        ):
            answer = await self._door(Request(scope, receive)) or self.app
        await answer(scope, receive, send)

    async def _door(self, request: Request) -> Response | None:
        """None for a request that may pass."""
        hosts = config.get_option("server.allowedHosts")
        if (
            not hosting.is_shared()
            and hosts
            and _hostname(f"//{request.headers.get('host')}") not in hosts
        ):
            return PlainTextResponse("This dashboard answers only on its own machine.", 403)
        path = request.scope["path"].removeprefix(self.base)
        if hosting.is_shared() and hosting.uses_oidc() and path in _OF_THE_PROVIDER:
            return None
        if door := self._provider_door(request):
            return door
        is_form = request.headers.get("content-type") == "application/x-www-form-urlencoded"
        if hosting.password() and request.method == "POST" and is_form:
            return await self._try_password(request)
        return None if self._has_pass(request) else _page(_PASSWORD_FORM)

    def _has_pass(self, caller: HTTPConnection) -> bool:
        ends = self._passes.get(caller.cookies.get(PASS, ""), 0)
        return not hosting.password() or time.monotonic() < ends

    async def _try_password(self, request: Request) -> Response:
        form = parse_qs(
            (await small_body(request, _MOST_FORM_BYTES) or b"").decode(errors="replace")
        )
        typed = form.get("password", [""])[0]
        async with self._one_guess_at_a_time:
            if not hmac.compare_digest(typed.encode(), hosting.password().encode()):
                await anyio.sleep(WRONG_PASSWORD_SECONDS)
                return _page(_PASSWORD_FORM, "That is not the password.")
        issued = secrets.token_hex(16)
        self._passes[issued] = time.monotonic() + PASS_SECONDS
        # Relative, so that it holds behind a proxy and cannot lead to another site.
        response = RedirectResponse("./" + quote(request.scope["path"].rpartition("/")[2]), 303)
        is_secure = request.headers.get("origin", "").startswith("https:")
        response.set_cookie(PASS, issued, PASS_SECONDS, httponly=True, secure=is_secure)
        return response

    def _provider_door(self, caller: HTTPConnection) -> Response | None:
        if not (hosting.is_shared() and hosting.uses_oidc()):
            return None
        # Streamlit runs the exchange with the provider, and shows its result only to pages.
        from streamlit.user_info import generate_login_redirect_url
        from streamlit.web.server.starlette import starlette_websocket
        from streamlit.web.server.starlette.starlette_server_config import USER_COOKIE_NAME

        cookie = starlette_websocket._get_signed_cookie_with_chunks(
            caller.cookies, USER_COOKIE_NAME
        )
        user = json.loads(cookie) if cookie else {}
        if not user.get("is_logged_in"):
            return _page(_link(generate_login_redirect_url("default"), "Log in"))
        is_verified = user.get("email_verified") not in (False, "false")
        if hosting.may_enter(str(user.get("email", "")) if is_verified else ""):
            return None
        way_out = _link(f"{self.base}/auth/logout", "Log out")
        return _page(way_out, "This account is not among the dashboard's users.", 403)


def _is_own_page(caller: HTTPConnection) -> bool:
    """Of any other origin, Streamlit would ask an outside service whether it is this machine."""
    origin = caller.headers.get("origin")
    known = {"localhost", "127.0.0.1", "0.0.0.0", config.get_option("browser.serverAddress")}
    known |= {_hostname(url) for url in config.get_option("server.corsAllowedOrigins")}
    if origin is None or origin.partition("://")[2] == caller.headers.get("host"):
        return True
    if not config.get_option("server.enableCORS") or _hostname(origin) in known - {""}:
        return True
    logging.getLogger(__name__).warning(
        "A page at %r is refused. If that is your proxy, let it pass the Host header, or set %s.",
        origin[:100], hosting.PUBLIC_URL,
    )  # fmt: skip
    return False


def _hostname(url: str) -> str:
    try:
        return urlsplit(url if "//" in url else f"//{url}").hostname or ""
    except ValueError:
        return ""


def _link(url: str, words: str) -> str:
    return f'<a role="button" href="{escape(url)}">{words}</a>'


def _page(way_in: str, complaint: str = "", status: int = 401) -> Response:
    page = Path(__file__).with_suffix(".html").read_text("utf-8")
    body = (f'<p role="alert">{complaint}</p>' if complaint else "") + way_in
    headers = {"Cache-Control": "no-store", "X-Frame-Options": "DENY"}
    return HTMLResponse(page.replace("<!-- the way in -->", body), status, headers)
