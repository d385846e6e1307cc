"""Each worker's link and QR code, the printed sheets, and what came by a withdrawn link."""

from html import escape
from urllib.parse import urlsplit

import segno
import streamlit as st

from core.common.fetching import is_web_address
from core.common.words import clock, count, long_date
from core.operations.day import Day
from core.operations.events import Actor, LogEntry, Role
from core.operations.review import in_words
from core.service import City, HeldReport, Link
from dashboard.export.pages import as_day_sheets
from dashboard.figures.common.text import as_entities
from dashboard.server import hosting
from dashboard.session.visitors import the_service

_THIS_MACHINE = ("localhost", "127.0.0.1", "::1")
_HELD_SHOWN = 10
_REACHING = """\
A phone must be able to reach this server. It needs no password: its link is its key, opens only
that worker's tasks, and lasts until you withdraw it.

- **In one Wi-Fi network:** set `EVRELO_PASSWORD`, start evrelo with `--host 0.0.0.0`, and enter
  this computer's address in that network below, such as `http://192.168.1.20:8501`.
- **Out in the city:** the server needs an address on the internet, through a VPN or a proxy with
  HTTPS. The proxy need let in nothing but `/crew/`. Enter its address below. Only with HTTPS does
  the page open with no signal.
"""


def phones(city: City, day: Day, now: float) -> None:
    if the_service().may_change:
        _links(city, day)
    else:
        st.caption("Only planners see the workers' links, since whoever has one can report.")
    st.download_button(
        "Sheets to print", lambda: as_day_sheets(day, now), f"sheets-{day.date}.html",
        on_click="ignore", icon=":material/print:",
    )  # fmt: skip


def _links(city: City, day: Day) -> None:
    own = urlsplit(st.context.url or "")
    base = f"{own.scheme}://{own.netloc}{own.path.rpartition('/')[0]}"
    address = city.address or hosting.public_url() or base
    is_local = urlsplit(address).hostname in _THIS_MACHINE
    if is_local:
        st.warning("These links work only on this computer, and no phone can open them yet.")
    with st.expander("What it takes to reach this server from a phone"):
        st.markdown(_REACHING)
        typed = st.text_input(
            "The address that phones use",
            city.address,
            key=f"address-{city.address}",
            placeholder=address,
        )
        if typed.strip() and not is_web_address(typed.strip()):
            st.error("The address must begin with http:// or https://.")
        elif (typed := typed.strip().rstrip("/")) != city.address:
            the_service().cities.set_address(city.name, typed)
            st.rerun()
    st.caption(
        "A worker scans their code once. It shows whichever shift is theirs, until you withdraw it."
    )
    with st.container(horizontal=True, gap="small"):
        for link in the_service().links.of_crew(city.name, day.date).values():
            _card(link, address)


def held_reports(city: City) -> None:
    """A notice for the top of the page."""
    links = the_service().links
    if not (reports := links.held_reports(city.name)):
        return
    shown = reports[:_HELD_SHOWN]
    more = f" These are the first {len(shown)}." if len(shown) < len(reports) else ""
    title = f"**{count(len(reports), 'report')} came by a link that was withdrawn or had ended.**"
    lines = [f"{title} Such a report counts only if you record it.{more}", *map(_in_words, shown)]
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, gap="xsmall"):
        st.warning("  \n".join(lines))
        for label, they_count in (("Record them", True), ("Discard them", False)):
            if st.button(label, f"{label}-{[report.key for report in shown]}"):
                links.settle(shown, they_count)
                st.rerun()


def _in_words(report: HeldReport) -> str:
    stored = the_service().days.open(report.city, report.date)
    entry = LogEntry(0, report.minute, Actor(Role.WORKER, report.worker), report.key, report.event)
    said = in_words(stored.day, entry) if stored else ""
    return as_entities(f"{long_date(report.date)}, {clock(report.minute // 1)}: {said}")


def _card(link: Link, address: str) -> None:
    links = the_service().links
    name = link.name
    with st.container(border=True, width=200, gap="xxsmall"):
        st.markdown(f"**{as_entities(name)}**")
        if link.withdrawn_at is not None:
            st.caption("The link is withdrawn.")
            if st.button("Make a new link", f"renew-{link.worker}"):
                links.renew(link)
                st.rerun()
            return
        url = address + hosting.CREW_PREFIX + link.token
        code = segno.make(url, error="m").png_data_uri(scale=4, border=4)
        st.html(
            f'<a class="crew-link" href="{escape(url)}" target="_blank" rel="noreferrer">'
            f'<img src="{code}" alt="QR code of {as_entities(name)}" width="168"></a>'
        )
        st.code(url, language=None)
        if st.button("Withdraw", f"withdraw-{link.worker}", type="tertiary"):
            links.withdraw(link)
            st.rerun()
