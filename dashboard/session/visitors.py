"""Which state belongs to which browser."""

import datetime
import hashlib
import re
import secrets
import sys
import threading
import time
from dataclasses import dataclass, replace
from pathlib import Path

import streamlit as st

from core.common.errors import InputError
from core.intake.load import SAMPLES, load_scenario
from core.scenario.scenario import Scenario, Table
from core.store.cities import Cities, zone_named
from core.store.drafts import KEPT_DAYS, Drafts
from core.store.histories import fingerprint
from core.store.scenarios import tables_digest
from dashboard.session import city
from dashboard.session.autosave import Autosave
from dashboard.session.state import BrowserState, Workspace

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


def the_visitor() -> Visitor:
    name = f"{st.session_state['browser']} {st.user.get('sub', '')}"
    with _lock:
        now = time.monotonic()
        for idle in [key for key, other in _visitors.items() if now > other.seen_at + IDLE_SECONDS]:
            if idle != name:
                for workspace in _visitors.pop(idle).state.workspaces.values():
                    workspace.close()
        if name not in _visitors:
            _visitors[name] = _welcome(name)
        _visitors[name].seen_at = now
        return _visitors[name]


def recognise() -> None:
    """Give the browser a secret name, which comes back after a reload."""
    if "browser" not in st.session_state:
        st.session_state["browser"] = cookie(COOKIE) or secrets.token_hex(16)
    set_cookie(COOKIE, st.session_state["browser"], KEPT_DAYS * 86_400)


def timezone() -> str:
    """The browser's, which is taken for the city's."""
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


def _welcome(name: str) -> Visitor:
    state = BrowserState({sample.title(): sample for sample in SAMPLES})
    source = sys.argv[1] if len(sys.argv) > 1 else SAMPLES[0]
    label = source.title() if source in SAMPLES else Path(source).resolve().name
    state.sources[label] = source
    try:
        scenario = load_scenario(source)
    except InputError as error:
        state.error = str(error)
        return Visitor(state, Autosave(Drafts(_owner(name, source))))
    # Work belongs to the tables that the server was started on, so new tables start afresh.
    autosave = Autosave(
        Drafts(
            _owner(
                name,
                tables_digest(scenario),
                scenario.settings.model_dump_json(exclude_defaults=True),
            )
        )
    )
    state.launched = (label, scenario.name)
    digest = ""
    if label != scenario.name:
        state.sources.pop(scenario.name, None)  # a sample of the same name
    try:
        digest = "" if source in SAMPLES else city.take_launch(scenario, timezone())
        city.list_cities(state)
    except InputError as error:
        state.store_error = str(error)
    autosave.restore(state)
    workspace = state.workspaces.setdefault(label, Workspace(scenario))
    workspace.source = digest
    if state.store_error or not Cities().get(scenario.name):
        _bring_up_to_date(workspace, scenario)
        workspace.morning = scenario.expecting_traffic()
    state.open(state.chosen if state.workspace else label)
    return Visitor(state, autosave)


def _bring_up_to_date(workspace: Workspace, source: Scenario) -> None:
    """The history and the rush hours may have changed since the work was kept."""
    kept = workspace.scenario
    if kept.traffic != source.traffic:
        tables = kept.tables - {"traffic"} | source.tables & {"traffic"}
        kept = workspace.scenario = replace(kept, traffic=source.traffic, tables=tables)
    if source.trips and not kept.trips:
        rows = [
            source.requests[k] if source.requests.get(k) == r else r
            for k, r in kept.requests.items()
        ]
        workspace.scenario = replace(kept, requests=Table.of(rows), trips=source.trips)
    elif fingerprint(source.trips) != fingerprint(kept.trips):
        workspace.scenario = replace(kept, trips=source.trips)


def _owner(*marks: str) -> str:
    """The file must not give away the cookie."""
    return hashlib.sha256("\n".join(marks).encode()).hexdigest()
