"""Starting the dashboard's server."""

import contextlib
import ipaddress
import os
import re
import socket
import sys
import threading
import webbrowser
from collections.abc import AsyncIterator
from pathlib import Path

from core.common.data_folder import FOLDER, data_folder, in_use
from core.common.errors import refusal
from dashboard.cli.leaving import end_children
from dashboard.cli.loading import open_scenario
from dashboard.server import hosting, preload

APP = Path(__file__).parents[1] / "app.py"


def serve(
    source: str,
    host: str,
    port: int | None,
    browser: bool,
    guarded: bool,
    data: Path | None,
    base: str = "",
) -> None:
    open_scenario(source)
    if data:
        os.environ[FOLDER] = str(data.resolve())
    is_shared = guarded or hosting.passwords() or not _is_loopback(host)
    # Streamlit's secrets may be another app's, so a dashboard for one person does not read them.
    if is_shared and not (hosting.uses_oidc() or hosting.passwords() or guarded):
        raise refusal(
            f"--host {host}",
            f"would let anyone on the network in. Set {hosting.PASSWORD}, set up Streamlit's OIDC "
            "login, or add --behind-proxy if a proxy guards it",
        )
    if is_shared:
        os.environ[hosting.SHARED] = "1"
    _check_free(host, port or 0)
    # These outrank any Streamlit settings of the user or of the current folder.
    options: dict[str, object] = {
        "server.address": host,
        "server.headless": not browser,
        "server.showEmailPrompt": False,
        "browser.gatherUsageStats": False,
        # A click would otherwise start a second run beside the first, on the same visitor's state.
        "runner.fastReruns": False,
        # Streamlit would otherwise ask an outside service for this machine's address.
        "browser.serverAddress": "localhost" if host in ("0.0.0.0", "::") else host,
        **({"server.port": port} if port else {}),
    }
    if base := base.strip("/"):
        if not re.fullmatch(r"[\w-]+(/[\w-]+)*", base, re.ASCII):
            raise refusal("--base-path", "must be of letters, digits and hyphens, such as /evrelo")
        options["server.baseUrlPath"] = base
    if not is_shared:
        options["server.allowedHosts"] = list(
            dict.fromkeys(["localhost", "127.0.0.1", "::1", host])
        )
    if hosting.public_url():
        options["server.corsAllowedOrigins"] = [hosting.public_url()]
    _run(source, options, browser)


def _run(source: str, options: dict[str, object], browser: bool) -> None:
    import streamlit as st
    from starlette.middleware import Middleware
    from streamlit.web import bootstrap
    from streamlit.web.server.server_util import get_url

    from dashboard.crew.routes import routes
    from dashboard.server import late_ticks, server_log, timers
    from dashboard.server.login import Login

    server_log.begin()
    preload.begin()
    timers.begin()
    late_ticks.run_on_the_shown_page()
    # A search takes the interpreter's lock often and briefly, and should not queue for it long.
    sys.setswitchinterval(0.001)
    sys.argv = [str(APP), source]
    st.App(APP)  # tells Streamlit where our settings are, which the routes need first
    bootstrap.load_config_options(options)
    base = f"/{st.get_option('server.baseUrlPath').strip('/')}".rstrip("/")

    @contextlib.asynccontextmanager
    async def lifespan(_: object) -> AsyncIterator[None]:
        if browser:
            url = get_url(st.get_option("browser.serverAddress"))
            threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
        yield

    app = st.App(APP, lifespan=lifespan, routes=routes(base), middleware=[Middleware(Login, base)])
    with contextlib.suppress(KeyboardInterrupt), in_use(data_folder()):
        app.run(config=options)
    end_children()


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
