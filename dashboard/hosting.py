"""What visitors may make the server do, where it serves more than its own machine."""

import os
from urllib.parse import urlsplit

SHARED = "EVRELO_SHARED"
"""Set by the command when others can reach the dashboard."""
ADDRESSES = "EVRELO_ALLOWED_URLS"


def is_shared() -> bool:
    return bool(os.environ.get(SHARED))


def may_fetch(url: str) -> bool:
    """On a shared dashboard, only from the servers that its operator has listed."""
    listed = os.environ.get(ADDRESSES, "").replace(",", " ").split()
    return not is_shared() or _server(url) in {_server(address) for address in listed} - {None}


def _server(url: str) -> tuple[str, str] | None:
    try:
        parts = urlsplit(url)
    except ValueError:
        return None
    return (parts.scheme, parts.netloc.lower()) if parts.netloc else None
