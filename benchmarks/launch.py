"""From launching the dashboard to a schedule on the map, beside a Streamlit page of one word."""

import contextlib
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks.measure import print_table, timed

REPEATS = 3
# No name resolves, so the browser reaches nothing but the dashboard.
FLAGS = ["--disable-gpu", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
_TASKS = "document.querySelector('.route-board [data-move]')"
STAGES = {
    "The fleet on the map": (
        "document.querySelector('iframe')?.contentDocument?.querySelector('.leaflet-container')"
    ),
    "A first schedule": _TASKS,
    "The searched one": f"{_TASKS} && !document.querySelector('[data-testid=stProgress]')",
}


@contextlib.contextmanager
def opened(
    browser: Browser, command: list[str], route: str = "", **settings: str
) -> Iterator[tuple[Page, float]]:
    """A fresh window on the command's page, and the time at which the command began."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.set_default_timeout(120_000)
    began = time.perf_counter()
    with subprocess.Popen(
        [sys.executable, "-m", *command, str(port)],
        env={**os.environ, **settings},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    ) as server:
        try:
            while server.poll() is None and not _listens(port):
                time.sleep(0.05)
            page.goto(f"http://127.0.0.1:{port}/{route}")
            yield page, began
        finally:
            page.close()
            server.terminate()


def _listens(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def seconds_until(page: Page, condition: str, began: float) -> float:
    """A locator would look only twice a second."""
    page.wait_for_function(condition, polling=50)
    return time.perf_counter() - began


def dashboard_seconds(browser: Browser, cache: str) -> list[float]:
    with (
        tempfile.TemporaryDirectory() as folder,
        opened(
            browser,
            ["dashboard", "--data-dir", folder, "--no-browser", "--port"],
            NUMBA_CACHE_DIR=cache,
        ) as (page, began),
    ):
        return [seconds_until(page, condition, began) for condition in STAGES.values()]


def compiling_seconds(cache: str) -> float:
    script = (
        "from core.jobs import kernel_modules; from core.search.warm_up import compile_ahead; "
        "[thread.join() for thread in compile_ahead(kernel_modules())]"
    )
    began = time.perf_counter()
    subprocess.run(
        [sys.executable, "-c", script], env={**os.environ, "NUMBA_CACHE_DIR": cache}, check=True
    )
    return time.perf_counter() - began


def bare_seconds(browser: Browser, folder: str) -> float:
    script = Path(folder, "bare.py")
    script.write_text("import streamlit as st\nst.text('ready')\n")
    quiet = ["--server.headless=true", "--server.address=127.0.0.1", "--browser.gatherUsageStats=0"]
    command = ["streamlit", "run", str(script), *quiet, "--server.port"]
    with opened(browser, command) as (page, began):
        return seconds_until(page, "document.querySelector('[data-testid=stText]')", began)


if __name__ == "__main__":
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as empty:
        chromium = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)
        first = dashboard_seconds(chromium, f"{empty}/first")
        compiling = compiling_seconds(empty)
        later = np.max([dashboard_seconds(chromium, empty) for _ in range(REPEATS)], axis=0)
        bare = max(bare_seconds(chromium, empty) for _ in range(REPEATS))
    print_table(
        ("Start", *STAGES),
        [
            ("The very first", *(f"{seconds:.1f} s" for seconds in first)),
            ("Once compiled", *(f"{seconds:.1f} s" for seconds in later)),
            ("A Streamlit page of one word", f"{bare:.1f} s", "", ""),
        ],
    )
    print(f"Compiling every solver: {compiling:.0f} s")
    print(f"evrelo --help: {max(timed('--help')[0] for _ in range(REPEATS)):.2f} s")
