"""The page as one file, and what lets a phone install it and open it with no signal.

All addresses in these are relative, so that they hold under any path of a proxy.
"""

import base64
import hashlib
import json
from functools import cache
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from dashboard.crew.phrases import languages

ICON_PIXELS = (192, 512)
_FOLDER = Path(__file__).with_name("page")
_SCRIPTS = ("words", "kept", "list", "draw", "sync", "taps")


class PhonePage(NamedTuple):
    html: str
    policy: str
    """It may run its own script, and reach nothing but its own server."""


@cache
def page() -> PhonePage:
    """The same for every token, which is why a phone may keep it."""
    words = json.dumps(languages(), ensure_ascii=False).replace("<", "\\u003c")
    parts = ['"use strict";', f"const LANGUAGES = {words};", *(_read(f"{x}.js") for x in _SCRIPTS)]
    script = "\n".join(parts)
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = (
        f"default-src 'none'; script-src 'sha256-{digest}'; style-src 'unsafe-inline'; "
        "connect-src 'self'; img-src 'self'; manifest-src 'self'; worker-src 'self'; "
        "base-uri 'none'; frame-ancestors 'none'"
    )
    html = _read("page.html").replace("<script></script>", f"<script>{script}</script>")
    return PhonePage(html, policy)


@cache
def service_worker() -> str:
    """It changes with the page, which is how a browser learns of a new release."""
    version = hashlib.sha256("".join(page()).encode()).hexdigest()[:16]
    return f'"use strict";\nconst VERSION = "{version}";\n{_read("service_worker.js")}'


def manifest(token: str) -> dict[str, object]:
    """Served below the link itself, so it tells the token only to one who has it."""
    link = f"../{quote(token, safe='')}"
    return {
        "name": "evrelo",
        "start_url": link,
        "scope": link,
        "display": "standalone",
        "theme_color": "#0b6e69",
        "background_color": "#ffffff",
        "icons": [
            {"src": f"../icon-{n}.png", "sizes": f"{n}x{n}", "purpose": "any maskable"}
            for n in ICON_PIXELS
        ],
    }


@cache
def icon(pixels: int) -> bytes:
    return (_FOLDER / f"icon-{pixels}.png").read_bytes()


def _read(name: str) -> str:
    return (_FOLDER / name).read_text("utf-8")
