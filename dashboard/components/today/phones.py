"""Each worker's link and QR code, and the printed sheets."""

from urllib.parse import urlsplit

import segno
import streamlit as st

from core.common.fetching import is_web_address
from core.crew.crew import crew_of
from core.operations.day import Day
from core.service import City, Link
from dashboard.export.pages import as_day_sheets
from dashboard.figures.common.text import as_entities
from dashboard.server import hosting
from dashboard.session.visitors import the_service

_THIS_MACHINE = ("localhost", "127.0.0.1", "::1")
_REACHING = """\
A phone must be able to reach this server. It needs no password: its link is its key, opens only
that worker's tasks, and ends with the day.

- **In one Wi-Fi network:** set `EVRELO_PASSWORD`, start evrelo with `--host 0.0.0.0`, and enter
  this computer's address in that network below, such as `http://192.168.1.20:8501`.
- **Out in the city:** the server needs an address on the internet, through a VPN or a proxy with
  HTTPS. The proxy need let in nothing but `/crew/`. Enter its address below.
"""


def phones(city: City, day: Day, now: float) -> None:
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
    roster = day.morning.roster if crew_of(day.morning).is_rostered else {}
    people = sorted(day.people.items(), key=lambda pair: pair[1].colour)
    names = {key: p.name for key, p in people} | {key: row.label for key, row in roster.items()}
    tokens = the_service().links.tokens(city.name, day.date, names)
    with st.container(horizontal=True, gap="small"):
        for worker, name in names.items():
            _card(Link(city.name, day.date, worker), name, address, tokens[worker])
    st.download_button(
        "Sheets to print", lambda: as_day_sheets(day, now), f"sheets-{day.date}.html",
        on_click="ignore", icon=":material/print:",
    )  # fmt: skip


def _card(link: Link, name: str, address: str, token: str | None) -> None:
    links = the_service().links
    with st.container(border=True, width=200, gap="xxsmall"):
        st.markdown(f"**{as_entities(name)}**")
        if token is None:
            st.caption("The link is withdrawn.")
            st.button("Make a new link", f"renew-{link.worker}", on_click=links.renew, args=(link,))
            return
        url = address + hosting.CREW_PREFIX + token
        code = segno.make(url, error="m").png_data_uri(scale=4, border=4)
        st.html(
            f'<a class="crew-link" href="{as_entities(url)}" target="_blank" rel="noreferrer">'
            f'<img src="{code}" alt="QR code of {as_entities(name)}" width="168"></a>'
        )
        st.code(url, language=None)
        st.button(
            "Withdraw",
            f"withdraw-{link.worker}",
            on_click=links.withdraw,
            args=(link,),
            type="tertiary",
        )
