"""100 phones report on loopback, on a quiet server and while a planner's search runs on it."""

import datetime
import random
import shutil
import statistics
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import Any

import requests
from playwright.sync_api import Browser, sync_playwright

import core
from benchmarks.launch import FLAGS, opened
from benchmarks.measure import print_table
from core.operations.events import Actor
from core.results.briefing import briefing_of
from core.scenario.rows import Request, Rostered
from core.scenario.scenario import Table
from core.service import City, CityDay, Service, WorkingCopy

PHONES = 100
MOVES_EACH = 3
SECONDS = 24
POLL_SECONDS = 4
"""As the page asks. Here each request also carries a tap, and one in five is sent twice."""
CITY = "Phones"


def publish(path: Path) -> list[str]:
    """Every worker has moves at the same minutes, so all are needed. Returns their tokens."""
    milan = core.load_scenario("milan")
    ends: list[tuple[Any, str, int]] = [("pickup", "S1", 1), ("delivery", "S2", 40)]
    rows = [
        Request(
            id=f"{kind}{n}",
            kind=kind,
            station=key,
            earliest=at,
            latest=at + wait,
            battery=50,
            revenue=99,
        )
        for n in range(PHONES * MOVES_EACH)
        for kind, key, wait in ends
        if (at := 600 + 60 * (n % MOVES_EACH))
    ]
    crew = Table.of([Rostered(id=f"w{n}") for n in range(PHONES)])
    scenario = replace(milan, name=CITY, requests=Table.of(rows), roster=crew, trips=None)
    plan = core.solve(scenario, seconds=4)
    date = datetime.datetime.now(datetime.UTC).date()
    service = Service(Actor(), path)
    copy = WorkingCopy(CityDay.unstored(City(CITY), date, scenario))
    service.days.publish(copy, briefing_of(scenario, plan), copy.made_from("relocate"))
    return [link.token for link in service.links.of_crew(CITY, date).values()]


def phone(address: str, sent: list[str], seconds: list[float]) -> None:
    rng = random.Random(address)
    session = requests.Session()
    time.sleep(rng.uniform(0, POLL_SECONDS))
    steps = [step for step in session.get(address).json()["steps"] if step["move"]]
    for turn in range(SECONDS // POLL_SECONDS):
        step = steps[turn] if turn < len(steps) else {"report": "late", "move": ""}
        tap = {"id": f"{rng.getrandbits(64):016x}", "kind": step["report"], "move": step["move"]}
        sent.append(tap["id"])
        for _ in range(1 + (rng.random() < 0.2)):
            began = time.perf_counter()
            session.post(address, json=[tap]).raise_for_status()
            seconds.append(time.perf_counter() - began)
        time.sleep(POLL_SECONDS)


def measure(browser: Browser, is_searching: bool) -> list[object]:
    folder = Path(tempfile.mkdtemp())
    tokens = publish(folder / "plans.sqlite")
    sent = list[str]()
    seconds = list[float]()
    with opened(
        browser, ["dashboard", "--data-dir", str(folder), "--no-browser", "--port"], "relocations"
    ) as (
        page,
        _,
    ):
        address = page.url.rpartition("/")[0]
        page.get_by_text("no plan earns more").wait_for(timeout=180_000)
        page.get_by_role("button", name="Stop").wait_for(state="detached")
        with ThreadPoolExecutor(PHONES) as pool:
            phones = [
                pool.submit(phone, f"{address}/crew/{t}/tasks", sent, seconds) for t in tokens
            ]
            while not all(each.done() for each in phones):
                if is_searching and not page.get_by_role("button", name="Stop").count():
                    page.get_by_role("button", name="Plan the day").click()
                    page.get_by_role("button", name="Stop").wait_for()
                page.wait_for_timeout(200)
            for each in phones:
                each.result()
    today = datetime.datetime.now(datetime.UTC).date()
    stored = Service(Actor(), folder / "plans.sqlite").days.open(CITY, today)
    logged = [entry.key.split()[0] for entry in stored.day.log[1:]] if stored else []
    shutil.rmtree(folder)
    lost = len(set(sent) - set(logged))
    doubled = len(logged) - len(set(logged))
    times = statistics.median(seconds), statistics.quantiles(seconds, n=20)[-1], max(seconds)
    cells = ["Searching" if is_searching else "Quiet", len(sent), lost, doubled]
    return [*cells, *(f"{x:.3f} s" for x in times)]


if __name__ == "__main__":
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)
        found = [measure(chromium, is_searching) for is_searching in (False, True)]
    print_table(("Server", "Taps", "Lost", "Doubled", "Median", "95% within", "Slowest"), found)
