"""The Today page: how the published plans are going."""

from collections import Counter
from collections.abc import Callable
from functools import partial

import streamlit as st

from core.common.errors import InputError
from core.common.words import DAY_MINUTES, clock, count, listed, long_date
from core.intake.load import load_sample
from core.operations.day import Day
from core.operations.estimates import Estimates, estimates_of
from core.operations.events import JOB_WORDS, Role
from core.operations.fleet import NEXT_MORNING
from core.operations.fleet_now import cars_now, chargers_now
from core.operations.mornings import is_sample
from core.operations.review import in_words
from core.operations.tracked import Status
from core.results.readiness import readiness
from core.service import CityDay, Offering
from dashboard.components import layout
from dashboard.components.messages import headline, refusal_box
from dashboard.components.plan_changes import BOX_WIDTH
from dashboard.components.polling import rerun_when
from dashboard.components.progress import collect, progress_bar
from dashboard.components.routines import troubles
from dashboard.components.scenario_choice import chosen_workspace
from dashboard.components.today import cars, demo, fleet, reports
from dashboard.components.today.offer import offer_box, offering_for, publishing_choice
from dashboard.components.today.phones import held_reports, phones
from dashboard.components.window import tall
from dashboard.export.spreadsheets import table_as_csv, tables_as_workbook
from dashboard.figures.common.style import CHART_CONFIG
from dashboard.figures.common.text import as_entities
from dashboard.figures.today import charts, tables
from dashboard.figures.today.fleet import car_points, fleet_figures, fleet_layer
from dashboard.pages import page_for
from dashboard.session.visitors import the_service
from dashboard.session.workspace import Workspace

MAP_HEIGHT = 400
_SEARCH_HEIGHT = 50
POLL_SECONDS = 1.5
_CROSSED_SHOWN = 3


def page() -> None:
    if (workspace := chosen_workspace(())) is None:
        return
    stored = _shown(workspace)
    city = stored.city
    day = stored.day
    now = city.minute(day.date)
    is_demo = city.is_demo
    estimates = estimates_of(day, now)
    offering = offering_for(workspace, stored)
    offer = offering.offer
    with st.sidebar:
        _tools(stored, now)
        st.caption(fleet.fleet_age(city, day, now))
        if "schedule" in day.plans:
            publishing_choice(stored)
        if day.people and not is_demo:
            _demo_button(workspace)
    with st.container(key="today-notices", gap="xsmall"):
        if is_demo:
            _demo_banner(workspace, is_waiting=bool(offer), is_over=not _has_work(day, estimates))
        elif workspace.demo.work:
            progress_bar(workspace.demo, "Planning the demo's day.", "demo")
        elif workspace.demo.error:
            refusal_box("The demo could not start.", workspace.demo.error)
        fleet.feed_trouble(city, day, now)
        troubles(city)
        _crossed_reports(day)
        held_reports(city)
        reports.stranded_cars(stored)
        reports.stranded_round(stored)
        offer_box(workspace, stored, offering)
    if day.people:
        _headline(day, now)
    else:
        _invite(workspace, stored)
    if day.people or day.fleet.cars:
        _board(stored, estimates, now)
    if day.people:
        _details(stored, estimates, now)
    elif day.log:
        _log(stored)
    _keep_up(workspace, stored, offering, is_demo and not offer and _has_work(day, estimates))


def _shown(workspace: Workspace) -> CityDay:
    task = workspace.demo
    collect(task)
    demo_day = task.result and the_service().days.open(task.result, task.details)
    return demo_day or workspace.copy.stored


def _has_work(day: Day, estimates: Estimates) -> bool:
    return bool(estimates.keys() - day.absent)


def _keep_up(workspace: Workspace, stored: CityDay, offering: Offering, plays: bool) -> None:
    """The page runs again only when there is something new."""
    city = stored.city
    day = stored.day
    minute = city.minute(day.date) // 1
    service = the_service()
    known_troubles = service.routines.troubles(city.name)

    def has_news() -> bool:
        if plays and not offering.is_searching:
            service.demos.tick(city.name, day.date)
            return True
        latest = service.days.open(city.name, day.date) or stored
        has_changed = (len(latest.day.log), latest.city, latest.version) != (
            len(day.log),
            city,
            stored.version,
        )
        is_later = (
            bool(day.log)
            and -1 <= minute < 2 * DAY_MINUTES
            and city.minute(day.date) // 1 != minute
        )
        return (
            has_changed
            or is_later
            or service.routines.troubles(city.name) != known_troubles
            or (offering.is_searching and not offering_for(workspace, stored).is_searching)
        )

    rerun_when(has_news, 1.0 if plays else POLL_SECONDS)


def _tools(stored: CityDay, now: float) -> None:
    has_requests = "relocate" in stored.day.plans or not stored.day.morning.trips
    tools: dict[str, Callable[[CityDay, float], None]] = {
        "Report for a worker": reports.for_a_worker,
        **({"Add or cancel a request": reports.of_requests} if has_requests else {}),
        **({} if stored.city.is_demo else {"Refresh the fleet": fleet.refresh_form}),
    }
    for label, tool in tools.items():
        # A new key closes the box.
        key = f"{label}-{st.session_state.get('reports', 0)}"
        box = st.popover(label, key=key, on_change="rerun", width="stretch")
        if box.open:
            with box, st.container(width=BOX_WIDTH, gap="xsmall"):
                try:
                    tool(stored, now)
                except InputError as error:
                    refusal_box("That was not recorded.", str(error))


def _invite(workspace: Workspace, stored: CityDay) -> None:
    day = stored.day
    headline(
        f"Nothing is published for {long_date(day.date)}.",
        "Press Publish beside a plan. Each worker then gets a link for their phone, and their "
        "reports arrive here.",
    )
    with st.container(horizontal=True):
        _demo_button(workspace, is_primary=True)
        lacks = readiness(workspace.scenario)
        kind = next((kind for kind in JOB_WORDS if not lacks[kind]), "schedule")
        st.page_link(page_for(kind), icon=":material/arrow_forward:")


def _demo_button(workspace: Workspace, is_primary: bool = False) -> None:
    if is_sample(workspace.scenario):
        st.button(
            "Play a demo day",
            icon=":material/play_arrow:",
            type="primary" if is_primary else "tertiary",
            on_click=lambda: demo.start(workspace, load_sample(workspace.scenario.name.lower())),
            disabled=bool(workspace.demo.work),
            help="A simulated crew and customers play the sample's day. Nothing of it is kept.",
        )


def _demo_banner(workspace: Workspace, is_waiting: bool, is_over: bool) -> None:
    state = (
        "The clock waits for your answer."
        if is_waiting
        else "The day is over: see Review, below."
        if is_over
        else "The clock runs fast."
    )
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.markdown(
            f":violet-badge[Demo] **This day, its crew and its customers are simulated.** {state}",
            width="stretch",
        )
        st.button("End the demo", on_click=demo.end, args=(workspace,), type="tertiary")


def _crossed_reports(day: Day) -> None:
    noted: set[object] = st.session_state.setdefault("crossed-noted", set())
    keys = {
        (day.city, day.date, number): number
        for number in day.crossed
        if day.log[number - 1].by.role == Role.WORKER
    }
    if not (numbers := [number for key, number in keys.items() if key not in noted]):
        return
    lines = [
        as_entities(
            f"{clock(entry.minute // 1)}: {in_words(day, entry)} "
            f"By then {day.crossed[entry.number]}."
        )
        for entry in (day.log[number - 1] for number in numbers[-_CROSSED_SHOWN:])
    ]
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, gap="xsmall"):
        st.warning(
            "  \n".join(
                [f"**{count(len(numbers), 'report')} crossed with a change of plan.**", *lines]
            )
        )
        st.button("Noted", on_click=noted.update, args=(keys,))


def _headline(day: Day, now: float) -> None:
    when = f"{long_date(day.date)}{f', {clock(now // 1)}' if 0 <= now < DAY_MINUTES else ''}"
    states = Counter(tracked.status for tracked in day.moves.values() if tracked.move.origin)
    parts = [f"{count(states[Status.DONE], 'task')} done"]
    for status in (Status.STARTED, Status.PLANNED, Status.FAILED):
        parts += [f"{states[status]:,} {status.lower()}"] if states[status] else []
    last = day.log[-1]
    time = f"{clock(last.minute // 1)}: " if last.minute >= 0 else ""
    headline(f"{when}: {listed(parts)}.", time + in_words(day, last))


def _board(stored: CityDay, estimates: Estimates, now: float) -> None:
    day = stored.day
    # A day that is over is shown as it ended.
    seen_at = now if now < NEXT_MORNING else day.log[-1].minute if day.log else 0.0
    fleet_now = cars_now(day, seen_at)
    chargers = chargers_now(day, seen_at)
    idle = the_service().days.idle_cars(stored)
    tasks = tables.task_figures(day, estimates) if day.people else {}
    layout.figure_row(fleet_figures(day, fleet_now, idle) | tasks)
    left, right = st.columns([6, 5])
    height = tall(MAP_HEIGHT)
    with right, st.container(gap="xsmall"):
        if fleet_now or day.fleet.out_of_service:
            cars.search(stored, fleet_now)
            cars.card(stored, fleet_now, idle or ())
        if figure := charts.board_timeline(day, estimates, now, height - _SEARCH_HEIGHT):
            st.plotly_chart(figure, config=CHART_CONFIG, key="today-timeline")
    layer = fleet_layer(day, fleet_now, chargers, idle or (), cars.chosen_car())
    charts.board_layer(day, estimates, now).add_to(layer)
    choose = partial(cars.choose_at, car_points(day, fleet_now, chargers))
    with left:
        layout.map_with(day.morning, charts.KEY, layer, height, "today", choose)


def _details(stored: CityDay, estimates: Estimates, now: float) -> None:
    day = stored.day
    names = ["Workers", "Tasks", "Phones", "Log", "Review"]
    tabs = dict(zip(names, st.tabs(names, key="today-details", on_change="rerun"), strict=True))
    name = next(name for name, tab in tabs.items() if tab.open)
    with tabs[name]:
        if name == "Workers":
            wide = dict.fromkeys(("Last report", "Next"), st.column_config.Column(width=350))
            workers = tables.worker_list(day, estimates, now)
            st.dataframe(workers, hide_index=True, column_config=wide)
        elif name == "Tasks":
            st.dataframe(tables.move_list(day, estimates), hide_index=True)
        elif name == "Phones":
            phones(stored.city, day, now)
        elif name == "Log":
            _log(stored)
        else:
            _review(day, estimates)


def _log(stored: CityDay) -> None:
    reports.correction(stored)
    st.dataframe(tables.log_list(stored.day), hide_index=True)


def _review(day: Day, estimates: Estimates) -> None:
    review = tables.review_list(day)
    st.dataframe(review, hide_index=True, placeholder="")
    if "relocate" in day.plans:
        st.caption(
            "A value is that of the requests which relocations served in time, at the plan's "
            "prices, and is not counted cash. A failed move earns nothing."
        )

    def workbook() -> bytes:
        sheets = {"Tasks": tables.move_list(day, estimates), "Log": tables.log_list(day)}
        return tables_as_workbook({"Review": review, **sheets})

    with st.container(horizontal=True):
        st.download_button(
            "Review as a workbook", workbook, f"review-{day.date}.xlsx", on_click="ignore"
        )
        st.download_button(
            "Review as CSV",
            lambda: table_as_csv(review),
            f"review-{day.date}.csv",
            on_click="ignore",
        )
