"""Starting the dashboard's server."""

import ipaddress
import socket
import sys
from pathlib import Path

from core.errors import refusal
from dashboard import preload
from dashboard.cli.loading import open_scenario

APP = Path(__file__).parents[1] / "app.py"


def serve(source: str, host: str, port: int | None, browser: bool, guarded: bool) -> None:
    open_scenario(source)
    if not guarded and not _is_loopback(host):
        cause = "would let anyone on the network in, and the dashboard has no login"
        raise refusal(f"--host {host}", f"{cause}; add --behind-proxy if a proxy guards it")
    _check_free(host, port or 0)
    # As flags, these outrank any Streamlit settings of the user or of the current folder.
    options = {
        "server.address": host,
        "server.headless": not browser,
        "server.showEmailPrompt": False,
        "browser.gatherUsageStats": False,
        # Streamlit would otherwise ask an outside service for this machine's address.
        "browser.serverAddress": "localhost" if host in ("0.0.0.0", "::") else host,
        **({"server.port": port} if port else {}),
    }
    from streamlit.web import cli

    preload.begin()
    # A search takes the interpreter's lock often and briefly, and should not queue for it long.
    sys.setswitchinterval(0.001)
    flags = [f"--{name}={value}" for name, value in options.items()]
    cli.main(["run", str(APP), *flags, "--", source], prog_name="evrelo")


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _check_free(host: str, port: int) -> None:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        socket.create_server((host, port), family=family).close()
    except OSError as error:
        cause = (error.strerror or "").partition(" (")[0]
        raise refusal(f"{host}:{port}", f"cannot listen there ({cause}); try another") from None
