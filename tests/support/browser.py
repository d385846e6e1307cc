"""The dashboard, served as a user starts it, in a Chromium that can reach nothing else."""

import contextlib
import os
import re
import socket
import subprocess
import time
from urllib.parse import urlsplit

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from dashboard.titles import DAILY
from tests.support.commands import EVRELO, ROOT

PATIENCE_MS = 1000 * int(os.environ.get("EVRELO_TEST_PATIENCE", "120"))
WINDOW = {"width": 1366, "height": 768}
_NAV_LINK = "a[data-testid*='Nav']:visible"
OUR_MARKUP = (".stHtml", ".route-board", ".stMarkdown", ".stMetric", ".stAlert", ".stBidiComponent")
FLAGS = [
    "--disable-gpu",
    "--enable-unsafe-swiftshader",  # WebGL without a graphics card
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    # Blocking by route would turn off the browser's caches, and triple the time a page takes.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


@contextlib.contextmanager
def served(*arguments, command=EVRELO, cwd=ROOT, port=None, **environment):
    """Yields the dashboard's address."""
    port = port or free_port()
    started = [*command, *map(str, arguments), "--port", str(port), "--no-browser"]
    with subprocess.Popen(started, cwd=cwd, env={**os.environ, **environment}) as server:
        try:
            while not listens(port):
                assert server.poll() is None, "the dashboard did not start"
                time.sleep(0.05)
            yield f"http://127.0.0.1:{port}"
        finally:
            server.terminate()


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class Visitor:
    """One browser window of 1366 x 768, with the steps that a planner takes in it."""

    def __init__(self, browser, theme="light", **device):
        expect.set_options(timeout=PATIENCE_MS)
        self.context = browser.new_context(color_scheme=theme, **{"viewport": WINDOW, **device})
        self.context.set_default_timeout(PATIENCE_MS)
        self.outside, self.errors = set(), []
        self.context.on("request", self._note)
        self.page = self.context.new_page()
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.headline = self.page.locator(".headline b").first
        self.map = self.page.frame_locator("iframe[title*=folium]").first

    def _note(self, request):
        url = urlsplit(request.url)
        if url.scheme in ("http", "https") and url.hostname != "127.0.0.1":
            self.outside.add(url.hostname)

    def leave(self):
        """Whoever uses the window next is a new visitor."""
        self.page.goto("about:blank")
        self.page.set_viewport_size(WINDOW)
        self.context.clear_cookies()
        self.outside, self.errors = set(), []

    def button(self, name):
        """Not the help icon of a field with that word in its label."""
        named = self.page.get_by_role("button", name=name)
        return named.and_(self.page.locator(":not([aria-label^='Help for']):visible"))

    def figure(self, label):
        metric = self.page.get_by_test_id("stMetric")
        return metric.filter(has=self.page.get_by_text(label, exact=True)).get_by_test_id(
            "stMetricValue"
        )

    def cells(self, text):
        """A table is drawn on a canvas, and its text exists only once it is in view."""
        self.wait_for_the_page()
        self.page.get_by_test_id("stDataFrame").last.scroll_into_view_if_needed()
        return self.page.locator("canvas td").filter(has_text=re.compile(f"^{re.escape(text)}$"))

    def sees(self, text):
        expect(self.page.get_by_text(text).first).to_be_visible()

    def enter(self, label, value):
        field = self.page.get_by_role("spinbutton", name=label, exact=True)
        field.fill(str(value))
        field.press("Enter")
        self.wait_for_the_page()

    def choose(self, label, option):
        # A list closes when the page scrolls, so the scrolling must be over before it opens.
        box = self.page.get_by_role("combobox", name=label)
        box.scroll_into_view_if_needed()
        self.wait_for_the_page()
        box.click()
        self.page.get_by_role("option", name=option).click()
        self.wait_for_the_page()

    def pick(self, label, option):
        """From a list that takes several."""
        self.choose(label, option)
        self.page.get_by_text(label, exact=True).click()
        self.wait_for_the_page()

    def set_clock(self, label, time):
        field = self.page.get_by_test_id("stTimeInput").filter(has_text=label)
        field.get_by_role("spinbutton").first.click()
        self.page.keyboard.type(time.replace(":", ""))
        self.page.keyboard.press("Enter")
        self.wait_for_the_page()

    def set_date(self, date):
        self.page.get_by_test_id("stDateInput").first.get_by_role("spinbutton").first.click()
        self.page.keyboard.type(f"{date:%Y%m%d}")
        self.page.keyboard.press("Enter")
        self.page.keyboard.press("Escape")
        self.wait_for_the_page()

    def open_tab(self, name):
        """A notice that appears meanwhile moves the tab from under the pointer."""
        tab = self.page.get_by_role("tab", name=name)
        for _ in range(3):
            tab.click()
            self.wait_for_the_page()
            if tab.get_attribute("aria-selected") == "true":
                return
        raise AssertionError(f"the tab {name!r} did not open in three clicks")

    def unfold(self, label):
        """What is inside moves until it has opened, and a click could miss."""
        self.page.get_by_text(label).click()
        self.wait_for_the_page()
        self.page.wait_for_function(
            "() => [...document.querySelectorAll('details')].every(d => !d.getAnimations().length)"
        )

    def bar(self, pickup):
        return self.page.locator(f".route-board [data-move='{pickup}']")

    def click_on_the_map(self, lat, lon):
        frame = self.map.locator(".leaflet-container")
        at = frame.evaluate("(frame, at) => frame.leaflet.latLngToContainerPoint(at)", [lat, lon])
        frame.click(position={"x": at["x"], "y": at["y"]})

    def upload(self, files, city=""):
        if city:
            unnamed = re.sub(rb"(?m)^name = .*$", b"", files["settings.toml"])
            files = files | {"settings.toml": f'name = "{city}"\n'.encode() + unnamed}
        self.button("Upload").first.click()
        chosen = [{"name": n, "mimeType": "text/plain", "buffer": c} for n, c in files.items()]
        box = self.page.get_by_test_id("stPopoverBody")
        box.locator("input[type=file]").set_input_files(chosen)

    def replace_with(self, files, city=""):
        """An upload of the same city, which takes rows from it."""
        self.upload(files, city)
        self.button("Replace them").click()
        self.wait_for_the_page()

    def download(self, name):
        with self.page.expect_download() as download:
            self.button(name).click()
        return download.value.path()

    def hand_over(self, name):
        self.button("Hand over").click()
        if name.startswith("Report"):
            self.button("Work out the report").click()
        path = self.download(name)
        self.button("Hand over").click()
        expect(self.page.get_by_test_id("stPopoverBody")).to_have_count(0)
        self.wait_for_the_page()
        return path

    def go_to(self, title):
        if title not in DAILY.values():
            self.page.get_by_test_id("stTopNavSection").click()
        self.page.locator(_NAV_LINK).filter(has_text=re.compile(f"^{title}")).click()
        self.wait_for_the_page()

    def save(self, name):
        self.button("Save").first.click()
        self.page.get_by_role("textbox", name="Name").fill(name)
        self.button("Save this plan").click()
        self.sees("is under Saved plans")

    def wait_for_the_page(self):
        self.page.wait_for_timeout(400)
        expect(self.page.get_by_test_id("stApp")).to_have_attribute(
            "data-test-script-state", "notRunning"
        )

    def wait_for_the_result(self):
        """A progress bar that is still loading is not there yet, so calm must last a while."""
        self.headline.wait_for()
        busy = self.page.get_by_test_id(re.compile("^(stProgress|stSkeleton)$"))
        calm = 0
        while calm < 3:
            self.wait_for_the_page()
            calm = 0 if busy.count() else calm + 1
            expect(busy).to_have_count(0)

    def check_access(self):
        """By axe-core's serious and critical rules, wherever the markup is ours."""
        found = Axe().run(self.page, context={"include": [[each] for each in OUR_MARKUP]})
        grave = (x for x in found.response["violations"] if x["impact"] in ("serious", "critical"))
        assert {x["id"]: [node["html"][:200] for node in x["nodes"]] for x in grave} == {}

    def check_all_is_well(self):
        assert self.page.get_by_test_id("stException").all_inner_texts() == []
        assert self.errors == []
        assert self.outside <= {"tile.openstreetmap.org"}
