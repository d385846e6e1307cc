"""The login, before everything but the workers' own routes: pages, downloads and uploads alike."""

import hmac
import json
import logging
import secrets
import time
from collections import Counter
from collections.abc import Callable
from html import escape
from pathlib import Path
from typing import NamedTuple
from urllib.parse import parse_qs, quote, urlsplit

import anyio
from starlette.requests import HTTPConnection, Request
from starlette.responses import HTMLResponse, PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from starlette.websockets import WebSocketClose
from streamlit import config

from dashboard.server import hosting
from dashboard.server.bodies import small_body

PASS = "evrelo_pass"
PASS_SECONDS = 12 * 3600
WRONG_PASSWORD_SECONDS = 1.0
ROLE_HEADER = "x-evrelo-role"
NAME_HEADER = "x-evrelo-name"
"""By these two a page learns who is there. Whatever a browser sends in them is dropped."""
LOG_OUT = "/login/end"
STATE = "/login/state"
"""Answers 204 while the login holds."""
_TO_THE_PROVIDER = "/login/provider"
_OF_THE_PROVIDER = ("/auth/login", "/auth/logout", "/oauth2callback")
_OPEN_TO_ALL = ("/_stcore/health", "/_stcore/host-config")
"""Container checks ask these, and so does a page that has lost its server."""
_MOST_FORM_BYTES = 4_000
_MOST_NAME_LETTERS = 60
_PASSWORD_FORM = (
    '<form method="post"><label>Password <input name="password" type="password" autofocus '
    'autocomplete="current-password"></label><label>Your name, for the log (optional) '
    f'<input name="name" maxlength="{_MOST_NAME_LETTERS}" autocomplete="username"></label>'
    "<button>Log in</button></form>"
)


class User(NamedTuple):
    role: hosting.RoleName = "planner"
    name: str = ""


class Login:
    def __init__(self, app: ASGIApp, base: str) -> None:
        self.app = app
        self.base = base
        self._passes: dict[str, tuple[User, float]] = {}
        """With when each ends. A restart ends them all."""
        self._logouts: Counter[User] = Counter()
        self._one_guess_at_a_time = anyio.Lock()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "websocket":
            await self._session(HTTPConnection(scope), receive, send)
            return
        refusal = None
        is_crew = scope.get("path", "").startswith(self.base + hosting.CREW_PREFIX)
        if scope["type"] == "http" and not is_crew:
            refusal = await self._door(Request(scope, receive))
        await (refusal or self.app)(scope, receive, send)

    async def _session(self, caller: HTTPConnection, receive: Receive, send: Send) -> None:
        """A page's connection ends with its login, in other tabs too."""
        user = self._user(caller)
        if not (_is_own_page(caller) and isinstance(user, User)):
            await WebSocketClose(1008)(caller.scope, receive, send)
            return
        logouts = self._logouts[user]

        def holds() -> bool:
            return self._logouts[user] == logouts and self._by_password(caller) is not None

        ours = {ROLE_HEADER.encode(): user.role, NAME_HEADER.encode(): quote(user.name)}
        headers = [pair for pair in caller.scope["headers"] if pair[0] not in ours]
        headers += [(name, value.encode()) for name, value in ours.items()]
        await self.app({**caller.scope, "headers": headers}, _while(holds, receive), send)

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
        if path in _OPEN_TO_ALL or (_has_provider() and path in _OF_THE_PROVIDER):
            return None
        if _has_provider() and path == _TO_THE_PROVIDER:
            from streamlit.user_info import generate_login_redirect_url

            # Made only now, since it holds for two minutes.
            return RedirectResponse(generate_login_redirect_url("default"), 303)
        if path == LOG_OUT:
            return self._log_out(request)
        is_form = request.headers.get("content-type") == "application/x-www-form-urlencoded"
        if hosting.passwords() and request.method == "POST" and is_form:
            known = self._by_provider(request)
            return await self._try_password(request) if isinstance(known, User) else known
        if not isinstance(user := self._user(request), User):
            return user
        return Response(None, 204, {"Cache-Control": "no-store"}) if path == STATE else None

    def _user(self, caller: HTTPConnection) -> User | Response:
        """Or else the page that asks for a login. Where there are two, the lesser role holds."""
        if not isinstance(known := self._by_provider(caller), User):
            return known
        if (holder := self._by_password(caller)) is None:
            return _page(_PASSWORD_FORM)
        return User(holder.role if known.role == "planner" else "viewer", known.name or holder.name)

    def _by_password(self, caller: HTTPConnection) -> User | None:
        if not hosting.passwords():
            return User()
        user, ends = self._passes.get(caller.cookies.get(PASS, ""), (None, 0.0))
        return user if time.monotonic() < ends else None

    async def _try_password(self, request: Request) -> Response:
        form = parse_qs(
            (await small_body(request, _MOST_FORM_BYTES) or b"").decode(errors="replace")
        )
        typed = form.get("password", [""])[0].encode()
        async with self._one_guess_at_a_time:
            known = hosting.passwords().items()
            roles = [role for role, word in known if hmac.compare_digest(typed, word.encode())]
            if not roles:
                await anyio.sleep(WRONG_PASSWORD_SECONDS)
                return _page(_PASSWORD_FORM, "That is not the password.")
        name = "".join(filter(str.isprintable, form.get("name", [""])[0]))
        user = User(roles[0], name.strip()[:_MOST_NAME_LETTERS])
        now = time.monotonic()
        issued = secrets.token_hex(16)
        self._passes = {key: held for key, held in self._passes.items() if now < held[1]}
        self._passes[issued] = user, now + PASS_SECONDS
        # Relative, so that it holds behind a proxy and cannot lead to another site.
        response = RedirectResponse("./" + quote(request.scope["path"].rpartition("/")[2]), 303)
        is_secure = request.headers.get("origin", "").startswith("https:")
        response.set_cookie(PASS, issued, PASS_SECONDS, httponly=True, secure=is_secure)
        return response

    def _log_out(self, request: Request) -> Response:
        if isinstance(user := self._user(request), User):
            self._logouts[user] += 1
        self._passes.pop(request.cookies.get(PASS, ""), None)
        response = RedirectResponse("../auth/logout" if _has_provider() else "../", 303)
        response.delete_cookie(PASS)
        return response

    def _by_provider(self, caller: HTTPConnection) -> User | Response:
        if not _has_provider():
            return User()
        # Streamlit runs the exchange with the provider, and shows its result only to pages.
        from streamlit.web.server.starlette import starlette_websocket
        from streamlit.web.server.starlette.starlette_server_config import USER_COOKIE_NAME

        cookie = starlette_websocket._get_signed_cookie_with_chunks(
            caller.cookies, USER_COOKIE_NAME
        )
        claims = json.loads(cookie) if cookie else {}
        if not claims.get("is_logged_in"):
            return _page(_link(self.base + _TO_THE_PROVIDER, "Log in"))
        email = hosting.verified_email(claims)
        if role := hosting.role_of(email):
            return User(role, email or str(claims.get("name") or claims.get("sub", "")))
        complaint = "This account is not among the dashboard's users."
        if claims.get("email") and not email:
            complaint = (
                "The provider does not say that this account's address is verified. If it checks "
                f"every address, the dashboard's host can set {hosting.TRUSTS_EMAILS}."
            )
        return _page(_link(self.base + LOG_OUT, "Log out"), complaint, 403)


def _has_provider() -> bool:
    return hosting.is_shared() and hosting.uses_oidc()


def _while(holds: Callable[[], bool], receive: Receive) -> Receive:
    async def checked() -> Message:
        message = await receive()
        return message if holds() else {"type": "websocket.disconnect", "code": 1008}

    return checked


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
