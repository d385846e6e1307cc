"""Refreshing the fleet, and saying how old it is."""

import zoneinfo
from functools import cache

import streamlit as st

from core.common import wall_clock
from core.common.fetching import shown
from core.common.words import DAY_MINUTES, clock, duration
from core.intake.formats.files import File
from core.operations.day import Day
from core.operations.refresh import MostCarsGoneError
from core.operations.review import in_words
from core.service import City, CityDay
from dashboard.components.messages import warning_box
from dashboard.figures.common.text import as_entities
from dashboard.server import hosting
from dashboard.session.visitors import the_service

_EVERY: dict[float, str] = {
    0: "Only by hand",
    2: "Every 2 minutes",
    5: "Every 5 minutes",
    15: "Every 15 minutes",
}
_HEADER_HELP = (
    "Such as `Bearer …`, or `X-Api-Key: …`. It goes only to the feed's own server, and is never "
    "shown again."
)


def fleet_age(city: City, day: Day, now: float) -> str:
    seen = day.fleet.refreshed_at
    if seen is None:
        return "The fleet is the morning's, and the crew's moves since."
    if city.feed_updated_at and day.date == city.today():
        seen = max(seen, city.minute_at(day.date, city.feed_updated_at))
    age = f", {duration(max(0, now - seen))} ago" if 0 <= now < DAY_MINUTES else ""
    return f"The fleet is as seen at {clock(seen)}{age}, with the crew's moves since."


def feed_trouble(city: City, day: Day, now: float) -> None:
    """Yesterday's night shift is told too."""
    if not (city.feed and city.feed_error and 0 <= (city.today() - day.date).days <= 1):
        return
    age = fleet_age(city, day, now)
    if not city.feed_drops_most:
        wait = city.feed_retry_at - wall_clock.now()
        asked = f". It asks to be left alone for {duration(max(1, wait / 60))}." if wait > 0 else ""
        warning_box(f"The feed could not be read. {age}", city.feed_error + asked)
        return
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, gap="xsmall"):
        warning_box(
            f"The feed would drop most of the fleet, so it is not taken. {age}", city.feed_error
        )
        if st.button("Take it all the same"):
            _read_the_feed(city, is_confirmed=True)


def refresh_form(stored: CityDay, _: float) -> None:
    from_feed, from_file = st.tabs(
        ["GBFS feed", "File"], default="GBFS feed" if stored.city.feed else "File"
    )
    with from_feed:
        _feed_form(stored)
    with from_file:
        _file_form(stored)
    _timezone(stored)


def _file_form(stored: CityDay) -> None:
    files = st.file_uploader(
        "A file of cars, of stations with their cars, or a feed's files", accept_multiple_files=True
    )
    if not files:
        return
    given = [File(file.name, file.getvalue()) for file in files]
    doubt_key = f"doubt-{[file.file_id for file in files]}"
    if st.button("Refresh from the file", type="primary"):
        try:
            _take_the_files(stored, given)
        except MostCarsGoneError as error:
            st.session_state[doubt_key] = str(error)
    if doubt := st.session_state.get(doubt_key):
        warning_box("That would drop most of the fleet.", doubt)
        if st.button("Refresh all the same"):
            _take_the_files(stored, given, is_confirmed=True)


def _take_the_files(stored: CityDay, files: list[File], is_confirmed: bool = False) -> None:
    day = the_service().feeds.refresh_from(stored, files, is_confirmed)
    st.toast(as_entities(in_words(day, day.log[-1])))
    _close_the_box()


def _feed_form(stored: CityDay) -> None:
    city = stored.city
    feeds = the_service().feeds
    if not 0 <= (city.today() - stored.day.date).days <= 1:
        st.caption("A GBFS feed refreshes only today.")
        return
    # An address may hold a key, so the stored one is not shown whole.
    example = shown(city.feed) if city.feed else "https://example.org/gbfs.json"
    url = st.text_input("GBFS discovery address", placeholder=example).strip() or city.feed
    has_header = bool(city.feed) and feeds.has_header(city.name)
    header = st.text_input(
        "Authorisation header",
        type="password",
        placeholder="As given before" if has_header else "If the feed needs one",
        help=_HEADER_HELP,
        autocomplete="off",
    )
    minutes = city.feed_minutes
    choices = _EVERY if minutes in _EVERY else {**_EVERY, minutes: f"Every {minutes:g} minutes"}
    every = st.selectbox(
        "How often",
        list(choices),
        list(choices).index(minutes),
        choices.__getitem__,
        f"every-{minutes}",
    )
    if city.feed and every != minutes:
        feeds.follow(stored, city.feed, every)
    with st.container(horizontal=True, vertical_alignment="center"):
        is_asked = st.button("Refresh from the feed", type="primary", disabled=not url)
        if city.feed and st.button("Forget this feed", type="tertiary"):
            feeds.forget(city.name)
            st.rerun()
    if is_asked:
        _read_the_feed(feeds.follow(stored, url, every, header or None))


def _read_the_feed(city: City, is_confirmed: bool = False) -> None:
    if wait := city.seconds_to_wait():
        st.info(f"The feed asks not to be read for another {wait:.0f} s.")
        return
    with st.spinner("Reading the feed."):
        the_service().feeds.refresh(city, hosting.may_fetch, is_confirmed)
    _close_the_box()


def _timezone(stored: CityDay) -> None:
    current = stored.city.timezone
    zones = _zones() if current in _zones() else [current, *_zones()]
    chosen = st.selectbox(
        "The city's time zone",
        zones,
        zones.index(current),
        key=f"zone-{stored.city.name}-{current}",
        help="By default the feed's, or that of the city's position.",
    )
    if chosen != current:
        the_service().cities.set_timezone(stored, chosen)
        _close_the_box()


@cache
def _zones() -> list[str]:
    return sorted(zoneinfo.available_timezones() - {"localtime", "Factory"})


def _close_the_box() -> None:
    st.session_state["reports"] = st.session_state.get("reports", 0) + 1
    st.rerun()
