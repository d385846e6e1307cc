"""Refreshing the fleet, and saying how old it is."""

import streamlit as st

from core.common import wall_clock
from core.common.fetching import shown
from core.common.words import DAY_MINUTES, clock, duration
from core.intake.formats.files import File
from core.operations.day import Day
from core.operations.refresh import fleet_in
from core.service import City, CityDay
from dashboard.components.messages import warning_box
from dashboard.components.today.reports import record
from dashboard.server import hosting
from dashboard.session.visitors import the_service

_EVERY = {0: "Only by hand", 2: "Every 2 minutes", 5: "Every 5 minutes", 15: "Every 15 minutes"}


def fleet_age(city: City, day: Day, now: float) -> str:
    seen = day.fleet.refreshed_at
    if seen is None:
        return "The fleet is the morning's, and the crew's moves since."
    if city.feed_updated_at and day.date == city.today():
        seen = max(seen, now - (wall_clock.now() - city.feed_updated_at) / 60)
    age = f", {duration(max(0, now - seen))} ago" if 0 <= now < DAY_MINUTES else ""
    return f"The fleet is as seen at {clock(seen)}{age}, with the crew's moves since."


def feed_trouble(city: City, day: Day, now: float) -> None:
    if city.feed and city.feed_error and day.date == city.today():
        warning_box(f"The feed could not be read. {fleet_age(city, day, now)}", city.feed_error)


def refresh_form(stored: CityDay, _: float) -> None:
    city = stored.city
    day = stored.day
    feeds = the_service().feeds
    files = st.file_uploader(
        "A file of cars, of stations with their cars, or a feed's files", accept_multiple_files=True
    )
    if files and st.button("Refresh from the file", type="primary"):
        given = [File(file.name, file.getvalue()) for file in files]
        record(stored, fleet_in(given, day.fleet, given[0].name))
    if day.date != city.today():
        st.caption("A GBFS feed refreshes only today.")
        return
    # An address may hold a key, so the stored one is not shown whole.
    example = shown(city.feed) if city.feed else "https://example.org/gbfs.json"
    url = st.text_input("GBFS discovery address", placeholder=example).strip() or city.feed
    minutes = int(city.feed_minutes)
    every = st.selectbox(
        "How often",
        list(_EVERY),
        list(_EVERY).index(minutes),
        _EVERY.__getitem__,
        f"every-{minutes}",
    )
    if city.feed and every != minutes:
        feeds.follow(stored, city.feed, every)
    if st.button("Refresh from the feed", type="primary", disabled=not url):
        city = feeds.follow(stored, url, every)
        if wait := city.seconds_to_wait():
            st.info(f"The feed says that it has nothing new for another {wait:.0f} s.")
            return
        with st.spinner("Reading the feed."):
            feeds.refresh(city, hosting.may_fetch)
        st.session_state["reports"] = st.session_state.get("reports", 0) + 1
        st.rerun()
    if city.feed and st.button("Forget this feed", type="tertiary"):
        feeds.forget(city.name)
        st.rerun()
