"""A simulated day through the real server: a feed that lags and rotates its ids, and a crew that
knows only what its phones say. Some phones are in Chromium, and lose their signal at every car."""

import contextlib
import datetime
import heapq
import itertools
import secrets
from collections import Counter
from dataclasses import dataclass, replace
from urllib.parse import parse_qs, urlsplit

import httpx
import numpy as np
from playwright.sync_api import expect

from core.common import wall_clock
from core.crew.crew import crew_of
from core.playback.real_days import customers_of
from core.scenario.trips import TripTable, day_number
from core.schedule.briefing import ScheduleBriefing
from core.search.run import Run
from core.service import WorkingCopy
from tests.support.browser import Visitor
from tests.support.commands import status_and_words
from tests.support.mock_feed import MockFeed
from tests.support.operations import change_city, imported_into, service_on
from tests.support.stepped_server import SteppedServer
from tests.support.true_fleet import TrueFleet

LAG_MINUTES = 4
NO_SIGNAL_MINUTES = 5
"""After parking."""
WORKER, RETURN, LOOK, RENT = range(4)
"""The order of what happens at one moment."""


@dataclass
class Rider:
    id: str
    place: int
    closes: float
    address: str
    page: object = None
    is_offline: bool = False


class LiveDay:
    """`tally` counts what happened, and each disagreement."""

    def __init__(self, scenario, date, folder, iterations, every=5, sends_trips=False):
        self.scenario = scenario
        self.date = date
        self.folder = folder
        self.iterations = iterations
        self.every = every
        self.sends_trips = sends_trips
        self.fleet = TrueFleet(scenario)
        self.tally = self.fleet.tally
        self.feed = MockFeed(lag_minutes=LAG_MINUTES)
        self.service = service_on(folder / "plans.sqlite")
        self.now = 0.0
        self.riders = []
        self._events = []
        self._order = itertools.count()
        self._points = np.array([(row.lat, row.lon) for row in self.fleet.stations])
        self._client = httpx.Client(timeout=120, trust_env=False)

    @property
    def seconds(self):
        midnight = datetime.datetime.combine(self.date, datetime.time(), datetime.UTC)
        return midnight.timestamp() + 60 * self.now

    @property
    def money(self):
        """Of the trips that begin on the date."""
        return (
            self.tally["fares"] - self.scenario.settings.relocate.km_cost * self.tally["staff_km"]
        )

    def day(self, later=0):
        return self.service.days.open(self.scenario.name, self.date + datetime.timedelta(later)).day

    @contextlib.contextmanager
    def running(self, browser, in_chromium):
        """Yields the dashboard's address, with the morning's schedule published."""
        real_clock = wall_clock.source
        wall_clock.source = lambda: self.seconds
        try:
            with self.feed.served() as feed:
                self._publish(feed)
                with SteppedServer(self.folder, self.seconds, self.iterations) as self._server:
                    self._hand_out_links(self._server.address, browser, in_chromium)
                    self.let_customers_come()
                    self._at(0, LOOK, self._look)
                    yield self._server.address
        finally:
            wall_clock.source = real_clock
            for rider in (rider for rider in self.riders if rider.page):
                rider.page.context.close()

    def let_customers_come(self):
        first = day_number(self.date)
        trips = self.scenario.trips.between(self.scenario.stations).on_days(first, first + 2)
        for trip in customers_of(trips, first, self.fleet.streets, self.scenario.settings):
            self._at(float(trip["start"]), RENT, self._rent, trip)

    def run_until(self, minute):
        while self._events and self._events[0][0] <= minute:
            self.now, _, _, step, arguments = heapq.heappop(self._events)
            step(*arguments)
        self.now = minute

    def without_customers_until(self, minute):
        """So that the feed catches up with a fleet that stands still."""
        self._events = [event for event in self._events if event[1] not in (RENT, RETURN)]
        heapq.heapify(self._events)
        self.run_until(minute)

    def disagreement(self, later=0):
        """Between the board's fleet and the true one. A plate may be unknown, but must not be wrong."""
        fleet = self.day(later).fleet
        true = self.fleet.standing(self.now)
        ours = Counter((car.lat, car.lon) for car in fleet.cars.values())
        theirs = Counter(car[:2] for car in true.values())
        plates = {fleet.plate(key): (car.lat, car.lon) for key, car in fleet.cars.items()}
        plates.pop("", None)
        return {
            "cars": len(true),
            "misplaced": (ours - theirs).total() + (theirs - ours).total(),
            "with a plate": len(plates),
            "wrong plates": sum(true.get(plate, ())[:2] != at for plate, at in plates.items()),
        }

    def reported(self, status):
        return sum(tracked.status == status for tracked in self.day().moves.values())

    def _at(self, minute, kind, step, *arguments):
        heapq.heappush(self._events, (minute, kind, next(self._order), step, arguments))

    def _publish(self, feed):
        """The city has only the trips that began before the date."""
        header, *rows = self.scenario.trips.content.splitlines(keepends=True)
        earlier = b"".join([header, *(row for row in rows if row < str(self.date).encode())])
        known = replace(self.scenario, trips=TripTable("trips.csv", earlier))
        stored = imported_into(self.service, known, self.date)
        change_city(self.folder / "plans.sqlite", known.name, timezone="UTC", publishes_itself=True)
        self.feed.show(self.fleet.standing(0))
        self.service.feeds.follow(stored, feed, self.every - 1)
        copy = WorkingCopy(self.service.days.open(known.name, self.date))
        start = copy.to_schedule()
        plan = start.solved(Run(iterations=self.iterations), foretells=False)
        briefing = ScheduleBriefing(plan.applied_to(start.scenario), plan)
        self.service.days.publish(copy, briefing, copy.made_from("schedule"))

    def _step(self, then=""):
        self._server.step(self.seconds, then)

    def _hand_out_links(self, address, browser, in_chromium):
        links = self.service.links.of_crew(self.scenario.name, self.date)
        for worker in crew_of(self.scenario).values():
            place = self.fleet.places.index(worker.start.place)
            rider = Rider(
                worker.id, place, worker.hours[1], f"{address}/crew/{links[worker.id].token}"
            )
            if worker.id in in_chromium:
                rider.page = Visitor(browser, viewport={"width": 360, "height": 640}).page
                rider.page.clock.set_system_time(self.seconds)
                rider.page.goto(rider.address)
                rider.page.evaluate("navigator.serviceWorker.ready")
            self.riders.append(rider)
            self._at(worker.hours[0], WORKER, self._set_out, rider)

    def _show(self):
        self.feed.show(self.fleet.standing(self.now))

    def _look(self):
        """Before the crew comes and while nobody works, hourly is enough."""
        self._show()
        if self.sends_trips and self.now and self.now % 60 == 0:
            self._send_the_last_hours_trips()
        self._step("look")
        hours = [worker.hours for worker in crew_of(self.scenario).values()]
        is_staffed = any(opens - 60 <= self.now < closes + 60 for opens, closes in hours)
        self._at(self.now + (self.every if is_staffed else 60), LOOK, self._look)

    def _send_the_last_hours_trips(self):
        """As they were recorded, which is what a backtest's schedules know."""
        now = datetime.datetime.fromtimestamp(self.seconds, datetime.UTC).replace(tzinfo=None)
        since, until = (str(x).encode() for x in (now - datetime.timedelta(hours=1), now))
        header, *rows = self.scenario.trips.content.splitlines(keepends=True)
        ended = [
            row
            for row in rows
            if row >= str(self.date).encode() and since <= row.split(b",")[1] < until
        ]
        file = self.folder / "trips.csv"
        file.write_bytes(b"".join([header, *ended]))
        adding = "city", "add", self.scenario.name, "--trips", file, "--data-dir", self.folder
        status, said = status_and_words(*adding) if ended else (0, "")
        assert status == 0, said

    def _rent(self, trip):
        car = self.fleet.rent(trip["origin"], trip["km"], self.now)
        if self.now < 1440:
            self.tally.update({"served": 1, "fares": float(trip["fare"])} if car else {"lost": 1})
        if car:
            self.feed.rent(car.plate)
            self._at(
                max(self.now, float(trip["end"])), RETURN, self._give_back, trip["destination"], car
            )

    def _give_back(self, station, car):
        self.fleet.give_back(station, car, self.now)
        self._show_car(station, car)

    def _show_car(self, station, car):
        self.feed.park(car.plate, *self._points[station].tolist(), round(car.battery, 1))

    def _steps(self, rider):
        self._step()
        tasks = self._client.get(f"{rider.address}/tasks").raise_for_status().json()
        steps = [step for step in tasks["steps"] if step["move"]]
        return steps if tasks["date"] == str(self.date) else []

    def _station_of(self, step):
        (goal,) = parse_qs(urlsplit(step["directions"]).query)["destination"]
        return int(np.abs(self._points - np.array(goal.split(","), float)).sum(axis=1).argmin())

    def _set_out(self, rider):
        """For the first task on the phone, in time for it."""
        if self.now >= rider.closes:
            return
        leaves = np.inf
        if steps := self._steps(rider):
            station = self._station_of(steps[0])
            ride = float(self.fleet.streets.ride[rider.place, station])
            leaves = steps[0]["minute"] - ride - 1
        if leaves > self.now:
            self._at(min(leaves, self.now + self.every), WORKER, self._set_out, rider)
            return
        rider.place = station
        self._at(self.now + ride, WORKER, self._arrive, rider, station)

    def _arrive(self, rider, station):
        steps = self._steps(rider)
        if not steps or self._station_of(steps[0]) != station:
            self.tally["rides in vain"] += 1
            self._set_out(rider)
            return
        step = steps[0]
        board = self.day().open_moves(rider.id)[0]
        self.tally["phone and board differ"] += board.move.id != step["move"]
        last = next(each for each in steps if each["report"] == "done")
        goal = self._station_of(last)
        km = float(self.fleet.streets.km[station, goal])
        car, shown = self._found(step, station, km, board.plugs_in)
        if car is None:
            self.tally["no car"] += 1
            self._tap(rider, step, "failed", reason="rented")
            self._at(self.now + 0.5, WORKER, self._set_out, rider)
            return
        if step["report"] == "started":
            self._tap(rider, step, "started", shown)
        self.fleet.take(station, car, km, self.now)
        self.feed.rent(car.plate)
        self.tally["staff_km"] += km
        self._lose_the_signal(rider)
        streets = self.fleet.streets
        minutes = streets.load_minutes + streets.drive[station, goal] + streets.park_minutes
        minutes += streets.plug_minutes if board.plugs_in else 0
        self._at(
            self.now + float(minutes), WORKER, self._park, rider, last, goal, car, board.plugs_in
        )

    def _found(self, step, station, km, charges):
        """By its plate, or with none by its battery. Then the spare ones that stand there too."""
        fleet = self.fleet
        there = [
            car for car in fleet.parked[station] if fleet.battery(car, self.now) >= fleet.use(km)
        ]
        there = [car for car in there if not charges or car.plugged_at is None]
        spares = [spare for spare in step["spares"] if not spare["is_elsewhere"]]
        for shown in filter(None, [step["vehicle"], *spares]):
            for car in there:
                is_alike = abs(fleet.battery(car, self.now) - (shown["battery"] or 0)) < 3
                if car.plate == shown["plate"] or is_alike:
                    self.tally["wrong plates shown"] += shown["plate"] not in ("", car.plate)
                    return car, shown
        return None, None

    def _park(self, rider, step, station, car, charges):
        self.fleet.parked[station].append(car)
        self._show_car(station, car)
        rider.place = station
        if charges and not self.fleet.plug_in(station, car, self.now):
            self.tally["no plug"] += 1
            self._tap(rider, step, "failed", reason="blocked")
        else:
            self.tally["done"] += 1
            self._tap(rider, step, "done")
        if rider.is_offline:
            self._at(self.now + NO_SIGNAL_MINUTES, WORKER, self._find_the_signal, rider)
        else:
            self._set_out(rider)

    def _tap(self, rider, step, kind, shown=None, reason=None):
        self._step()
        car = (shown or step["vehicle"] or {}).get("id", "")
        if rider.page is None:
            tap = {"id": secrets.token_hex(8), "kind": kind, "move": step["move"], "car": car}
            tap |= {"date": str(self.date), "reason": reason or "other"}
            answer = self._client.post(f"{rider.address}/tasks", json=[tap])
            assert answer.raise_for_status().json()["refused"] == []
            return
        page = rider.page
        page.clock.set_system_time(self.seconds)
        page.reload()  # as a phone does with a tab that it has discarded
        expect(page.locator("#next")).to_have_attribute("data-move", step["move"])
        if shown and shown is not step["vehicle"]:
            page.locator("#spare-buttons button").nth(step["spares"].index(shown)).click()
        if reason:
            page.locator("[data-opens=reasons]").click()
        page.locator(f"[data-reason={reason}]" if reason else "#done").click()
        self.tally["taps with no signal"] += rider.is_offline
        if not rider.is_offline:
            expect(page.locator("body")).to_have_attribute("data-queued", "0")

    def _lose_the_signal(self, rider):
        if rider.page:
            with rider.page.expect_response(lambda response: response.url.endswith("/tasks")):
                rider.page.reload()
            expect(rider.page.locator("#next")).to_have_attribute("data-report", "done")
            rider.page.context.set_offline(True)
            rider.is_offline = True

    def _find_the_signal(self, rider):
        self._step()
        rider.page.clock.set_system_time(self.seconds)
        rider.page.context.set_offline(False)
        rider.is_offline = False
        expect(rider.page.locator("body")).to_have_attribute("data-queued", "0")
        self._set_out(rider)
