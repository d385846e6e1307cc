"""Finding a car on Today, and what a planner can do with it."""

import secrets
from collections.abc import Collection, Mapping

import streamlit as st

from core.common.errors import InputError
from core.crew.crew import crew_of
from core.operations import events
from core.operations.day import CLEANING_MINUTES
from core.operations.events import MOST_NOTE_LETTERS
from core.operations.fleet_now import CarNow, CarState
from core.scenario.rows import ServiceTask
from core.service import CityDay
from dashboard.components.messages import refusal_box
from dashboard.components.today.reports import record
from dashboard.figures.common.city_map import Point
from dashboard.figures.common.text import as_entities
from dashboard.figures.today.fleet import car_facts, car_name
from dashboard.session.visitors import the_service

CHOSEN = "today-car"
_CLICK_DEGREES = 0.004
_KINDS = ("cleaning", "inspection", "workshop")
_BOX_WIDTH = 340


def chosen_car() -> str | None:
    car: str | None = st.session_state.get(CHOSEN)
    return car


def choose_at(points: Mapping[str, Point], click: Point) -> None:
    """The nearest car, unless the click was well away from all."""
    away = {key: max(abs(at[0] - click[0]), abs(at[1] - click[1])) for key, at in points.items()}
    nearest = min(away, key=away.__getitem__, default=None)
    st.session_state[CHOSEN] = nearest if nearest and away[nearest] < _CLICK_DEGREES else None


def search(stored: CityDay, cars: Mapping[str, CarNow]) -> None:
    """A car that is out of service can be found, and put back, though no feed lists it."""
    fleet = stored.day.fleet
    names = {key: car_name(car) for key, car in cars.items() if car.plate or key == chosen_car()}
    for key in fleet.out_of_service:
        name = car_name(cars[key]) if key in cars else fleet.plate(key) or "A car"
        names[key] = f"{name} (out of service)"
    if chosen_car() not in names:
        st.session_state[CHOSEN] = None
    st.selectbox(
        "Find a car",
        sorted(names, key=names.__getitem__),
        None,
        names.__getitem__,
        CHOSEN,
        placeholder="Find a plate, or click a car on the map",
        label_visibility="collapsed",
    )


def card(stored: CityDay, cars: Mapping[str, CarNow], idle: Collection[str]) -> None:
    if (key := chosen_car()) is None:
        return
    day = stored.day
    car = cars.get(key)
    facts = (
        car_facts(day, car, key in idle)
        if car
        else ["Out of service, and not in the fleet as last seen"]
    )
    tasks = [task.kind for task in day.service_tasks(day.morning).values() if task.car == key]
    facts += [f"Due: {', '.join(tasks)}"] if tasks else []
    with st.container(border=True, gap="xsmall", key="car-card"):
        st.markdown(as_entities(f"{'. '.join(facts)}."))
        try:
            with st.container(horizontal=True, gap="xsmall"):
                _actions(stored, key, car)
        except InputError as error:
            refusal_box("Nothing has changed.", str(error))


def _actions(stored: CityDay, key: str, car: CarNow | None) -> None:
    # A new key closes a box once something is recorded.
    mark = f"{key}-{st.session_state.get('reports', 0)}"
    is_free = car is not None and car.state in (CarState.AVAILABLE, CarState.LOW, CarState.CHARGING)
    with st.popover("Give to a worker", key=f"give-{mark}", disabled=not is_free):
        _give(stored, key, car)
    with st.popover("Add a service task", key=f"service-{mark}"), st.container(width=_BOX_WIDTH):
        _add_task(stored, key)
    if key in stored.day.fleet.out_of_service:
        if st.button("Put back in service"):
            record(stored, events.BackInService(car=key))
        return
    with st.popover("Take out of service", key=f"out-{mark}"), st.container(width=_BOX_WIDTH):
        note = st.text_input("Why", max_chars=MOST_NOTE_LETTERS)
        st.caption("No schedule moves or charges it until it is put back, on whichever day.")
        if st.button("Take it out", type="primary"):
            record(stored, events.OutOfService(car=key, note=note.strip()))


def _give(stored: CityDay, key: str, car: CarNow | None) -> None:
    day = stored.day
    if "schedule" not in day.plans:
        st.write("Publish a schedule first. This then becomes a worker's next task in it.")
        return
    crew = {k: worker.label for k, worker in crew_of(day.morning).items() if k not in day.absent}
    stations = day.morning.stations
    with st.container(width=_BOX_WIDTH, gap="xsmall"):
        worker = st.selectbox("Worker", list(crew), format_func=crew.__getitem__, key="given-to")
        to = st.selectbox(
            "To",
            ["", *sorted(stations, key=lambda station: stations[station].label)],
            format_func=lambda x: stations[x].label if x else "The nearest free plug",
        )
        st.caption("It is their next task, and the rest of the day is scheduled around it.")
        if st.button("Give it, and publish", type="primary", disabled=not (worker and car)):
            with st.spinner("Scheduling."):
                event = the_service().days.give_car(stored, key, worker, to)
            st.toast(f"Version {event.version} is on the phones.")
            st.session_state["reports"] = st.session_state.get("reports", 0) + 1
            st.rerun()


def _add_task(stored: CityDay, key: str) -> None:
    stations = stored.day.morning.stations
    kind = st.selectbox("Task", _KINDS, format_func=str.capitalize, accept_new_options=True)
    minutes = st.number_input("Minutes", 1, 600, CLEANING_MINUTES, 5)
    to = st.selectbox(
        "Then leave the car",
        ["", *sorted(stations, key=lambda station: stations[station].label)],
        format_func=lambda x: f"At {stations[x].label}" if x else "Where it stands",
    )
    st.caption("It stays due until it is done. The next schedule gives it to a worker.")
    if st.button("Add the task", type="primary"):
        task = ServiceTask(
            id=f"added {secrets.token_hex(4)}",
            car=key,
            kind=kind[:MOST_NOTE_LETTERS],
            minutes=minutes,
            to=to or None,
        )
        record(stored, events.TaskAdded(task=task))
