"""Who is logged in, Log out, and the way back to the login once that has ended."""

from html import escape

import streamlit as st

from core.operations.events import Actor, Role
from dashboard.server import hosting
from dashboard.server.login import LOG_OUT, STATE

# Streamlit would go on trying to connect for ever. Every page lies directly under the base path.
_BACK_TO_THE_LOGIN = f"""<script>
window.evreloLogin ??= setInterval(async () => {{
  if (document.querySelector("[data-test-connection-state=CONNECTED]")) return;
  const answer = await fetch(".{STATE}").catch(() => null);
  if ([401, 403].includes(answer?.status)) location.reload();
}}, 1500);
</script>"""


def watch_the_login() -> None:
    if hosting.has_login():
        with st.container(key="unseen-login"):
            st.html(_BACK_TO_THE_LOGIN, unsafe_allow_javascript=True)


def account(actor: Actor) -> None:
    if not hosting.has_login():
        return
    name = "" if actor.name.startswith("browser ") else f"{escape(actor.name)}, "
    role = "viewer: nothing that you try is stored" if actor.role == Role.VIEWER else "planner"
    st.sidebar.html(
        f'<p class="account">Logged in as {name}a {role}. <a href=".{LOG_OUT}">Log out</a></p>'
    )
