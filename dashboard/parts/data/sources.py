"""Where a draft's data comes from: uploads, addresses and this computer's files."""

import os
from collections.abc import Callable
from pathlib import Path

import streamlit as st

from core.errors import InputError
from core.intake import files
from core.intake.gbfs.discovery import download_feed
from core.intake.parts import FEED, Part
from dashboard import hosting
from dashboard.parts.data.draft import Draft
from dashboard.parts.messages import refusal_box

_GUIDE = (
    "CSV, TSV, workbooks, GeoJSON, GeoPackage, zipped shapefiles and KML are read as they are: "
    "up to 200 MB a file, and 1.5 GB a trip history. A history of trips is enough for a first plan."
)


def sources(draft: Draft) -> None:
    if draft.wants_fleet and not draft.parts:
        st.info(
            "Drop in this morning's cars, or the stations with their cars, or fetch your GBFS "
            "feed below. It is added to the current scenario."
        )
    key = f"drop-{draft.number}-{draft.uploads}"
    st.file_uploader(
        "Drop in tables, geodata, a GBFS feed, a trip history or an .osm.pbf, under any names",
        accept_multiple_files=True,
        key=key,
        on_change=_take_uploads,
        args=(draft, key),
    )
    # Always there, since the box below would close if it changed its place.
    guide = st.empty()
    if not draft.parts:
        guide.caption(_GUIDE)
    with st.expander(
        "Addresses: a GBFS feed, OSRM servers" + ", a path" * (not hosting.is_shared()),
        expanded=draft.wants_fleet,
    ):
        _addresses(draft)
    if draft.refusal:
        refusal_box("That was not added.", draft.refusal)


def typed(draft: Draft, name: str, label: str, example: str) -> str:
    value = draft.texts.get(name, "")
    draft.texts[name] = st.text_input(
        label, value, key=f"{name}-{draft.number}", placeholder=example
    )
    return draft.texts[name].strip()


def _addresses(draft: Draft) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        url = typed(draft, "feed", "GBFS discovery address", "https://example.org/gbfs.json")
        if st.button("Fetch"):
            with st.spinner("Fetching the feed."):
                _attempt(draft, lambda: _take_feed(draft, url))
    with st.container(horizontal=True):
        typed(draft, "car", "OSRM server for cars", "http://localhost:5000")
        typed(draft, "bike", "OSRM server for bikes", "http://localhost:5001")
    if not hosting.is_shared():
        with st.container(horizontal=True, vertical_alignment="bottom"):
            path = typed(
                draft,
                "path",
                "A file or folder on this computer",
                "Saves uploading a large history",
            )
            if st.button("Add") and path:
                _attempt(draft, lambda: draft.add(files.at_path(Path(os.path.expanduser(path)))))  # noqa: PTH111


def _take_feed(draft: Draft, url: str) -> None:
    found = download_feed(url, hosting.may_fetch, draft.notes)
    draft.take([Part(file, FEED) for file in found], instead_of=FEED)


def _take_uploads(draft: Draft, key: str) -> None:
    """The uploader is then emptied, since it would forget its files on another page."""
    uploads = [files.File(file.name, file.getvalue()) for file in st.session_state[key]]
    draft.uploads += 1
    _attempt(draft, lambda: draft.add(uploads))


def _attempt(draft: Draft, action: Callable[[], None]) -> None:
    draft.refusal = ""
    try:
        action()
    except InputError as error:
        draft.refusal = str(error)
