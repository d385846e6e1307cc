"""Which state belongs to which browser."""

import datetime
import hashlib
import re
import secrets
import sys
import threading
import time
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote

import streamlit as st

from core.common.errors import InputError
from core.intake.load import SAMPLES
from core.operations.events import Actor, Role
from core.scenario.scenario import Scenario
from core.service import KEPT_DAYS, Service, zone_named
from dashboard.server.login import NAME_HEADER, ROLE_HEADER
from dashboard.session.autosave import Autosave
from dashboard.session.state import BrowserState

COOKIE = "evrelo_browser"
IDLE_SECONDS = 3600
"""After this a state leaves the memory, and is read from disk if its browser returns."""


@dataclass
class Visitor:
    state: BrowserState
    autosave: Autosave
    seen_at: float = 0.0


_visitors: dict[str, Visitor] = {}
_lock = threading.Lock()


def the_state() -> BrowserState:
    return the_visitor().state


def the_service() -> Service:
    return the_state().service


def the_visitor() -> Visitor:
    name = f"{st.session_state['browser']} {st.user.get('sub', '')}"
    actor = _actor(name)
    if actor.role == Role.VIEWER:  # who must not inherit a planner's service, in the same browser
        name += " viewer"
    with _lock:
        now = time.monotonic()
        for idle in [key for key, other in _visitors.items() if now > other.seen_at + IDLE_SECONDS]:
            if idle != name:
                for workspace in _visitors.pop(idle).state.workspaces.values():
                    workspace.close()
        if name not in _visitors:
            source = sys.argv[1] if len(sys.argv) > 1 else SAMPLES[0]
            _visitors[name] = welcome(Service(actor), name, source, timezone())
        if _visitors[name].state.service.actor != actor:
            _visitors[name].state.service = Service(actor)
        _visitors[name].seen_at = now
        return _visitors[name]


def recognise() -> None:
    """Give the browser a secret name, which comes back after a reload."""
    if "browser" not in st.session_state:
        st.session_state["browser"] = cookie(COOKIE) or secrets.token_hex(16)
    set_cookie(COOKIE, st.session_state["browser"], KEPT_DAYS * 86_400)


def timezone() -> str:
    """The browser's."""
    offset = st.context.timezone_offset or 0
    name = st.context.timezone or ""
    return name if name == "UTC" or zone_named(name) is not datetime.UTC else str(-offset)


def cookie(name: str) -> str:
    value = st.context.cookies.get(name, "")
    return value if re.fullmatch("[0-9a-f]{32}", value) else ""


def set_cookie(name: str, value: str, seconds: int) -> None:
    """Streamlit can read cookies, but only a script can set one."""
    text = f"{name}={value}; path=/; max-age={seconds}; samesite=lax"
    secure = '(location.protocol === "https:" ? "; secure" : "")'
    with st.container(key=f"unseen-{name}"):
        st.html(
            f'<script>document.cookie = "{text}" + {secure}</script>', unsafe_allow_javascript=True
        )


def _actor(name: str) -> Actor:
    """Where nobody logs in, the log can only tell browsers apart."""
    role = Role(st.context.headers.get(ROLE_HEADER, Role.PLANNER))
    login = unquote(st.context.headers.get(NAME_HEADER, ""))
    mark = hashlib.sha256(f"actor {name}".encode()).hexdigest()[:4]
    return Actor(role, login or f"browser {mark}")


def welcome(service: Service, browser: str, source: str, zone: str) -> Visitor:
    """With the work that this browser left, on a server that was started on `source`."""
    state = BrowserState(service, {sample.title(): sample for sample in SAMPLES}, zone)
    label = source.title() if source in SAMPLES else Path(source).resolve().name
    launched: Scenario | None = None
    try:
        launched = state.load(source)
    except InputError as error:
        state.error = str(error)
    if launched and label != launched.name:
        state.sources.pop(launched.name, None)  # a sample of the same name
    state.sources[label] = source
    state.launched = (label, launched.name if launched else label)
    owner = ""
    try:
        owner = service.drafts.owner_for(browser, launched)
        if launched and source not in SAMPLES:
            _take_new_files(state, launched)
    except InputError as error:
        state.store_error = str(error)
    state.follow()
    autosave = Autosave(service, owner or secrets.token_hex(16))
    if launched:
        autosave.restore(state)
        state.open(state.chosen if state.workspace else label)
    return Visitor(state, autosave)


def _take_new_files(state: BrowserState, launched: Scenario) -> None:
    proposal = state.service.tables.propose_launch(launched)
    if proposal and proposal.losses:
        state.proposal = proposal
    elif proposal:
        state.service.tables.apply(proposal)
