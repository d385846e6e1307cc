"""Who may come in, and what they may make the server do, where it serves more than one person."""

import importlib.util
import os
import tomllib
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any, Literal
from urllib.parse import urlsplit

from core.common.errors import refusal

RoleName = Literal["planner", "viewer"]

SHARED = "EVRELO_SHARED"
"""Set by the command when others can reach the dashboard."""
ADDRESSES = "EVRELO_ALLOWED_URLS"
PASSWORD = "EVRELO_PASSWORD"
VIEWER_PASSWORD = "EVRELO_VIEWER_PASSWORD"
USERS = "EVRELO_ALLOWED_USERS"
VIEWERS = "EVRELO_VIEWERS"
TRUSTS_EMAILS = "EVRELO_TRUST_EMAILS"
PUBLIC_URL = "EVRELO_PUBLIC_URL"
CLUSTER = "EVRELO_DASK"
CREW_PREFIX = "/crew/"
"""Of the workers' routes, whose token is their login."""
MOST_SHARED_SECONDS = 120
"""Of one search, so that nobody holds up the others for long."""
MOST_SHARED_RUNS = 500
"""Of one study."""


def is_shared() -> bool:
    return bool(os.environ.get(SHARED))


def public_url() -> str:
    return os.environ.get(PUBLIC_URL, "").strip().rstrip("/")


def passwords() -> dict[RoleName, str]:
    given: dict[RoleName, str] = {
        "planner": os.environ.get(PASSWORD, ""),
        "viewer": os.environ.get(VIEWER_PASSWORD, ""),
    }
    if given["planner"] and given["planner"] == given["viewer"]:
        raise refusal(VIEWER_PASSWORD, f"is the same as {PASSWORD}; give viewers their own")
    return {role: password for role, password in given.items() if password}


def has_login() -> bool:
    return bool(passwords()) or (is_shared() and uses_oidc())


@cache
def uses_oidc() -> bool:
    """Whether Streamlit's secrets name an identity provider. Half a set-up is refused."""
    secrets: dict[str, Any] = {}
    # Not by st.secrets, which would fix Streamlit's options before the command has set them.
    for file in (folder / ".streamlit" / "secrets.toml" for folder in (Path.home(), Path.cwd())):
        try:
            secrets |= tomllib.loads(file.read_text("utf-8")) if file.is_file() else {}
        except (OSError, ValueError) as error:
            raise refusal(str(file), f"cannot be read: {error}") from None
    if not isinstance(auth := secrets.get("auth"), dict):
        return False
    keys = ("redirect_uri", "cookie_secret", "client_id", "client_secret", "server_metadata_url")
    if missing := [key for key in keys if not auth.get(key)]:
        raise refusal("secrets.toml", f"[auth] lacks {', '.join(missing)}")
    if not importlib.util.find_spec("authlib"):
        raise refusal("secrets.toml", "[auth] needs evrelo's extra [login]; install it")
    return True


def verified_email(claims: Mapping[str, Any]) -> str:
    """Some providers let anybody type any address, and then do not call it verified."""
    is_trusted = os.environ.get(TRUSTS_EMAILS, "").lower() in ("1", "true", "yes")
    is_verified = claims.get("email_verified", is_trusted) in (True, "true")
    return str(claims.get("email") or "") if is_verified else ""


def role_of(email: str) -> RoleName | None:
    """An address counts before its @domain. With no list of users, all others are planners."""
    viewers = {entry.lower() for entry in _listed(VIEWERS)}
    users = {entry.lower() for entry in _listed(USERS)}
    email = email.lower()
    for entry in (email, "@" + email.rpartition("@")[2]):
        if entry in viewers:
            return "viewer"
        if entry in users:
            return "planner"
    if users:
        return None
    return "viewer" if viewers and not email else "planner"  # it could be one of them


def may_fetch(url: str) -> bool:
    """On a shared dashboard, only from the servers that its operator has listed."""
    listed = _listed(ADDRESSES)
    return not is_shared() or _server(url) in {_server(address) for address in listed} - {None}


def _listed(variable: str) -> list[str]:
    return os.environ.get(variable, "").replace(",", " ").split()


def _server(url: str) -> tuple[str, str] | None:
    try:
        parts = urlsplit(url)
    except ValueError:
        return None
    return (parts.scheme, parts.netloc.lower()) if parts.netloc else None
