"""Where a draft's data comes from: uploads, addresses and this computer's files."""

import os
from collections.abc import Callable
from pathlib import Path

import streamlit as st

from core.common.errors import InputError
from core.intake.formats import files
from core.intake.gbfs.discovery import download_feed
from core.intake.matching.tables import FEED, FilePart
from dashboard.components.data.pending_import import PendingImport
from dashboard.components.messages import refusal_box
from dashboard.server import hosting

_GUIDE = (
    "CSV, TSV, workbooks, GeoJSON, GeoPackage, zipped shapefiles and KML are read as they are: "
    "up to 200 MB a file, and 1.5 GB a trip history. A history of trips is enough for a first plan."
)


def sources(pending: PendingImport) -> None:
    if pending.wants_fleet and not pending.parts:
        st.info(
            "Drop in this morning's cars, or the stations with their cars, or fetch your GBFS "
            "feed below. It is added to the current scenario."
        )
    key = f"drop-{pending.number}-{pending.uploads}"
    st.file_uploader(
        "Drop in tables, geodata, a GBFS feed, a trip history or an .osm.pbf, under any names",
        accept_multiple_files=True,
        key=key,
        on_change=_take_uploads,
        args=(pending, key),
    )
    # Always there, since the box below would close if it changed its place.
    guide = st.empty()
    if not pending.parts:
        guide.caption(_GUIDE)
    with st.expander(
        "Addresses: a GBFS feed, OSRM servers" + (", a path" if not hosting.is_shared() else ""),
        expanded=pending.wants_fleet,
    ):
        _addresses(pending)
    if pending.refusal:
        refusal_box("That was not added.", pending.refusal)


def typed(pending: PendingImport, name: str, label: str, example: str) -> str:
    value = pending.texts.get(name, "")
    pending.texts[name] = st.text_input(
        label, value, key=f"{name}-{pending.number}", placeholder=example
    )
    return pending.texts[name].strip()


def _addresses(pending: PendingImport) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        url = typed(pending, "feed", "GBFS discovery address", "https://example.org/gbfs.json")
        if st.button("Fetch"):
            with st.spinner("Fetching the feed."):
                _attempt(pending, lambda: _take_feed(pending, url))
    with st.container(horizontal=True):
        typed(pending, "car", "OSRM server for cars", "http://localhost:5000")
        typed(pending, "bike", "OSRM server for bikes", "http://localhost:5001")
    if not hosting.is_shared():
        with st.container(horizontal=True, vertical_alignment="bottom"):
            path = typed(
                pending,
                "path",
                "A file or folder on this computer",
                "Saves uploading a large history",
            )
            if st.button("Add") and path:
                _attempt(pending, lambda: pending.add(files.at_path(typed_path(path))))


def _take_feed(pending: PendingImport, url: str) -> None:
    found = download_feed(url, hosting.may_fetch, pending.notes)
    pending.take([FilePart(file, FEED) for file in found], instead_of=FEED)


def _take_uploads(pending: PendingImport, key: str) -> None:
    """The uploader is then emptied, since it would forget its files on another page."""
    uploads = [files.File(file.name, file.getvalue()) for file in st.session_state[key]]
    pending.uploads += 1
    _attempt(pending, lambda: pending.add(uploads))


def _attempt(pending: PendingImport, action: Callable[[], None]) -> None:
    pending.refusal = ""
    try:
        action()
    except InputError as error:
        pending.refusal = str(error)


def typed_path(text: str) -> Path:
    """Windows' "Copy as path" puts quotes around a path."""
    text = text.strip()
    if len(text) > 1 and text[0] == text[-1] and text[0] in "\"'":
        text = text[1:-1]
    return Path(os.path.expanduser(text))  # noqa: PTH111, as Path's raises for an unknown user
