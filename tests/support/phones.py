"""A town with a schedule that is written out, a clock that a test sets, and the workers' routes."""

import contextlib
import datetime
import secrets
import threading
import time

import uvicorn
from starlette.applications import Starlette
from starlette.testclient import TestClient

from core.common import wall_clock
from core.common.words import parse_clock
from core.intake.load import load_uploads
from core.operations.events import Refreshed
from core.schedule.briefing import ScheduleBriefing
from core.schedule.plan import Schedule, Task, WorkerTasks
from core.service import NewEntry, WorkingCopy
from dashboard.crew import routes
from tests.support.browser import free_port
from tests.support.operations import DATE, imported_into, service_on

TOMORROW = DATE + datetime.timedelta(1)
FILES = {
    # Mill Lane is 445 m north of Market Street, and Airport 3.3 km.
    "stations.csv": """id,name,lat,lon,plugs
A,Market Street,45.460,9.190,0
B,Harbour,45.460,9.220,3
C,Mill Lane,45.464,9.190,0
F,Airport,45.490,9.190,0""",
    "cars.csv": """id,name,lat,lon,battery
low1,MI-101,45.461,9.190,12
low2,MI-102,45.460,9.190,31
low3,MI-103,45.464,9.190,25
low4,MI-104,45.490,9.190,22
low5,MI-105,45.460,9.220,18
full1,MI-201,45.460,9.190,90
full2,MI-202,45.460,9.190,85
full3,MI-203,45.460,9.220,70""",
    "roster.csv": "id,name,earliest,latest,break_minutes\na,Ann,08:00,14:00,30\nb,Bob,08:00,14:00,0\nn,Nia,22:00,28:00,0",
    "tasks.csv": "id,car,kind,minutes\nT1,full3,cleaning,20",
    "settings.toml": 'name = "Town"\ndepot = { lat = 45.455, lon = 9.2 }',
}


def task(kind, car, way, start, minutes=15, **more):
    start = parse_clock(start)
    return Task(
        kind=kind, car=car, from_=way[0], to=way[-1], start=start, end=start + minutes, **more
    )


ANN = (
    task("charge", "low1", "AB", "08:10"),
    task("charge", "low5", "B", "08:30", 5),
    task("break", None, "B", "09:00", 30),
    task("service", "full3", "B", "09:40", 20, task="T1"),
)
BOB = (task("move", "full1", "AF", "08:10"),)


class Town:
    """Stored in `folder`, which becomes the server's. Its clock is UTC."""

    def __init__(self, folder, monkeypatch, **files):
        monkeypatch.setenv("EVRELO_DATA_DIR", str(folder))
        monkeypatch.setattr(wall_clock, "source", lambda: self.seconds)
        monkeypatch.setattr(routes, "_addresses", {})
        self.at("08:00")
        self.service = service_on(folder / "plans.sqlite")
        tables = FILES | {f"{name}.csv": text for name, text in files.items()}
        imported_into(self.service, load_uploads({k: text.encode() for k, text in tables.items()}))

    def at(self, clock, date=DATE):
        midnight = datetime.datetime.combine(date, datetime.time(), datetime.UTC)
        self.seconds = midnight.timestamp() + 60 * parse_clock(clock)
        return self

    def stored(self, date=DATE):
        return self.service.days.open("Town", date)

    @property
    def day(self):
        return self.stored().day

    def publish(self, date=DATE, **tasks):
        stored = self.stored(date)
        copy = WorkingCopy(stored, now=stored.city.minute(date))
        given = tuple(WorkerTasks(worker=key, tasks=own) for key, own in tasks.items())
        plan = Schedule(date=date, routes=given)
        briefing = ScheduleBriefing(plan.applied_to(stored.day.morning), plan)
        return self.service.days.publish(copy, briefing, copy.made_from("schedule"))

    def report(self, event):
        self.service.days.record(self.stored(), [NewEntry(event)])

    def refresh(self, *without):
        cars = tuple(car for key, car in self.day.fleet.cars.items() if key not in without)
        self.report(Refreshed(source="feed", cars=cars))

    def link(self, worker):
        return self.service.links.of_crew("Town", DATE)[worker]

    def reports(self, date=DATE):
        return [entry for entry in self.stored(date).day.log if entry.by.role == "worker"]


class Phone:
    """Without a browser."""

    def __init__(self, link):
        self.link = link
        self.client = TestClient(Starlette(routes=routes.routes("")))
        self.address = f"/crew/{link.token}/tasks"

    def get(self):
        return self.client.get(self.address)

    def send(self, *taps):
        return self.client.post(self.address, json=[{"id": secrets.token_hex(8)} | t for t in taps])

    @property
    def tasks(self):
        return self.get().json()

    @property
    def codes(self):
        return [step["what"]["code"].partition(".")[2] for step in self.tasks["steps"]]

    @property
    def next(self):
        return next(step for step in self.tasks["steps"] if step["move"])

    def tap(self, **fields):
        """Done, unless the fields say otherwise."""
        step = self.next
        car = step["vehicle"]["id"] if step["vehicle"] else ""
        return self.send({"kind": step["report"], "move": step["move"], "car": car} | fields)


@contextlib.contextmanager
def served_routes(app, port=None):
    """In this process, so that it goes by the test's clock. Yields its address."""
    port = port or free_port()
    server = uvicorn.Server(uvicorn.Config(app, "127.0.0.1", port, log_config=None))
    thread = threading.Thread(target=server.run)
    thread.start()
    try:
        while not server.started:
            assert thread.is_alive(), "the server did not start"
            time.sleep(0.01)
        yield f"http://127.0.0.1:{port}"
    finally:
        server.should_exit = True
        thread.join()
