"""Widgets for settings and methods, made from their declarations."""

import datetime
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

import streamlit as st

from core.common.errors import InputError
from core.common.words import DAY_MINUTES, exact_clock, parse_clock
from core.crew.crew import crew_of
from core.scenario.scenario import Scenario
from core.scenario.settings import DECLARATIONS, MONEY
from core.search.method import Method
from core.search.run import MOST_SECONDS
from dashboard.components.binding import bound
from dashboard.figures.common.setting_words import choice_label
from dashboard.figures.common.text import as_entities
from dashboard.server import hosting
from dashboard.session.task import BackgroundTask
from dashboard.session.workspace import Workspace

_MOST_SIDE_BY_SIDE = 3
_SWITCHES = {
    "relocate.traffic": "Leaves slack where a delay would cost, and shows what to expect when "
    "travel times vary. Off, every ride and drive takes its mean time."
}
_STEPS = {
    "relocate.hour_cost": 1,
    "relocate.late_cost": 10,
    "relocate.extra_workers": 1,
    "relocate.extra_minutes": 30,
}
COST_SETTINGS = ("relocate.hour_cost", "relocate.km_cost", "relocate.late_cost")
TRAVEL_SETTINGS = (
    "travel.day_spread",
    "travel.leg_spread",
    "relocate.load_minutes",
    "relocate.park_minutes",
    "travel.car_kmh",
    "travel.bike_kmh",
    "travel.detour",
    "fleet.range_km",
    "fleet.full_charge_minutes",
)
SCHEDULE_SETTINGS = {
    "Batteries and plugs": (
        "fleet.range_km",
        "fleet.full_charge_minutes",
        "fleet.low_battery",
        "fleet.min_battery",
        "fleet.charged_battery",
        "fleet.customers_plug_below",
        "fleet.customers_plug_share",
    ),
    "Advanced": (
        "fleet.walk_metres",
        "forecast.start",
        "forecast.end",
        "schedule.replan_minutes",
        "schedule.change_cost",
        "travel.car_kmh",
        "travel.bike_kmh",
    ),
}
"""Those that fold away wherever schedules are made. Wages and handling times are under Data."""


def crew_and_revenues(scenario: Scenario) -> list[str]:
    """The settings that are at hand wherever schedules are made."""
    folded = ("relocate.traffic", "relocate.worker_cost")
    return [name for name in crew_and_prices(scenario) if name not in folded]


def crew_and_prices(scenario: Scenario) -> list[str]:
    """The settings that are at hand wherever relocations are planned."""
    crew = ["traffic"] + (["roster"] if scenario.roster else [])
    if not crew_of(scenario).is_rostered:
        crew += ["workers", "shift_minutes"]
    else:
        crew += ["extra_workers", "extra_minutes"]
    return [
        f"relocate.{key}" for key in (*crew, "worker_cost", "fixed_revenue", "revenue_per_minute")
    ]


def sidebar_controls(
    workspace: Workspace,
    task: BackgroundTask,
    button: str,
    methods: Mapping[str, Method],
    at_hand: Iterable[str],
    folded: Mapping[str, Iterable[str]],
    budget: str = "Time for each re-plan (s)",
    advanced: Callable[[], None] | None = None,
) -> bool:
    """A page's settings, some folded away under their titles. True if its button was pressed."""
    with st.sidebar:
        with st.container(gap="xsmall"):
            settings_widgets(workspace, at_hand)
        pressed = st.button(button, type="primary", width="stretch")
        for title, names in folded.items():
            with st.expander(title):
                if title == "Advanced":
                    _effort_widgets(task, f"{button}-{workspace.number}", methods, budget)
                    if advanced:
                        advanced()
                settings_widgets(workspace, names)
    return pressed


def settings_widgets(workspace: Workspace, names: Iterable[str]) -> None:
    for name in names:
        bound(
            f"{name}-{workspace.number}",
            partial(_setting, workspace, name),
            partial(setting_widget, name, workspace.scenario.currency),
            partial(_set, workspace, name),
        )


def _setting(workspace: Workspace, name: str) -> Any:
    return workspace.scenario.settings.value(name)


def _set(workspace: Workspace, name: str, value: object) -> None:
    try:
        workspace.set({name: value})
    except InputError as error:  # only a text can be wrong
        st.error(as_entities(error.faults[0].cause.replace(name, DECLARATIONS[name].label)))


def setting_widget(name: str, currency: str, key: str, value: Any) -> Any:
    declared = DECLARATIONS[name]
    unit = declared.unit.replace(MONEY, as_entities(currency))
    label = f"{declared.label} ({unit})" if unit else declared.label
    if declared.example:
        return st.text_input(
            label, value, key=key, help=declared.help, placeholder=declared.example
        )
    if name in _SWITCHES:
        off, on = declared.choices
        return on if st.toggle(label, value == on, key, _SWITCHES[name]) else off
    if len(declared.choices) > _MOST_SIDE_BY_SIDE:
        index = declared.choices.index(value)
        words = partial(choice_label, name)
        return st.selectbox(label, declared.choices, index, words, key, declared.help)
    if declared.choices:
        return st.segmented_control(
            label,
            declared.choices,
            default=value,
            required=True,
            format_func=partial(choice_label, name),
            key=key,
            help=declared.help,
            width="stretch",
        )
    if not declared.span:
        return exact_clock(clock_input(label, parse_clock(value), key, declared.help))
    kind = type(declared.default)
    low, high = map(kind, declared.span)
    step = kind(_STEPS.get(name) or _step(declared.default))
    shown = "%d" if kind is int else "%g"
    return st.number_input(label, low, high, kind(value), step, shown, key, declared.help)


def _step(usual: float) -> float:
    """What a press on + or - changes, given the size of the setting."""
    steps = ((1000, 500), (200, 15), (50, 5), (2, 1), (1, 0.1))
    return next((step for least, step in steps if usual >= least), 0.01)


def _effort_widgets(
    task: BackgroundTask, key: str, methods: Mapping[str, Method], budget: str
) -> None:
    names = list(methods)
    most = float(hosting.MOST_SHARED_SECONDS if hosting.is_shared() else MOST_SECONDS)

    def method(key: str, name: str) -> str:
        return st.selectbox("Method", names, names.index(name), lambda x: methods[x].label, key)

    def seconds(key: str, value: float | None) -> float | None:
        label = "Search time (s)" if names else budget
        return st.number_input(
            label, 0.1, most, value, 1.0, "%g", key, placeholder="To fit the day"
        )

    def seed(key: str, value: int) -> int:
        return st.number_input("Seed", 0, 2**31, value, key=key)

    def part(field: str, draw: Callable[[str, Any], Any]) -> None:
        def write(value: Any) -> None:
            task.effort = task.effort._replace(**{field: value})

        bound(f"{field}-{key}", lambda: getattr(task.effort, field), draw, write)

    if names:
        part("method", method)
    part("seconds", seconds)
    part("seed", seed)


def clock_input(
    label: str, minutes: float, key: str | None = None, tip: str | None = None
) -> float:
    """Minutes after midnight. A time that is left as it is may lie past 24:00."""
    shown = datetime.time(*divmod(round(minutes) % DAY_MINUTES, 60))
    chosen = st.time_input(label, shown, key=key, help=tip)
    return minutes if chosen == shown else 60 * chosen.hour + chosen.minute
