"""The login, where there is one. No page runs before it."""

import hmac
import secrets
import threading
import time

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dashboard.server import hosting
from dashboard.session.visitors import cookie, set_cookie

PASS = "evrelo_pass"
PASS_SECONDS = 12 * 3600
WRONG_PASSWORD_SECONDS = 1.0
_passes: dict[str, float] = {}
"""When each ends. A restart ends them all."""
_one_guess_at_a_time = threading.Lock()


def admits() -> bool:
    """Otherwise it has drawn the way in."""
    if not hosting.is_shared():
        return True
    return (not hosting.uses_oidc() or _by_provider()) and (
        not hosting.password() or _by_password()
    )


def _by_provider() -> bool:
    if not st.user.is_logged_in:
        with _door():
            st.button("Log in", type="primary", on_click=st.login)
        return False
    is_verified = st.user.get("email_verified") not in (False, "false")
    if hosting.may_enter(str(st.user.get("email", "")) if is_verified else ""):
        return True
    with _door():
        st.error("This account is not among the dashboard's users.")
        st.button("Log out", on_click=st.logout)
    return False


def _by_password() -> bool:
    held = st.session_state.get("pass") or cookie(PASS)
    if time.monotonic() < _passes.get(held, 0):
        set_cookie(PASS, held, PASS_SECONDS)
        return True
    with _door(), st.form("login", border=False):
        typed = st.text_input("Password", type="password")
        if st.form_submit_button("Log in", type="primary"):
            if _is_right(typed):
                st.session_state["pass"] = issued = secrets.token_hex(16)
                _passes[issued] = time.monotonic() + PASS_SECONDS
                st.rerun()
            st.error("That is not the password.")
    return False


def _is_right(typed: str) -> bool:
    with _one_guess_at_a_time:
        if not (is_right := hmac.compare_digest(typed.encode(), hosting.password().encode())):
            time.sleep(WRONG_PASSWORD_SECONDS)
    return is_right


def _door() -> DeltaGenerator:
    door = st.container(horizontal_alignment="center").container(width=360, border=True)
    door.title("evrelo", anchor=False)
    return door
