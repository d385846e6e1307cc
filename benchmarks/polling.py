"""What following a feed costs: a day's disk and memory, an Undo's lock, and opening the day.

A mock feed of simulated cars is read every two minutes. Each car is rented five times a day. The
Undo is the slower of two: of the log's last entry, and of one of its first.
"""

import contextlib
import gc
import random
import sqlite3
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from unittest import mock

import core
from benchmarks.measure import print_table
from core.operations import events
from core.scenario.rows import Car
from core.scenario.scenario import Table
from core.service import NewEntry, calls
from core.store import days, scenarios
from core.store.database import transaction
from tests.support.mock_feed import MockFeed
from tests.support.polling import polled

POLLS = 715
TRIPS_A_DAY = 5
CASES = ((1_000, 0), (2_540, 5_000))
"""Cars, and the entries that other reports bring the log up to."""


def measured(cars: int, entries: int, path: Path) -> list[object]:
    rng = random.Random(0)

    def spot() -> tuple[float, float]:
        return round(rng.gauss(45.47, 0.015), 6), round(rng.gauss(9.19, 0.02), 6)

    rows = [
        Car(id=f"MI-{n}", lat=lat, lon=lon, battery=rng.randint(20, 100))
        for n in range(cars)
        for lat, lon in [spot()]
    ]
    city = replace(core.load_scenario("milan"), name="Polled", cars=Table.of(rows))
    feed = MockFeed()
    parked = {car.id: car.battery for car in rows}
    rented: dict[str, float] = {}
    with polled(path, city, feed) as running:
        running.publish(running.schedule())
        workers = list(running.day.people)
        before = path.stat().st_size
        for _ in range(POLLS):
            for plate in [plate for plate in rented if rng.random() < 0.07]:
                parked[plate] = 20 + (rented.pop(plate) - 28) % 80
                feed.park(plate, *spot(), parked[plate])
            for plate in rng.sample(sorted(parked), round(cars * TRIPS_A_DAY / POLLS)):
                rented[plate] = parked.pop(plate)
                feed.rent(plate)
            running.poll()
            late = events.Late(worker=rng.choice(workers), minutes=5)
            running.record(*[NewEntry(late)] * (entries // POLLS))
        disk = path.stat().st_size - before
        last = running.report(events.OutOfService(car=next(iter(running.day.fleet.cars))))
        undo = max(locked_by(partial(running.undo, number)) for number in (len(last.log), 3))
        del last
        forget()
        began = time.perf_counter()
        logged = len(running.day.log)
        opening = time.perf_counter() - began
        forget()
        tracemalloc.start()
        assert running.day.log
        memory = tracemalloc.get_traced_memory()[0]
        tracemalloc.stop()
    sizes = (f"{size / 1e6:.1f} MB" for size in (disk, memory))
    return [f"{cars:,}", f"{logged:,}", *sizes, f"{undo:.2f} s", f"{opening:.2f} s"]


def locked_by(work: Callable[[], object]) -> float:
    """The seconds for which it holds the write lock."""
    held = []

    @contextlib.contextmanager
    def timed(path: Path, writes: bool = False) -> Iterator[sqlite3.Connection]:
        began = time.perf_counter()
        with transaction(path, writes) as database:
            yield database
        held.append(writes * (time.perf_counter() - began))

    with mock.patch.object(calls, "transaction", timed):
        work()
    return max(held)


def forget() -> None:
    days.forget_days()
    scenarios._recent.clear()
    gc.collect()


def rows() -> Iterator[list[object]]:
    for cars, entries in CASES:
        with tempfile.TemporaryDirectory() as folder:
            yield measured(cars, entries, Path(folder, "plans.sqlite"))


if __name__ == "__main__":
    print_table(("Cars", "Entries", "Disk a day", "Memory", "Undo's lock", "Opening"), rows())
